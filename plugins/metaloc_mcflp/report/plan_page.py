"""The page for a plan. It is written for a councillor, and the solver's words stay in the closed part at its end."""

from pathlib import Path

from metaloc import Result, percent_at_most, spoken, spoken_rows
from metaloc.report import Page, Section
from metaloc_mcflp.io.plan.text import REGRET_NOTE
from metaloc_mcflp.io.plan.workbook import WORKBOOK
from metaloc_mcflp.report import summary
from metaloc_mcflp.report.people_sections import people_sections
from metaloc_mcflp.report.plan_map import map_sections
from metaloc_mcflp.report.source_sections import assumption_sections, caveats, provenance_sections
from metaloc_mcflp.report.spending_section import spending_section
from metaloc_mcflp.report.step_sections import can_be_improved, reason_sections, schedule_section
from metaloc_mcflp.report.stored_plan import StoredPlan
from metaloc_mcflp.report.travel_sections import travel_sections
from metaloc_mcflp.report.words import sentences

OBJECTIVE = "The objective is the demand served, weighted by service and added up over all periods."
#: A gap this small counts as a proof.
PROVEN_WITHIN = 1e-6
_CUT_SHORT = {"error": "failed before its end", "interrupted": "was interrupted"}


def _certainty(plan: StoredPlan, gap: float | None) -> str:
    better = "Yes. A small change that would improve it is known, and a longer search may find more."
    better *= can_be_improved(plan)
    if gap is None:
        return better or "This is the best plan that was found, but a better one has not been ruled out."
    basis = "On these assumptions"
    if plan.data.get("aim") == "regret":
        basis += ", and measured from the best plans known for each future"
    if gap <= PROVEN_WITHIN:
        return f"{basis}, it is proven that no better plan exists."
    return sentences(
        better, f"{basis}, it is proven that this plan is within {percent_at_most(gap)} of the best possible."
    )


def _files(folder: Path) -> Section:
    if (folder / WORKBOOK).exists():
        return Section("All the figures", f"The workbook {WORKBOOK}, in this page's folder, has every table in full.")
    return Section("All the figures", "The CSV files in this page's folder have the tables in full.")


def _technical(plan: StoredPlan, page: Page) -> list[Section]:
    """It takes over what the core wrote at the top of the page."""
    figures = [f"{name}: {value}." for name, value in page.figures.items()]
    if plan.data["status_quo"] is not None:
        figures.append(f"The status quo's objective: {spoken(plan.data['status_quo'])}.")
    meaning = REGRET_NOTE if plan.data.get("aim") == "regret" else OBJECTIVE
    sections = [Section("The objective", f"{sentences(meaning, *figures)}\n\n{page.verdict}")]
    if futures := plan.data.get("futures"):
        sections.append(Section("Objective by future", table=spoken_rows(futures)))
    return sections


def add_plan(folder: Path, page: Page) -> None:
    plan = StoredPlan(folder)
    result = Result.load(folder / "result.json") if (folder / "result.json").exists() else None
    page.technical += _technical(plan, page)
    page.title = plan.data["title"] or f"The plan for {page.title.partition(': ')[2] or page.title}"
    page.verdict, page.figures = summary.verdict(plan), summary.key_figures(plan)
    page.warnings += [*summary.cuts(plan), *caveats(plan)]
    if result and result.status in _CUT_SHORT:
        page.warnings.append(
            f"The search {_CUT_SHORT[result.status]}. This is the best plan that it had found by then."
        )
    page.sections += [
        summary.by_period(plan),
        *map_sections(plan),
        *reason_sections(plan),
        *travel_sections(plan),
        *people_sections(plan),
        spending_section(plan),
        *assumption_sections(plan),
        Section("Could another plan do better?", _certainty(plan, result.gap if result else None)),
        schedule_section(plan),
        _files(folder),
        *provenance_sections(plan),
    ]
