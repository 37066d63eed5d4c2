"""The questions about plans, time and money, each answered by one or more searches."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from metaloc import InputError
from metaloc.files import Document
from metaloc_mcflp import edit
from metaloc_mcflp.io.names import Names
from metaloc_mcflp.io.plan import plan_tables
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.planning.answer import SHARE_SERVED, Answer, Case
from metaloc_mcflp.planning.horizon import RollingHorizon, window
from metaloc_mcflp.planning.searching import (
    GivenPlan,
    as_plan,
    given_cases,
    measured_as,
    need,
    search_for,
    settle,
    with_bests,
)
from metaloc_mcflp.planning.wording import against, conclude, shared_bests
from metaloc_mcflp.problem import MCFLP


def versus(problem: MCFLP, plans: Sequence[GivenPlan] = (), **search: Any) -> Answer:
    """The status quo (with any forced openings) and the given plans against the optimised one.

    Args:
        problem: The scenario, from `metaloc.load`.
        plans: Your own plans, each a schedule's or a result's file, or an array of levels by site and period.
        **search: Options of `metaloc.solve`, such as `time_limit`.
    """
    cases = [Case("status quo", problem, edit.legalise(problem, problem.instance.status_quo()))]
    cases += given_cases(problem, plans)
    *cases, best = settle([*cases, search_for("optimised", problem, search)], problem, search)
    findings = [against(need(best), case) for case in cases]
    return conclude("Plans against the optimised one", [*findings, shared_bests(best)], [*cases, best], problem, plans)


def replan(problem: MCFLP, done: GivenPlan, through: str | int, **search: Any) -> Answer:
    """Keep the periods that have been carried out, and plan the rest.

    The answer covers the rest alone, so past budgets and demand do not matter. Its schedules begin with the past.

    Args:
        problem: The scenario with its updated figures, and with the past periods still in it.
        done: The plan that was followed, as a file or an array of levels by site and period.
        through: The name of the last period that has been carried out.
        **search: Options of `metaloc.solve`, such as `time_limit`.
    """
    instance, periods = problem.instance, Names("period", problem.instance.labels.periods)
    first = periods.index(str(through), Document(through, "--through")) + 1
    if first == instance.periods:
        raise InputError("--through: no period is left to plan after the last.")
    old = as_plan(problem, done)
    rest = MCFLP(window(instance, old, first, instance.periods))
    kept, best = settle([Case("old plan", rest, old[:, first:]), search_for("new plan", rest, search)], rest, search)
    past = [step for step in plan_tables.schedule(instance, old) if step["period"] in periods.ids[:first]]
    finding = against(need(best), kept)
    return conclude(
        f"Planning again from {periods.ids[first]}",
        [finding and f"From {periods.ids[first]} on, {finding}", shared_bests(best)],
        [replace(kept, past=past), replace(best, past=past)],
        problem,
        [done],
    )


def look_ahead(problem: MCFLP, windows: Sequence[int], **search: Any) -> Answer:
    """For each width: plan that many periods, carry out the first, and move on. Against planning all at once.

    Args:
        problem: The scenario, from `metaloc.load`.
        windows: The widths, each a number of periods that are seen at a time.
        **search: Options of `metaloc.solve`, such as `time_limit`, for each search.
    """
    if not windows or min(windows) < 1:
        raise InputError("--window: must be 1 or more periods.")
    names = {width: f"{width} period{'s' * (width > 1)} ahead" for width in sorted(set(windows))}
    horizons = [
        RollingHorizon(name, problem, width, search)
        for width, name in names.items()
        if width < problem.instance.periods
    ]
    foresight = search_for("full foresight", problem, search)
    first_round = [each.roll([foresight]) for each in horizons]
    cases = [each.roll([foresight, *first_round]) for each in horizons]
    *cases, best = settle([*cases, foresight], problem, search, first_round)
    cases += [Case(name, problem, best.plan) for name in list(names.values())[len(cases) :]]  # these see all periods
    findings = [against(need(best), case) for case in cases]
    return conclude("Looking ahead", [*findings, shared_bests(best)], [*cases, best], problem)


def _with_budgets(instance: Instance, percent: float) -> Instance:
    if percent == 100:
        return instance
    futures = [
        each._replace(budget=None if each.budget is None else each.budget * percent / 100, best=None)
        for each in instance.futures
    ]
    return instance.with_changes(budget=instance.budget * percent / 100, futures=tuple(futures))


def what_if(problem: MCFLP, percents: Sequence[float] = (50, 75, 100, 125, 150), **search: Any) -> Answer:
    """The best plan for each of several budgets. Regret is measured from the bests of the largest.

    Args:
        problem: The scenario, from `metaloc.load`.
        percents: The budgets, each a percentage of the scenario's in every period.
        **search: Options of `metaloc.solve`, such as `time_limit`, for each search.
    """
    if not percents or not all(0 <= percent <= 1e6 for percent in percents):
        raise InputError("--budgets: each percentage must be from 0 to 1,000,000.")
    *lower, (name, most) = [
        (f"{percent:g}% of budget", _with_budgets(problem.instance, percent)) for percent in sorted(set(percents))
    ]
    richest = search_for(name, MCFLP(most), search)
    cases = [search_for(name, measured_as(richest.problem, instance), search) for name, instance in lower]
    cases = settle([*cases, richest], richest.problem, search)
    ends = dict.fromkeys([next((case for case in cases if case.objective is not None), cases[-1]), need(cases[-1])])
    last = f" in {problem.instance.labels.periods[-1]}" if problem.instance.periods > 1 else ""
    served = ", and ".join(f"{case.name} serves {case.row()[SHARE_SERVED + last]:.1f}% of demand" for case in ends)
    return conclude("Demand served against money", [f"{served}{last}.", shared_bests(cases[-1])], cases, problem)


def consistency(problem: MCFLP, closing_share: float = 0.5, **search: Any) -> Answer:
    """Sites that stay open (MCFLP-BC) against sites that may close (MIFLP-BC).

    Regret is measured from the bests of the sites that may close.

    Args:
        problem: The scenario, from `metaloc.load`.
        closing_share: If the scenario has no closing costs, closing costs this share of opening at level 1.
        **search: Options of `metaloc.solve`, such as `time_limit`, for each search.
    """
    if not 0 <= closing_share < np.inf:
        raise InputError("--closing-share: must be 0 or more.")
    instance = problem.instance
    if instance.closing_cost is None:
        instance = with_bests(instance, None).with_changes(closing_cost=instance.opening_cost[:, :, 0] * closing_share)
    free = search_for("inconsistent", MCFLP(instance), search)
    steady = search_for("consistent", measured_as(free.problem, instance.with_changes(closing_cost=None)), search)
    steady, free = settle([steady, free], free.problem, search)
    why = "Without running costs, closing a site saves no money." if instance.running_cost is None else ""
    findings = [against(need(free), steady), why, shared_bests(free)]
    return conclude("Consistent against inconsistent service", findings, [steady, free], problem)
