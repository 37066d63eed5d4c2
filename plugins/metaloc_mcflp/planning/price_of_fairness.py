"""What a standard of access costs in demand served."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from metaloc import InputError, did_you_mean
from metaloc.files import fold
from metaloc_mcflp.io.names import UNKNOWN, Names
from metaloc_mcflp.io.standards_text import beyond_reach, groups_text
from metaloc_mcflp.model.access import highest_levels, lowest_access
from metaloc_mcflp.model.aims import EACH_AREA, Standard
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.planning.answer import Answer, Case
from metaloc_mcflp.planning.searching import TIE, conclude, need, optimise
from metaloc_mcflp.problem import MCFLP

LEVEL = "standard %"
#: Without given levels, it tries this many between what comes by itself and what every site together would give.
LEVELS = 5


def _index(names: Names, text: str, flag: str) -> int:
    if (index := names.find(text)) == UNKNOWN:
        raise InputError(f"{flag}: {names.unknown(text)}")
    return index


def _column(instance: Instance, by: str) -> str:
    columns = [*(instance.area_columns or {}), EACH_AREA]
    if found := next((column for column in columns if fold(column) == fold(by)), None):
        return found
    raise InputError(f"--by: the areas have no groups by '{by}'. {did_you_mean(by, columns)} `groups` may name others.")


def _varied(
    instance: Instance, by: str | None, service: str | None, first: str | None
) -> tuple[Standard, list[Standard]]:
    """The standard to vary, and those that stay. It is the scenario's first unless `by` or `service` names another."""
    labels = instance.labels
    if by is None and service is None:
        if not instance.standards:
            raise InputError("The scenario has no standard to vary. Give --by, --service or both, or add `standards`.")
        varied = instance.standards[0]
    else:
        index = None if service is None else _index(Names("service", labels.services), service, "--service")
        asked = Standard(0.0, index, None if by is None else _column(instance, by), instance.periods - 1)
        varied = next((each for each in instance.standards if (each.service, each.by) == (index, asked.by)), asked)
    others = [each for each in instance.standards if each is not varied]
    if first is not None:
        varied = varied._replace(first=_index(Names("period", labels.periods), first, "--from"))
    return varied, others


def _levels(instance: Instance, varied: Standard, free: Case) -> list[float]:
    assert free.plan is not None
    low, high = (100 * lowest_access(instance, varied, plan)[0] for plan in (free.plan, highest_levels(instance)))
    levels = {math.floor(level + 1e-6) for level in np.linspace(low, high, LEVELS + 1)[1:]}
    return [float(level) for level in sorted(levels) if level > low + 1e-6]


def _with_figures(case: Case, varied: Standard, percent: float, free: Case) -> Case:
    figures: dict[str, float] = {LEVEL: percent}
    if case.plan is not None and case.objective is not None:
        figures["lowest access %"] = 100 * lowest_access(case.problem.instance, varied, case.plan)[0]
        figures["price %"] = max(0.0, 100 * (1 - case.objective / free.objective)) if free.objective else 0.0
    return case._replace(figures=figures)


def _findings(cases: list[Case]) -> list[str]:
    free, *others = [case.figures for case in cases if case.objective is not None]
    findings = [f"Without the standard, the lowest access is {free['lowest access %']:.1f}%."]
    if others:
        findings.append(f"A standard of {others[-1][LEVEL]:g}% costs {others[-1]['price %']:.2g}% of the objective.")
    return findings if len(cases) > 1 else [*findings, "No network could raise it."]


def fairness(
    problem: MCFLP,
    percents: Sequence[float] = (),
    by: str | None = None,
    service: str | None = None,
    first: str | int | None = None,
    **search: Any,
) -> Answer:
    """The best plan at each of these levels of one standard, against the best without it.

    A standard that the scenario does not have holds in the last period, or from the one named `first`.
    """
    if not all(0 <= percent <= 100 for percent in percents):
        raise InputError("--levels: each percentage must be from 0 to 100.")
    instance = problem.instance
    varied, others = _varied(instance, by, service, None if first is None else str(first))
    if instance.aim == "regret":  # every level is measured from the same bests, or the prices could not be compared
        loose = MCFLP(instance.with_changes(standards=tuple(others)))
        futures = [future._replace(best=best) for future, best in zip(instance.futures, loose.bests, strict=True)]
        instance = instance.with_changes(futures=tuple(futures))
    free = need(optimise("no standard", MCFLP(instance.with_changes(standards=tuple(others))), [], search))
    levels, cases = sorted(set(percents) - {0}) or _levels(instance, varied, free), [free]
    for percent in levels:
        strict = MCFLP(instance.with_changes(standards=(varied._replace(share=percent / 100), *others)))
        name, impossible = f"{percent:g}% access", beyond_reach(strict.instance, strict.valuation.floors)
        cases.append(Case(name, strict, None, impossible) if impossible else optimise(name, strict, cases, search))
    for index in reversed(range(len(cases) - 1)):  # a plan for a higher level also meets every lower one
        rival = cases[index]._replace(plan=cases[index + 1].plan, fault="")
        if rival.objective is not None and rival.objective > (cases[index].objective or -1.0) * (1 + TIE):
            cases[index] = rival._replace(note=f"The plan of '{cases[index + 1].name}' stands in for '{rival.name}'.")
    cases = [
        _with_figures(case, varied, percent, cases[0]) for case, percent in zip(cases, [0.0, *levels], strict=True)
    ]
    labels = instance.labels
    what = "every service" if varied.service is None else labels.services[varied.service]
    return conclude(
        f"The price of fairness: {what}, for {groups_text(varied.by)}, from {labels.periods[varied.first]}",
        _findings(cases),
        cases,
        problem,
    )
