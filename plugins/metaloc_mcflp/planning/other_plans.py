"""The question `alternatives`: the runners-up, what each gives up, and the steps that they all share."""

from collections import defaultdict
from typing import Any

import numpy as np

from metaloc import InputError, some_of
from metaloc_mcflp.io.plan import plan_tables
from metaloc_mcflp.io.plan.plan_tables import Rows
from metaloc_mcflp.model.arrays import Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.planning.answer import Answer, Case
from metaloc_mcflp.planning.runners_up import RunnersUp
from metaloc_mcflp.planning.searching import TIE, need, search_for
from metaloc_mcflp.planning.wording import conclude, regret_text, shared_bests
from metaloc_mcflp.problem import MCFLP

GIVEN_UP, DIFFERENCES = "What each gives up", "How each differs from plan 1"
SHARED_STEPS, OTHER_STEPS = "Steps in every plan", "Steps in some plans"
MOST_PLANS = 100


def _steps(case: Case) -> dict[tuple[str, str, str], dict[str, Any]]:
    assert case.plan is not None
    rows = plan_tables.schedule(case.problem.instance, case.plan)
    return {(row["period"], row["site"], row["level"]): row for row in rows}


def _in_words(steps: Rows, instance: Instance) -> str:
    """One site's steps."""
    words = []
    for step in steps:
        level = f" to {step['level']}" if step["action"] == "upgrade" else f" with {step['level']}"
        level = level if instance.services > 1 and step["action"] != "close" else ""
        period = f" in {step['period']}" if instance.periods > 1 else ""
        words.append(f"{step['action']}{level}{period}")
    return ", ".join(words) or "nothing"


def _given_up(best: Case, case: Case) -> dict[str, Any]:
    """People are counted in one period at a time."""
    instance = case.problem.instance
    assert case.plan is not None and best.plan is not None
    fewer = (best.served_by_period - case.served_by_period).round(6) + 0.0
    row: dict[str, Any] = {"plan": case.name, f"fewer people in {instance.labels.periods[-1]}": float(fewer[-1])}
    if instance.periods > 1:
        row["most in any period"] = float(fewer.max())
    extra = instance.step_costs(case.plan).sum() - instance.step_costs(best.plan).sum()
    return row | {"extra cost": plan_tables.figure(extra)}


def _differences(best: Case, case: Case) -> Rows:
    """A row for each site whose steps are not those of the best plan."""
    instance, rows = case.problem.instance, []
    assert case.plan is not None and best.plan is not None
    schedules = [plan_tables.schedule(instance, plan) for plan in (case.plan, best.plan)]
    for site in np.flatnonzero((case.plan != best.plan).any(axis=1)).tolist():
        site_id = instance.labels.site_ids[site]
        own, theirs = (_in_words([step for step in steps if step["site"] == site_id], instance) for steps in schedules)
        rows.append({"plan": case.name, "site": instance.labels.site_names[site], "does": own, "in place of": theirs})
    return rows


def _step_tables(cases: list[Case]) -> tuple[Rows, Rows]:
    """The steps that all plans take, and the others with the numbers of the plans that take them."""
    rows, numbers = {}, defaultdict(list)
    for number, case in enumerate(cases, 1):
        for key, step in _steps(case).items():
            rows[key] = {column: value for column, value in step.items() if column != "cost"}
            numbers[key].append(str(number))
    periods = cases[0].problem.instance.labels.periods
    keys = sorted(rows, key=lambda key: (periods.index(key[0]), -len(numbers[key])))
    shared = [rows[key] for key in keys if len(numbers[key]) == len(cases)]
    return shared, [rows[key] | {"plans": ", ".join(numbers[key])} for key in keys if len(numbers[key]) < len(cases)]


def _findings(cases: list[Case], count: int, shared: Rows) -> list[str]:
    problem, first, last = cases[0].problem, cases[0].objective or 0.0, cases[-1].objective or 0.0
    if len(cases) == 1:
        return ["No other plan was found that fits the rules and has no needless step." if count > 1 else ""]
    found = f"These are the best {count} plans that were found."
    if len(cases) < count:
        found = f"Only {len(cases)} plans were found that fit the rules and have no needless step."
    if first - last <= TIE * first:
        spread = "They are all equally good."
    elif problem.instance.aim == "regret":
        spread = f"Their largest regrets go from {regret_text(first)} to {regret_text(last)}."
    else:
        spread = f"The last gives up {100 * (1 - last / first):.2g}% of the first one's objective."
    steps = len(_steps(cases[0]))
    names = some_of(list(dict.fromkeys(step["name"] for step in shared)))
    agreement = f"All take {len(shared):,} of the first plan's {steps:,} steps, at {names}."
    return [found, spread, agreement if shared else "No step is in all of them."]


def _ranked(problem: MCFLP, plans: list[Plan]) -> list[Case]:
    """By their full evaluations. Equal plans keep their order."""
    for plan in plans:
        problem.update_ideal_point(plan)
    objectives = np.array([problem.evaluate(plan).objective for plan in plans])
    order = np.argsort(-(objectives / (TIE * objectives.max() or 1.0)).round(), kind="stable").tolist()
    losses = (objectives[order[0]] - objectives).clip(min=0).round(6).tolist()
    return [
        Case(f"plan {number}", problem, plans[at], figures={"gives up": losses[at]})
        for number, at in enumerate(order, 1)
    ]


def alternatives(problem: MCFLP, count: int = 5, **search: Any) -> Answer:
    """The best distinct plans, what each gives up against the first, and the steps that all of them take.

    A plan that has a needless step is not listed, nor one that differs from another only in when the money is paid.

    Args:
        problem: The scenario, from `metaloc.load`.
        count: The number of plans, with the best one.
        **search: Options of `metaloc.solve`, such as `time_limit`, for each plan.
    """
    if isinstance(count, bool) or not isinstance(count, int | np.integer) or not 1 <= count <= MOST_PLANS:
        raise InputError(f"--count: must be a whole number from 1 to {MOST_PLANS}.")
    first = need(search_for("plan 1", problem, search))
    assert first.plan is not None
    pool = RunnersUp(problem, count)
    pool.add(first.plan)
    pool.explore()
    pool.partition(search)
    pool.explore()
    cases = _ranked(problem, pool.best())
    shared, others = _step_tables(cases)
    findings = [*_findings(cases, count, shared), shared_bests(cases[0])]
    if not pool.has_partitioned:
        findings.append("With so many steps, only small changes were tried. Quite different plans may be as good.")
    answer = conclude("The best plans, side by side", findings, cases, problem)
    tables = {
        GIVEN_UP: [_given_up(cases[0], case) for case in cases[1:]],
        DIFFERENCES: [row for case in cases[1:] for row in _differences(cases[0], case)],
        SHARED_STEPS: shared,
        OTHER_STEPS: others,
    }
    answer.tables = {title: rows for title, rows in tables.items() if rows}
    return answer
