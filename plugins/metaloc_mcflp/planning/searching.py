"""The searches that fill an answer's rows, and the trial of every known plan on every row."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import metaloc
from metaloc import MetalocError
from metaloc_mcflp.model.arrays import Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.planning.answer import Case
from metaloc_mcflp.problem import MCFLP

GivenPlan = str | Path | Plan
#: Keyword arguments of `metaloc.solve`.
Options = Mapping[str, Any]

#: Objectives within this share of each other are equal.
TIE = 1e-9


def uninterrupted(result: metaloc.Result) -> metaloc.Result:
    """An interrupted search or exact solve ends the question, since it would make the comparison unfair."""
    if result.status == "interrupted":
        raise KeyboardInterrupt
    return result


def solve(problem: metaloc.Problem[Plan], options: Options) -> metaloc.Result:
    return uninterrupted(metaloc.solve(problem, **options))


def search_for(name: str, problem: MCFLP, options: Options) -> Case:
    """The row `name`, with the plan that a search finds for `problem`."""
    result = solve(problem, options)
    if result.objective is None:
        return Case(name, problem, None, result.message, is_searched=True)
    return Case(name, problem, problem.decode(result.solution), is_searched=True)


def with_bests(instance: Instance, bests: Sequence[float | None] | None) -> Instance:
    """The instance with these bests for its futures. With None, it has none, and they are searched for."""
    bests = [None] * len(instance.futures) if bests is None else bests
    futures = (future._replace(best=best) for future, best in zip(instance.futures, bests, strict=True))
    return instance.with_changes(futures=tuple(futures))


def measured_as(widest: MCFLP, instance: Instance) -> MCFLP:
    """The problem of `instance`, with any regret measured from the bests of `widest`."""
    return MCFLP(with_bests(instance, widest.bests) if instance.aim == "regret" else instance)


def _best_in(problem: MCFLP, known: Sequence[Case]) -> Case | None:
    """The first of the known plans that no other beats in this problem, or None if none is feasible there."""
    best, most, seen = None, 0.0, set()
    for case in known:
        if case.plan is not None and case.plan.tobytes() not in seen:
            seen.add(case.plan.tobytes())
            tried = Case(case.name, problem, case.plan)
            if tried.objective is not None and (best is None or tried.objective > most * (1 + TIE)):
                best, most = tried, tried.objective
    return best


def search_again(case: Case, known: Sequence[Case], options: Options) -> Case:
    """A search that found no plan begins again from the best of the `known` plans, if one is feasible."""
    start = _best_in(case.problem, known) if case.is_searched and case.plan is None else None
    if start is None:
        return case
    note = (
        f"The search for '{case.name}' found no feasible plan by itself, so it began from the plan of '{start.name}'."
    )
    return replace(search_for(case.name, case.problem, {**options, "start": start.plan}), note=note)


def best_known(case: Case, preferred: Sequence[Case], others: Sequence[Case]) -> Case:
    """The searched row with the best of all these plans.

    The `preferred` ones win a tie against its own, so that plans differ only where that gains something.
    """
    best = _best_in(case.problem, [*preferred, case, *others]) if case.is_searched else None
    if best is None or best.objective is None or case.objective is None:
        return case
    if best.objective <= case.objective * (1 + TIE):
        return replace(case, plan=best.plan)
    short = f"{1 - case.objective / best.objective:.2%}"
    finder = next((each.name for each in others if each.plan is best.plan), best.name)
    note = f"The search for '{case.name}' ended {short} below the plan of '{finder}', which stands in."
    return replace(case, plan=best.plan, note=f"{note} Give it more time.")


def _raise_bests(widest: MCFLP, known: Sequence[Case], options: Options) -> list[Case]:
    """Raise the bests by every known plan. Returns the plans that the searches for the bests have found."""
    for plan in (case.plan for case in known if case.plan is not None):
        widest.update_ideal_point(plan)
    widest.find_ideal_point(options.get("time_limit") or math.inf, None)  # where a given best has proved too low
    return [Case(f"the future {name} alone", widest, plan) for name, plan in widest.ideal_point.plans.items()]


def _measured_again(case: Case, widest: MCFLP) -> Case:
    """A copy, which forgets its former value."""
    is_current = case.problem.bests == widest.bests
    return replace(case, problem=case.problem if is_current else measured_as(widest, case.problem.instance))


def settle(cases: list[Case], widest: MCFLP, options: Options, others: Sequence[Case] = ()) -> list[Case]:
    """Try every plan on every searched row. A row's plan is preferred in the rows after it.

    Args:
        cases: The rows.
        widest: The problem of the row that allows the most, so that every plan is at least as good there.
        options: For a search that has to begin again.
        others: Known plans that have no row.
    """
    is_regret = widest.instance.aim == "regret"
    if is_regret:
        others = [*others, *_raise_bests(widest, [*cases, *others], options)]
    cases = [search_again(case, [*cases, *others], options) for case in cases]
    known = [*cases, *others]
    if is_regret:
        known += _raise_bests(widest, cases, options)
        cases = [_measured_again(case, widest) for case in cases]
    settled: list[Case] = []
    for case in cases:
        settled.append(best_known(case, settled, known))
    return settled


def need(case: Case) -> Case:
    """The case, if it has a feasible plan. The question has no answer without one."""
    if case.objective is None:
        raise MetalocError(f"The search for '{case.name}' failed. {case.fault}")
    return case


def as_plan(problem: MCFLP, given: GivenPlan) -> Plan:
    """`given` is a schedule's or a result's file, or an array of levels."""
    if not isinstance(given, str | Path):
        return problem.decode(problem.encode(given))
    return problem.read_solution(Path(given))


def given_cases(problem: MCFLP, plans: Sequence[GivenPlan]) -> list[Case]:
    """A row for each of the user's `plans`, named after its file."""
    names = [Path(given).name if isinstance(given, str | Path) else f"plan {at}" for at, given in enumerate(plans, 1)]
    return [Case(name, problem, as_plan(problem, given)) for name, given in zip(names, plans, strict=True)]
