"""Destroy and repair operators: take back some sites' steps, then spend the money again.

They are for adaptive large neighbourhood search (Ropke and Pisinger, 2006), which the search `alns` runs.
"""

from typing import Annotated, NamedTuple

import numpy as np
from annotated_types import Ge, Le

import metaloc
from metaloc import Context, Range
from metaloc_mcflp import edit
from metaloc_mcflp.evaluation.incremental.tracker import Tracker
from metaloc_mcflp.model import rules
from metaloc_mcflp.model.arrays import Ints, Plan
from metaloc_mcflp.problem import MCFLP
from metaloc_mcflp.search.beam.components import MOST_WIDTH
from metaloc_mcflp.search.beam.replanning import prepare, replan

Most = Annotated[int, Ge(1), Range(1, 20)]
Others = Annotated[int, Ge(0), Range(2, 60)]


class PartialPlan(NamedTuple):
    """A plan in which the `freed` sites do no more than the rules demand."""

    plan: Plan
    freed: Ints


def _stepping(problem: MCFLP, plan: Plan) -> np.ndarray:
    return np.asarray(plan != problem.instance.before(plan))


def _freeing(problem: MCFLP, plan: Plan, sites: Ints) -> PartialPlan:
    instance = problem.instance
    rows = {site: [int(instance.initial_levels[site])] * instance.periods for site in sites.tolist()}
    return PartialPlan(rules.with_rows(instance, plan, rows), sites)


def _some(sites: Ints, most: int, rng: np.random.Generator) -> Ints:
    return np.asarray(rng.permutation(sites)[: rng.integers(1, most + 1)])


@metaloc.destroy_operator(problems="mcflp")
def free_random(plan: Plan, context: Context[MCFLP], most: Most = 4) -> PartialPlan:
    """Take back the steps of up to `most` random sites."""
    changed = np.flatnonzero(_stepping(context.problem, plan).any(axis=1))
    return _freeing(context.problem, plan, _some(changed, most, context.rng))


@metaloc.destroy_operator(problems="mcflp")
def free_nearby(plan: Plan, context: Context[MCFLP], most: Most = 4) -> PartialPlan:
    """Take back the steps of a random site and of its closest rivals, up to `most` in all."""
    is_changed = np.asarray(_stepping(context.problem, plan).any(axis=1))
    sites = _some(np.flatnonzero(is_changed), 1, context.rng)
    if len(sites):
        near = context.problem.neighbours(int(sites[0]))
        sites = np.append(sites, near[is_changed[near]][: context.rng.integers(most)])
    return _freeing(context.problem, plan, sites)


@metaloc.destroy_operator(problems="mcflp")
def free_period(plan: Plan, context: Context[MCFLP], most: Most = 4) -> PartialPlan:
    """Take back the steps of up to `most` sites that spend from one random period's budget."""
    rivals = np.flatnonzero(_stepping(context.problem, plan)[:, context.rng.integers(plan.shape[1])])
    return _freeing(context.problem, plan, _some(rivals, most, context.rng))


def _candidates(partial: PartialPlan, others: int, context: Context[MCFLP]) -> Ints:
    """The freed sites, and `others` more: half near them, and half from anywhere."""
    rng, problem = context.rng, context.problem
    near = np.concatenate([partial.freed, *(problem.neighbours(site)[:others] for site in partial.freed.tolist())])
    anywhere = rng.choice(len(partial.plan), min(others - others // 2, len(partial.plan)), replace=False)
    return np.unique(np.concatenate([partial.freed, rng.permutation(near)[: others // 2], anywhere]))


@metaloc.repair_operator(problems="mcflp", prepare=prepare)
def beam_repair(
    partial: PartialPlan,
    context: Context[MCFLP],
    others: Others = 16,
    width: Annotated[int, Ge(1), Le(MOST_WIDTH), Range(5, 500, log=True)] = 30,
) -> Plan:
    """Plan the freed sites and `others` more over all periods, by a priced beam search of this `width`."""
    return replan(context, partial.plan, _candidates(partial, others, context), width)


def _affordable_rows(problem: MCFLP, plan: Plan, sites: Ints, period: int) -> list[tuple[int, Ints]]:
    """Each way for one of the sites to rise in this period within its budget."""
    instance, before = problem.instance, problem.instance.before(plan)[:, period]
    costs = instance.step_costs(plan)[:, period]
    spent = costs.sum() - costs[sites, None] + instance.useful_change[period, sites, before[sites]]
    is_higher = np.arange(instance.services + 1) > plan[sites, period, None]
    rises = is_higher & ~rules.overspent(spent, instance.least_budget[period])
    from_then = np.arange(instance.periods) >= period
    return [(int(sites[at]), np.maximum(plan[sites[at]], level * from_then)) for at, level in np.argwhere(rises)]


@metaloc.repair_operator(problems="mcflp", prepare=Tracker.prepare)
def greedy_repair(partial: PartialPlan, context: Context[MCFLP], others: Others = 10) -> Plan:
    """Period by period, take the step that gains most among the freed sites and `others` more, while one gains."""
    problem, tracker, sites = context.problem, context.problem.tracker, _candidates(partial, others, context)
    plan = edit.repair(problem, partial.plan, context.rng)
    if not tracker.follow(plan, context.expired) or not tracker.value.feasible:
        return plan
    for period in range(problem.instance.periods):
        while not context.expired():
            rows = _affordable_rows(problem, tracker.plan, sites, period)
            values = [tracker.value_with({site: row}) for site, row in rows if not context.expired()]
            context.count_evaluations(len(values))
            gains = [value.objective - tracker.value.objective if value.feasible else 0.0 for value in values]
            if max(gains, default=0.0) <= 1e-9 * tracker.value.objective:
                break
            tracker.change(dict([rows[int(np.argmax(gains))]]))
    return tracker.plan
