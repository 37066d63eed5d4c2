"""The questions, each answered by one or more searches."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import metaloc
from metaloc import InputError, MetalocError
from metaloc_mcflp import edit
from metaloc_mcflp.io import plan_tables
from metaloc_mcflp.io.names import UNKNOWN, Names
from metaloc_mcflp.model.arrays import Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.planning.answer import Answer, Case
from metaloc_mcflp.planning.horizon import window
from metaloc_mcflp.problem import MCFLP

GivenPlan = str | Path | Plan


#: Objectives within this share of each other are equal.
TIE = 1e-9


def _optimise(name: str, instance: Instance, rivals: Sequence[Case], search: dict[str, Any]) -> Case:
    """The search's plan, or a rival's that is as good. A search that finds no plan gets no rival's for its own."""
    problem = MCFLP(instance)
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


def _need(case: Case) -> Case:
    if case.objective is None:
        raise MetalocError(f"The search for '{case.name}' failed. {case.fault}")
    return case


def _against(best: Case, other: Case) -> str:
    if other.plan is None:
        return ""  # the answer reports the failed search
    if other.objective is None or best.objective is None:
        return f"'{other.name}' does not fit the budgets or the rules."
    if best.objective <= other.objective * (1 + TIE):
        return "" if best.note else f"'{best.name}' gains nothing over '{other.name}'."
    share = f" ({best.objective / other.objective - 1:.2%})" if other.objective else ""
    return f"'{best.name}' gains {best.objective - other.objective:,.1f}{share} over '{other.name}'."


def _answer(
    question: str, findings: Iterable[str], cases: list[Case], problem: MCFLP, given: Sequence[GivenPlan] = ()
) -> Answer:
    caveats = [f"The search for '{case.name}' found no feasible plan." if case.fault else case.note for case in cases]
    inputs = [*problem.input_files(), *(Path(each) for each in given if isinstance(each, str | Path))]
    return Answer(question, " ".join(filter(None, [*caveats, *findings])), cases, inputs)


def _as_plan(problem: MCFLP, given: GivenPlan) -> Plan:
    if not isinstance(given, str | Path):
        return problem.decode(problem.encode(given))
    return problem.read_solution(Path(given))


def versus(problem: MCFLP, plans: Sequence[GivenPlan] = (), **search: Any) -> Answer:
    """The status quo (with any forced openings) and the given plans against the optimised one."""
    cases = [Case("status quo", problem, edit.legalise(problem, problem.instance.status_quo()))]
    for number, given in enumerate(plans, 1):
        cases.append(
            Case(
                Path(given).name if isinstance(given, str | Path) else f"plan {number}",
                problem,
                _as_plan(problem, given),
            )
        )
    best = _need(_optimise("optimised", problem.instance, cases, search))
    findings = [_against(best, case) for case in cases]
    return _answer("Plans against the optimised one", findings, [*cases, best], problem, plans)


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
    old = _as_plan(problem, done)
    rest = window(instance, old, first, instance.periods)
    kept = Case("old plan", MCFLP(rest), old[:, first:])
    best = _need(_optimise("new plan", rest, [kept], search))
    past = [step for step in plan_tables.schedule(instance, old) if step["period"] in periods.ids[:first]]
    finding = _against(best, kept)
    return _answer(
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
        seen = _optimise(name, window(instance, plan, first, first + width), [], search)
        if seen.plan is None:
            return Case(name, problem, None, f"It is stuck in period {instance.labels.periods[first]}. {seen.fault}")
        plan[:, first : first + width] = seen.plan
    return Case(name, problem, plan)


def look_ahead(problem: MCFLP, windows: Sequence[int], **search: Any) -> Answer:
    """For each width: plan that many periods, carry out the first, and move on. Against planning all at once."""
    if not windows or min(windows) < 1:
        raise InputError("--window: must be 1 or more periods.")
    cases = [_roll(problem, width, search) for width in sorted(set(windows))]
    best = _need(_optimise("full foresight", problem.instance, cases, search))
    return _answer("Looking ahead", [_against(best, case) for case in cases], [*cases, best], problem)


def what_if(problem: MCFLP, percents: Sequence[float] = (50, 75, 100, 125, 150), **search: Any) -> Answer:
    """The best plan with every period's budget at each of these percentages."""
    if not percents or not all(0 <= percent <= 1e6 for percent in percents):
        raise InputError("--budgets: each percentage must be from 0 to 1,000,000.")
    cases: list[Case] = []
    for percent in sorted(set(percents)):
        scaled = problem.instance.with_changes(budget=problem.instance.budget * percent / 100)
        cases.append(_optimise(f"{percent:g}% of budget", scaled, cases[::-1], search))
    _need(cases[-1])
    low, high = next(case.row() for case in cases if case.objective is not None), cases[-1].row()
    ends = [
        f"{row['plan']} serves {row['% of demand']:.1f}% of demand" for row in ([low, high] if low != high else [low])
    ]
    return _answer("Demand served against money", [f"{', and '.join(ends)}."], cases, problem)


def consistency(problem: MCFLP, closing_share: float = 0.5, **search: Any) -> Answer:
    """Sites that stay open (MCFLP-BC) against sites that may close (MIFLP-BC).

    Without closing costs in the instance, closing costs `closing_share` of opening at level 1.
    """
    if not 0 <= closing_share < np.inf:
        raise InputError("--closing-share: must be 0 or more.")
    instance = problem.instance
    closing = instance.opening_cost[:, :, 0] * closing_share if instance.closing_cost is None else instance.closing_cost
    steady = _optimise("consistent", instance.with_changes(closing_cost=None), [], search)
    free = _need(_optimise("inconsistent", instance.with_changes(closing_cost=closing), [steady], search))
    why = "Without running costs, closing a site saves no money." if instance.running_cost is None else ""
    return _answer("Consistent against inconsistent service", [_against(free, steady), why], [steady, free], problem)
