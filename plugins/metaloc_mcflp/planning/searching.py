"""What the questions share: a search that must match its rivals, and the words for its outcome."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import metaloc
from metaloc import MetalocError, spoken
from metaloc_mcflp.model.arrays import Plan
from metaloc_mcflp.planning.answer import Answer, Case
from metaloc_mcflp.problem import MCFLP

GivenPlan = str | Path | Plan


#: Objectives within this share of each other are equal.
TIE = 1e-9


def optimise(name: str, problem: MCFLP, rivals: Sequence[Case], search: dict[str, Any]) -> Case:
    """The search's plan, or a rival's that is as good. A search that finds no plan gets no rival's for its own."""
    result = metaloc.solve(problem, **search)
    if result.status == "interrupted":
        raise KeyboardInterrupt  # an unfinished search would make the comparison unfair
    if result.objective is None:
        return Case(name, problem, None, result.message)
    cases = [Case(rival.name, problem, rival.plan) for rival in rivals if rival.objective is not None]
    best = max(cases, key=lambda case: case.objective or 0, default=None)
    # A rival wins a tie, so that plans differ only where that gains something.
    if best is None or best.objective is None or best.objective < result.objective * (1 - TIE):
        return Case(name, problem, problem.decode(result.solution))
    if best.objective <= result.objective * (1 + TIE):
        return best._replace(name=name)
    short = f"{1 - result.objective / best.objective:.2%}"
    note = f"The search for '{name}' ended {short} below the plan of '{best.name}', which stands in. Give it more time."
    return best._replace(name=name, note=note)


def need(case: Case) -> Case:
    if case.objective is None:
        raise MetalocError(f"The search for '{case.name}' failed. {case.fault}")
    return case


def against(best: Case, other: Case) -> str:
    if other.plan is None:
        return ""  # the answer reports the failed search
    if other.objective is None or best.objective is None:
        return f"'{other.name}' does not fit the budgets or the rules."
    if best.objective <= other.objective * (1 + TIE):
        return "" if best.note else f"'{best.name}' gains nothing over '{other.name}'."
    share = f" ({best.objective / other.objective - 1:.2%})" if other.objective else ""
    return f"'{best.name}' gains {spoken(best.objective - other.objective)}{share} over '{other.name}'."


def conclude(
    question: str, findings: Iterable[str], cases: list[Case], problem: MCFLP, given: Sequence[GivenPlan] = ()
) -> Answer:
    caveats = [f"The search for '{case.name}' found no feasible plan." if case.fault else case.note for case in cases]
    inputs = [*problem.input_files(), *(Path(each) for each in given if isinstance(each, str | Path))]
    return Answer(question, " ".join(filter(None, [*caveats, *findings])), cases, inputs)


def as_plan(problem: MCFLP, given: GivenPlan) -> Plan:
    if not isinstance(given, str | Path):
        return problem.decode(problem.encode(given))
    return problem.read_solution(Path(given))


def given_cases(problem: MCFLP, plans: Sequence[GivenPlan]) -> list[Case]:
    names = [Path(given).name if isinstance(given, str | Path) else f"plan {at}" for at, given in enumerate(plans, 1)]
    return [Case(name, problem, as_plan(problem, given)) for name, given in zip(names, plans, strict=True)]
