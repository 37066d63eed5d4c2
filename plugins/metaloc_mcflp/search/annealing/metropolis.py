"""Simulated annealing over small changes, each valued by repairing the flows around it.

Budgets (see `value_with_credit`) and standards are soft on the way, and only a plan that meets them is kept.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaloc.compiling import kernel, subroutine
from metaloc.compiling.random import uniform
from metaloc_mcflp.bounds.lagrangian import Lagrangian
from metaloc_mcflp.bounds.relaxation import Prices, build_relaxation
from metaloc_mcflp.evaluation.compiling import compiler
from metaloc_mcflp.evaluation.futures import objective_of
from metaloc_mcflp.evaluation.incremental.access import shift_access
from metaloc_mcflp.evaluation.incremental.flows import NOTES, WORK, can_undo, list_site, undo, unlist_site
from metaloc_mcflp.evaluation.incremental.load_tree import value_of, value_with_credit
from metaloc_mcflp.evaluation.incremental.state import SLICE, Tracked, build_tracked, cost_of_step, is_used, shift_level
from metaloc_mcflp.evaluation.incremental.tracker import Tracker
from metaloc_mcflp.evaluation.network import Network, left_after
from metaloc_mcflp.model.arrays import Floats, Ints, Plan
from metaloc_mcflp.search.annealing.proposals import Proposals, build_proposals, priced_gain, propose

#: A proposal that is not tried counts as this share of a try, and as this much work.
SIFTED_TRY, SIFTED_WORK = 0.01, 10
#: When a try starts worse than the prices promised, this share of that is expected to recur.
HASTE = 0.5
#: The rows of `Walk.stages`. The first four are for the present plan, and the rest for the proposal.
PRICE, ENERGY, CREDIT, VALUE, NEW_ENERGY, NEW_CREDIT, NEW_SPENT = range(7)
#: The places in `Walk.tally`.
BEST_VALUE, UNSAVED, SHIFTED = range(3)


class Climate(NamedTuple):
    temperature: float
    stiffness: float  # of the budgets
    tolerance: float  # a proposal that loses this much at the prices is tried 1 time in e
    radius: int  # of the searches that repair the flows


class Walk(NamedTuple):
    stages: Floats  # [PRICE to NEW_SPENT, stage], in the units of the stage's own future
    weight: Floats  # [future]: what its energy counts, above 0
    best: Plan
    unsaved: Ints  # the sites that may differ from the best plan
    is_unsaved: NDArray[np.bool_]
    tally: Floats


def build_walk(plan: Plan, price: Floats, weight: Floats | None = None) -> Walk:
    stages, unsaved = np.zeros((NEW_SPENT + 1, len(price))), np.zeros(len(plan), np.int64)
    stages[PRICE] = price
    weight = np.ones(1) if weight is None else weight
    return Walk(stages, weight, plan.copy(), unsaved, np.zeros(len(plan), bool), np.array([-np.inf, 0, 0]))


@subroutine
def _energy_gained(tracked: Tracked, walk: Walk, period: int, spent: float, stiffness: float) -> float:
    """In one period of all futures. However unlikely a future is, its budget is as stiff as the others'."""
    stages, gain = walk.stages, 0.0
    for future, weight in enumerate(walk.weight):
        stage, own = future * len(tracked.spent) + period, stiffness / (len(walk.weight) * weight)
        money, price = tracked.budget[stage] - spent, stages[PRICE, stage]
        energy, credit = value_with_credit(tracked.flows.purse, stage, money, price, own)
        stages[NEW_ENERGY, stage], stages[NEW_CREDIT, stage], stages[NEW_SPENT, stage] = energy, credit, spent
        gain += weight * (energy - stages[ENERGY, stage])
    return gain


@subroutine
def _try(tracked: Tracked, proposals: Proposals, walk: Walk, count: int, climate: Climate, needed: float) -> bool:
    """Change the flows for the proposal's `count` sites. Returns whether that gains the energy `needed`.

    The prices' errors in one period tend to recur in the next, so a poor start ends the try early.
    """
    gain, surprise, hope, done, left = 0.0, 0.0, 0.0, 0, 0
    for period in range(len(tracked.spent) if count else 0):
        hope += proposals.hope[period]
        left += proposals.shifts[period]
    for period in range(len(tracked.spent)):
        spent, pain = tracked.spent[period], 0.0
        # Closing first frees the people whom the other site can then take without a search.
        first = int(count == 2 and proposals.rows[0, period] > tracked.plan[proposals.sites[0], period])
        for turn in range(count):
            site, new = proposals.sites[turn ^ first], proposals.rows[turn ^ first]
            old = tracked.plan[site]
            spent += cost_of_step(tracked, site, new, period) - cost_of_step(tracked, site, old, period)
            pain += shift_level(tracked, period, site, old[period], new[period], climate.radius)
        walk.tally[SHIFTED] = period + 1
        gained = _energy_gained(tracked, walk, period, spent, climate.stiffness) - pain
        if count:
            gain, hope = gain + gained, hope - proposals.hope[period]
            surprise += gained - proposals.hope[period]
            done, left = done + proposals.shifts[period], left - proposals.shifts[period]
            if done > 0 and left > 0 and can_undo(tracked.flows):
                to_come = surprise * left / done * (HASTE if surprise < 0 else 1.0)
                if gain + hope + to_come < needed - climate.tolerance * left / (left + done):
                    return False
    return gain > needed or not can_undo(tracked.flows)


@subroutine
def _keep(tracked: Tracked, proposals: Proposals, walk: Walk, count: int) -> None:
    stages, is_feasible = walk.stages, tracked.access.missed[0] == 0
    for index in range(count):
        site = proposals.sites[index]
        for period in range(len(tracked.spent)):
            tracked.plan[site, period] = proposals.rows[index, period]
        if not walk.is_unsaved[site]:
            walk.is_unsaved[site], walk.unsaved[int(walk.tally[UNSAVED])] = True, site
            walk.tally[UNSAVED] += 1
    for stage in range(len(tracked.budget)):
        stages[ENERGY, stage], stages[CREDIT, stage] = stages[NEW_ENERGY, stage], stages[NEW_CREDIT, stage]
        spent = tracked.spent[stage % len(tracked.spent)] = stages[NEW_SPENT, stage]
        money = left_after(tracked.budget[stage], spent)
        is_feasible &= money >= 0
        stages[VALUE, stage] = value_of(tracked.flows.purse, stage, money) if is_feasible else 0.0
    total = objective_of(tracked.weights, stages[VALUE])
    if is_feasible and total > walk.tally[BEST_VALUE]:
        for site in walk.unsaved[: int(walk.tally[UNSAVED])]:
            walk.is_unsaved[site] = False
            for period in range(len(tracked.spent)):
                walk.best[site, period] = tracked.plan[site, period]
        walk.tally[BEST_VALUE], walk.tally[UNSAVED] = total, 0


@subroutine
def _take_back(tracked: Tracked, proposals: Proposals, walk: Walk, count: int) -> None:
    undo(tracked.flows, tracked.change.shape[2] - 1)
    for index in range(count if tracked.access.cover.size else 0):
        site = proposals.sites[index]
        for period in range(int(walk.tally[SHIFTED])):
            shift_access(tracked.access, period, site, proposals.rows[index, period], tracked.plan[site, period])


@kernel
def anneal(tracked: Tracked, proposals: Proposals, walk: Walk, climate: Climate, tries: float) -> float:
    """Make up to this many tries in one climate. Returns how many were made."""
    flows, plan, sites, made = tracked.flows, tracked.plan, proposals.sites, 0.0
    flows.counts[WORK] = 0
    count = 0  # the first turn changes no site, and so values the plan in the new climate
    while True:
        flows.counts[NOTES] = 0
        for index in range(count):
            if not is_used(plan[sites[index]]):
                list_site(flows, sites[index])
        needed = climate.temperature * np.log(1 - uniform(proposals.chance)) if count else -np.inf
        if _try(tracked, proposals, walk, count, climate, needed):
            _keep(tracked, proposals, walk, count)
        else:
            _take_back(tracked, proposals, walk, count)
        for index in range(count):
            if not is_used(plan[sites[index]]):
                unlist_site(flows, sites[index])
        while True:
            if made >= tries or flows.counts[WORK] > SLICE:
                return made
            made += SIFTED_TRY
            flows.counts[WORK] += SIFTED_WORK
            if propose(
                proposals, plan, flows.site_start, flows.edge_area, flows.area_start, flows.area_end, flows.listed
            ):
                hope = priced_gain(proposals, plan)
                if hope >= 0 or (hope > -np.inf and hope > climate.tolerance * np.log(1 - uniform(proposals.chance))):
                    break
        made += 1
        count = 2 if sites[1] >= 0 else 1


@compiler
def prepare(network: Network, plan: Plan) -> None:
    Tracker.prepare()
    Lagrangian.prepare()
    prices = Prices(network.demand, np.ones(1))
    proposals = build_proposals(build_relaxation(network, np.ones(1)), prices, plan[0], [1.0], np.random.default_rng(0))
    anneal(build_tracked(network), proposals, build_walk(plan, np.ones(1)), Climate(1.0, 1.0, 1.0, 1), 0.0)
