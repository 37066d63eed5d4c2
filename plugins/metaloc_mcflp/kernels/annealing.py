"""Simulated annealing over small changes, each valued by repairing the flows around it.

Budgets are soft on the way (see `value_with_credit`), and only a plan that fits them is kept as the best.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaloc.compiling import kernel, subroutine
from metaloc_mcflp.kernels.chance import uniform
from metaloc_mcflp.kernels.local_flow import NOTES, WORK, can_undo, list_site, undo, unlist_site
from metaloc_mcflp.kernels.network import left_after
from metaloc_mcflp.kernels.proposals import Proposals, priced_gain, propose
from metaloc_mcflp.kernels.purse import value_of, value_with_credit
from metaloc_mcflp.kernels.tracking import SLICE, Tracked, cost_of_step, is_used, shift_level
from metaloc_mcflp.model.arrays import Floats, Ints, Plan

#: A proposal that is not tried counts as this share of a try, and as this much work.
SIFTED_TRY, SIFTED_WORK = 0.01, 10
#: When a try starts worse than the prices promised, this share of that is expected to recur.
HASTE = 0.5
#: The rows of `Walk.periods`. The first four are for the present plan, and the rest for the proposal.
PRICE, ENERGY, CREDIT, VALUE, NEW_ENERGY, NEW_CREDIT, NEW_SPENT = range(7)
#: The places in `Walk.tally`.
BEST_VALUE, UNSAVED = range(2)


class Climate(NamedTuple):
    temperature: float
    stiffness: float  # of the budgets
    tolerance: float  # a proposal that loses this much at the prices is tried 1 time in e
    radius: int  # of the searches that repair the flows


class Walk(NamedTuple):
    periods: Floats  # [PRICE to NEW_SPENT, period]. VALUE is -inf where the period is overspent.
    best: Plan
    unsaved: Ints  # the sites that may differ from the best plan
    is_unsaved: NDArray[np.bool_]
    tally: Floats


def build_walk(plan: Plan, price: Floats) -> Walk:
    periods = np.zeros((NEW_SPENT + 1, len(price)))
    periods[PRICE] = price
    return Walk(periods, plan.copy(), np.zeros(len(plan), np.int64), np.zeros(len(plan), bool), np.array([-np.inf, 0]))


@subroutine
def _try(tracked: Tracked, proposals: Proposals, walk: Walk, count: int, climate: Climate, needed: float) -> bool:
    """Change the flows for the proposal's `count` sites. Returns whether that gains the energy `needed`.

    The prices' errors in one period tend to recur in the next, so a poor start ends the try early.
    """
    periods, gain, surprise, hope, done, left = walk.periods, 0.0, 0.0, 0.0, 0, 0
    for period in range(len(tracked.spent) if count else 0):
        hope += proposals.hope[period]
        left += proposals.shifts[period]
    for period in range(len(tracked.spent)):
        spent = tracked.spent[period]
        # Closing first frees the people whom the other site can then take without a search.
        first = int(count == 2 and proposals.rows[0, period] > tracked.plan[proposals.sites[0], period])
        for turn in range(count):
            site, new = proposals.sites[turn ^ first], proposals.rows[turn ^ first]
            old = tracked.plan[site]
            spent += cost_of_step(tracked, site, new, period) - cost_of_step(tracked, site, old, period)
            shift_level(tracked, period, site, old[period], new[period], climate.radius)
        money, price = tracked.budget[period] - spent, periods[PRICE, period]
        energy, credit = value_with_credit(tracked.flows.purse, period, money, price, climate.stiffness)
        periods[NEW_ENERGY, period], periods[NEW_CREDIT, period], periods[NEW_SPENT, period] = energy, credit, spent
        if count:
            gain, hope = gain + energy - periods[ENERGY, period], hope - proposals.hope[period]
            surprise += energy - periods[ENERGY, period] - proposals.hope[period]
            done, left = done + proposals.shifts[period], left - proposals.shifts[period]
            if done > 0 and left > 0 and can_undo(tracked.flows):
                to_come = surprise * left / done * (HASTE if surprise < 0 else 1.0)
                if gain + hope + to_come < needed - climate.tolerance * left / (left + done):
                    return False
    return gain > needed or not can_undo(tracked.flows)


@subroutine
def _keep(tracked: Tracked, proposals: Proposals, walk: Walk, count: int) -> None:
    periods, total = walk.periods, 0.0
    for index in range(count):
        site = proposals.sites[index]
        for period in range(len(tracked.spent)):
            tracked.plan[site, period] = proposals.rows[index, period]
        if not walk.is_unsaved[site]:
            walk.is_unsaved[site], walk.unsaved[int(walk.tally[UNSAVED])] = True, site
            walk.tally[UNSAVED] += 1
    for period in range(len(tracked.spent)):
        periods[ENERGY, period], periods[CREDIT, period] = periods[NEW_ENERGY, period], periods[NEW_CREDIT, period]
        tracked.spent[period] = periods[NEW_SPENT, period]
        money = left_after(tracked.budget[period], tracked.spent[period])
        periods[VALUE, period] = value_of(tracked.flows.purse, period, money) if money >= 0 else -np.inf
        total += periods[VALUE, period]
    if total > walk.tally[BEST_VALUE]:
        for site in walk.unsaved[: int(walk.tally[UNSAVED])]:
            walk.is_unsaved[site] = False
            for period in range(len(tracked.spent)):
                walk.best[site, period] = tracked.plan[site, period]
        walk.tally[BEST_VALUE], walk.tally[UNSAVED] = total, 0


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
            undo(flows, tracked.change.shape[2] - 1)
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
