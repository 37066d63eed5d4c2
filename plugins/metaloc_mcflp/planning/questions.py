"""The questions about plans, time and money, each answered by one or more searches."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from metaloc import InputError
from metaloc_mcflp import edit
from metaloc_mcflp.io.names import UNKNOWN, Names
from metaloc_mcflp.io.plan import plan_tables
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.planning.answer import Answer, Case
from metaloc_mcflp.planning.horizon import window
from metaloc_mcflp.planning.searching import GivenPlan, against, as_plan, conclude, given_cases, need, optimise
from metaloc_mcflp.problem import MCFLP


def versus(problem: MCFLP, plans: Sequence[GivenPlan] = (), **search: Any) -> Answer:
    """The status quo (with any forced openings) and the given plans against the optimised one."""
    cases = [Case("status quo", problem, edit.legalise(problem, problem.instance.status_quo()))]
    cases += given_cases(problem, plans)
    best = need(optimise("optimised", problem, cases, search))
    findings = [against(best, case) for case in cases]
    return conclude("Plans against the optimised one", findings, [*cases, best], problem, plans)


def replan(problem: MCFLP, done: GivenPlan, through: str | int, **search: Any) -> Answer:
    """Plan the periods after the one named `through`, from the network that `done` has built by then.

    The answer covers those periods alone, so past budgets and demand do not matter. Its schedules begin with the past.
    """
    instance, periods = problem.instance, Names("period", problem.instance.labels.periods)
    first = periods.find(str(through)) + 1
    if first == UNKNOWN + 1 or first == instance.periods:
        raise InputError(
            f"--through: {'no period is left to plan after the last.' if first else periods.unknown(str(through))}"
        )
    old = as_plan(problem, done)
    rest = MCFLP(window(instance, old, first, instance.periods))
    kept = Case("old plan", rest, old[:, first:])
    best = need(optimise("new plan", rest, [kept], search))
    past = [step for step in plan_tables.schedule(instance, old) if step["period"] in periods.ids[:first]]
    finding = against(best, kept)
    return conclude(
        f"Planning again from {periods.ids[first]}",
        [f"From {periods.ids[first]} on, {finding}"] if finding else [],
        [kept._replace(past=past), best._replace(past=past)],
        problem,
        [done],
    )


def _roll(problem: MCFLP, width: int, search: dict[str, Any]) -> Case:
    instance, name = problem.instance, f"{width} period{'s' * (width > 1)} ahead"
    plan = instance.status_quo()
    for first in range(max(1, instance.periods - width + 1)):  # the last window already sees the end
        seen = optimise(name, MCFLP(window(instance, plan, first, first + width)), [], search)
        if seen.plan is None:
            return Case(name, problem, None, f"It is stuck in period {instance.labels.periods[first]}. {seen.fault}")
        plan[:, first : first + width] = seen.plan
    return Case(name, problem, plan)


def look_ahead(problem: MCFLP, windows: Sequence[int], **search: Any) -> Answer:
    """For each width: plan that many periods, carry out the first, and move on. Against planning all at once."""
    if not windows or min(windows) < 1:
        raise InputError("--window: must be 1 or more periods.")
    cases = [_roll(problem, width, search) for width in sorted(set(windows))]
    best = need(optimise("full foresight", problem, cases, search))
    return conclude("Looking ahead", [against(best, case) for case in cases], [*cases, best], problem)


def _with_budgets(instance: Instance, percent: float) -> Instance:
    futures = [
        each._replace(budget=None if each.budget is None else each.budget * percent / 100, best=None)
        for each in instance.futures
    ]
    return instance.with_changes(budget=instance.budget * percent / 100, futures=tuple(futures))


def what_if(problem: MCFLP, percents: Sequence[float] = (50, 75, 100, 125, 150), **search: Any) -> Answer:
    """The best plan with every period's budget at each of these percentages."""
    if not percents or not all(0 <= percent <= 1e6 for percent in percents):
        raise InputError("--budgets: each percentage must be from 0 to 1,000,000.")
    cases: list[Case] = []
    for percent in sorted(set(percents)):
        scaled = MCFLP(_with_budgets(problem.instance, percent))
        cases.append(optimise(f"{percent:g}% of budget", scaled, cases[::-1], search))
    need(cases[-1])
    low, high = next(case.row() for case in cases if case.objective is not None), cases[-1].row()
    ends = [
        f"{row['plan']} serves {row['% of demand']:.1f}% of demand" for row in ([low, high] if low != high else [low])
    ]
    return conclude("Demand served against money", [f"{', and '.join(ends)}."], cases, problem)


def consistency(problem: MCFLP, closing_share: float = 0.5, **search: Any) -> Answer:
    """Sites that stay open (MCFLP-BC) against sites that may close (MIFLP-BC).

    Without closing costs in the instance, closing costs `closing_share` of opening at level 1.
    """
    if not 0 <= closing_share < np.inf:
        raise InputError("--closing-share: must be 0 or more.")
    instance = problem.instance
    closing = instance.opening_cost[:, :, 0] * closing_share if instance.closing_cost is None else instance.closing_cost
    steady = optimise("consistent", MCFLP(instance.with_changes(closing_cost=None)), [], search)
    free = need(optimise("inconsistent", MCFLP(instance.with_changes(closing_cost=closing)), [steady], search))
    why = "Without running costs, closing a site saves no money." if instance.running_cost is None else ""
    return conclude("Consistent against inconsistent service", [against(free, steady), why], [steady, free], problem)
