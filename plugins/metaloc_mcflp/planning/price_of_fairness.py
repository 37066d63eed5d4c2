"""What a standard of access costs in demand served."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from metaloc import InputError
from metaloc_mcflp.io.standards_text import beyond_reach
from metaloc_mcflp.model.access import lowest_access
from metaloc_mcflp.model.aims import Standard
from metaloc_mcflp.planning.answer import Answer, Case
from metaloc_mcflp.planning.chosen_standard import chosen_standard, standard_text
from metaloc_mcflp.planning.guarantee import STEPS, Guarantee
from metaloc_mcflp.planning.searching import measured_as, need, search_for, settle, with_bests
from metaloc_mcflp.planning.wording import conclude, shared_bests
from metaloc_mcflp.problem import MCFLP

LEVEL = "standard %"
#: Without given levels, it tries this many between what comes by itself and the most that can be guaranteed.
LEVELS = 5


def _levels(low: float, high: float) -> list[float]:
    """Whole percentages above `low` and up to `high`, or `high` itself if there is none."""
    whole = {float(math.floor(level + 1e-6)) for level in np.linspace(low, high, LEVELS + 1)[1:]}
    return [level for level in sorted(whole) if level > low] or ([high] if high > low else [])


def _with_figures(case: Case, varied: Standard, percent: float, free: Case) -> Case:
    figures: dict[str, float] = {LEVEL: percent}
    if case.plan is not None and case.objective is not None:
        figures["lowest access %"] = 100 * lowest_access(case.problem.instance, varied, case.plan)[0]
        figures["price %"] = max(0.0, 100 * (1 - case.objective / free.objective)) if free.objective else 0.0
    return replace(case, figures=figures)


def _findings(cases: list[Case]) -> list[str]:
    free, *others = [case.figures for case in cases if case.objective is not None]
    findings = [f"Without the standard, the lowest access is {free['lowest access %']:.1f}%."]
    if others:
        findings.append(f"A standard of {others[-1][LEVEL]:g}% costs {others[-1]['price %']:.2g}% of the objective.")
    return findings


def fairness(
    problem: MCFLP,
    percents: Sequence[float] = (),
    by: str | None = None,
    service: str | None = None,
    first: str | int | None = None,
    certify: float | None = None,
    **search: Any,
) -> Answer:
    """The best plan at each of several levels of one standard, against the best plan without it.

    The answer also says the most that can be guaranteed. Regret is measured from the bests without the standard.

    Args:
        problem: The scenario, from `metaloc.load`.
        percents: The levels, in percent of access. By default, up to five that can be reached.
        by: The column of the areas that names the groups, or `id` for each area.
        service: The service's name. With neither `by` nor `service`, the scenario's first standard is varied.
        first: The period from which the standard holds. By default the scenario's, or for a new standard the last.
        certify: Seconds for the exact solver on each level, to improve its plan or to prove that there is none.
        **search: Options of `metaloc.solve`, such as `time_limit`, for each search.
    """
    if not all(0 <= percent <= 100 for percent in percents):
        raise InputError("--levels: each percentage must be from 0 to 100.")
    instance = problem.instance
    varied, others = chosen_standard(instance, by, service, None if first is None else str(first))
    if len(others) < len(instance.standards):
        instance = with_bests(instance, None).with_changes(standards=tuple(others))
    search["certify"] = certify
    free = need(search_for("no standard", MCFLP(instance), search))
    assert free.plan is not None
    guarantee = Guarantee(instance, varied)
    guarantee.take(free.plan)
    low = 100 * guarantee.reached / STEPS
    guarantee.seek(search)
    levels, cases = sorted(set(percents) - {0}) or _levels(low, 100 * guarantee.reached / STEPS), [free]
    for percent in levels:
        standards = (varied._replace(share=percent / 100), *others)
        strict = measured_as(free.problem, instance.with_changes(standards=standards))
        name, impossible = f"{percent:g}% access", beyond_reach(strict.instance, strict.valuation.floors)
        cases.append(Case(name, strict, None, impossible) if impossible else search_for(name, strict, search))
    for plan in (case.plan for case in cases if case.plan is not None):
        guarantee.take(plan)
    cases = settle(cases, free.problem, search, guarantee.cases)
    cases = [
        _with_figures(case, varied, percent, cases[0]) for case, percent in zip(cases, [0.0, *levels], strict=True)
    ]
    return conclude(
        f"The price of fairness: {standard_text(instance, varied)}",
        [*_findings(cases), guarantee.text(), shared_bests(cases[0])],
        cases,
        problem,
    )
