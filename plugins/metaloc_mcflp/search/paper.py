"""The components of the paper's search, sections 4.2 and 4.3."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from annotated_types import Ge

import metaloc
from metaloc import Context, Range
from metaloc_mcflp import edit
from metaloc_mcflp.kernels import warm_up
from metaloc_mcflp.model import rules
from metaloc_mcflp.model.arrays import Ints, Plan
from metaloc_mcflp.problem import MCFLP

Tries = Annotated[int, Ge(1), Range(1, 20)]


def _overspent(problem: MCFLP, plan: Plan) -> Ints:
    return np.flatnonzero(rules.overspent(problem.instance.step_costs(plan).sum(axis=0), problem.instance.budget))


@metaloc.initialiser(problems="mcflp")
def backward(context: Context[MCFLP]) -> Plan:
    """Open every site at the top level, then lower sites by reverse roulette wheel until the budgets hold.

    The less demand a site attracts, the likelier it is drawn. It loses a level in the first overspent period.
    """
    problem, instance = context.problem, context.problem.instance
    attracted = instance.reach.attracted(instance.demand.sum(axis=(0, 2)))
    odds = 1 / (attracted + 1e-9 * (attracted.max() or 1))
    plan = edit.legalise(problem, np.full((instance.sites, instance.periods), instance.services))
    floor = edit.legalise(problem, np.zeros_like(plan))
    while len(overspent := _overspent(problem, plan)) and not context.expired():
        period = overspent[0]
        lowerable = np.flatnonzero(plan[:, period] > np.maximum(floor[:, period], instance.before(plan)[:, period]))
        lowerable = lowerable if len(lowerable) else np.flatnonzero(plan[:, period] > floor[:, period])
        if not len(lowerable):
            break
        site = context.rng.choice(lowerable, p=odds[lowerable] / odds[lowerable].sum())
        lowered = edit.set_level(problem, plan, site, period, plan[site, period] - 1)
        if lowered[site, period] >= plan[site, period]:
            floor[site, period] = plan[site, period]
        plan = lowered
    return edit.repair(problem, plan, context.rng)


@metaloc.perturbation(problems="mcflp")
def cross_exchange(plan: Plan, context: Context[MCFLP]) -> Plan:
    """Exchange the levels of two random sites in every period."""
    first = int(context.rng.integers(len(plan)))
    second = (first + int(context.rng.integers(1, max(2, len(plan))))) % len(plan)
    return edit.swap(context.problem, plan, first, second)


@metaloc.move(problems="mcflp")
def service_initiation(plan: Plan, context: Context[MCFLP], tries: Tries = 1) -> Iterator[Plan]:
    """Give a site that never opens a random non-decreasing row of levels, `tries` times for each such site."""
    instance, rng = context.problem.instance, context.rng
    for site in rng.permutation(np.repeat(edit.closed_sites(plan), tries)):
        neighbour, start = plan.copy(), rng.integers(instance.periods)
        lowest = rng.integers(1, instance.services + 1)
        neighbour[site, start:] = np.sort(rng.integers(lowest, instance.services + 1, instance.periods - start))
        yield neighbour if instance.max_level is None else edit.legalise(context.problem, neighbour)


@metaloc.move(problems="mcflp", prepare=warm_up.memoising)
def down_sizing(plan: Plan, context: Context[MCFLP], tries: Tries = 3) -> Iterator[Plan]:
    """Lower a random site in a random period to a random lower level, and go on until the budgets hold."""
    problem, rng = context.problem, context.rng
    for _ in range(tries):
        neighbour = plan
        for _ in range(plan.size * problem.instance.services):
            sites, periods = neighbour.nonzero()
            if not len(sites) or context.expired():
                break
            pick = int(rng.random() * len(sites))
            site, period = sites[pick], periods[pick]
            neighbour = edit.set_level(problem, neighbour, site, period, int(rng.random() * neighbour[site, period]))
            if problem.evaluator.cached(neighbour).feasible:
                break
        yield neighbour


@metaloc.move(problems="mcflp")
def up_sizing(plan: Plan, context: Context[MCFLP], tries: Tries = 3) -> Iterator[Plan]:
    """Raise an open site from a random period on, to a random higher level, `tries` times for each open site."""
    top, rng = context.problem.instance.services, context.rng
    for site in rng.permutation(np.repeat(edit.open_sites(plan), tries)):
        below = np.flatnonzero(plan[site] < top)
        if len(below):
            period = below[rng.integers(len(below))]
            yield edit.open(context.problem, plan, site, period, int(rng.integers(plan[site, period], top)) + 1)
