"""The page for a run that found no plan."""

from pathlib import Path

from metaloc import Result
from metaloc.report import Page, Section
from metaloc_mcflp.io.standards_text import WHAT_TO_TRY

_RULES = "keeps to the budgets, the standards and the rules for sites"
#: The parts of a result's message that are for whoever runs the solver. So is all that follows `_EXACT`.
_SOLVERS_WORDS = ("The instance is infeasible.", "No feasible solution was found.", WHAT_TO_TRY)
_EXACT = "Exact solve:"


def explain_no_plan(folder: Path, page: Page) -> None:
    result = Result.load(folder / "result.json")
    if result.status == "error":
        page.verdict = "The run failed before it found a plan. The technical details say why."
    else:
        found = f"No plan {_RULES}." if result.status == "infeasible" else f"No plan was found that {_RULES}."
        reason = result.message.partition(_EXACT)[0]
        for words in _SOLVERS_WORDS:
            reason = reason.replace(words, "")
        page.verdict = f"{found}\n{reason.replace('No feasible solution was found: t', 'T').strip()}".strip()
    page.title = f"No plan for {Path(result.instance).name}" if result.instance else "No plan"
    page.technical.append(
        Section("The run", f"Status: {result.status} after {result.seconds:.2f} s.\n\n{result.message}")
    )
