"""Random changes to the rows of one site or two, and what the Lagrangian prices estimate that they gain.

The seven kinds of change, each at a random period:

    OPEN       Raise a site to a random level, from the period on.
    CLOSE      Lower a site as far as it may go, from the period on or throughout.
    RESIZE     Raise a site to a random level from the period on, or lower it to that level.
    RETIME     Make one of a site's steps a period earlier or later.
    RELOCATE   Exchange levels with a neighbour: a site in use that shares an area with it.
    EXCHANGE   Exchange levels with an open site anywhere.
    PAIR       Make one of the first four changes at a site, and another at a neighbour or at an open site anywhere.
"""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import subroutine
from metaloc.compiling.random import RandomState, below, seeded, uniform
from metaloc_mcflp.bounds.relaxation import Relaxation
from metaloc_mcflp.evaluation.incremental.flows import Flows
from metaloc_mcflp.model.arrays import Bools, Floats, Ints, Plan

OPEN, CLOSE, RESIZE, RETIME, RELOCATE, EXCHANGE, PAIR = range(7)
#: An exchange takes the periods from the drawn one on, or those up to it, or all of them but with each site's initial
#: level in the place of the other's. With the remaining odds, out of FORMS, it takes the whole rows.
ONWARDS, UP_TO, CHANGES_ONLY, FORMS = 0, 1, 2, 6
#: How often a random site is drawn in search of an open one.
MOST_DRAWS = 12
NO_SITE = -1


class Proposals(NamedTuple):
    # What is read:
    movable: Ints  # [index]: the sites that may change
    is_movable: Bools  # [site]
    odds: Floats  # [kind]: cumulative, ending in 1
    lowest: Ints  # [site]: its initial level, or 0 if it may close
    initial: Ints  # [site]
    change: Floats  # [site, period, from, to]: inf where a step is not allowed or is over the budget by itself
    profit: Floats  # [site, period, level]: at the prices
    price: Floats  # [period]: of money
    # What is written:
    random: RandomState
    sites: Ints  # [2]: the proposal's sites. The second is NO_SITE if only one changes.
    rows: Ints  # [2, period]: their new levels
    estimate: Floats  # [period]: the proposal's estimated gain
    shifts: Ints  # [period]: how many services it starts or stops


def build_proposals(
    relaxation: Relaxation, price: Floats, movable: Ints, odds: list[float], rng: np.random.Generator
) -> Proposals:
    """`price[period]` is that of money, and `odds[kind]` need not add up to 1."""
    sites, periods, _ = relaxation.profit.shape
    is_movable, cumulative = np.zeros(sites, bool), np.cumsum(odds, dtype=float)
    is_movable[movable] = True
    may_close = np.isfinite(relaxation.change[:, :, 1:, 0]).any(axis=(1, 2))
    return Proposals(
        movable,
        is_movable,
        cumulative / cumulative[-1],
        np.where(may_close, 0, relaxation.initial),
        relaxation.initial,
        relaxation.change,
        relaxation.profit,
        price,
        seeded(rng),
        sites=np.zeros(2, np.int64),
        rows=np.zeros((2, periods), np.int64),
        estimate=np.zeros(periods),
        shifts=np.zeros(periods, np.int64),
    )


@subroutine
def _open_site(proposals: Proposals, plan: Plan, period: int) -> int:
    """A random movable site, which is open in the period unless very few are."""
    for _ in range(MOST_DRAWS):
        site: int = proposals.movable[below(proposals.random, len(proposals.movable))]
        if plan[site, period] > 0:
            break
    return site


@subroutine
def _retime(row: Ints, initial: int, period: int, earlier: bool) -> None:
    """Shift the first step from this period on, or else the last before it, by one period."""
    step = -1
    for at in range(len(row)):
        if step < period and row[at] != (row[at - 1] if at > 0 else initial):
            step = at
    if step > 0 and earlier:
        row[step - 1] = row[step]
    elif step >= 0:
        row[step] = row[step - 1] if step > 0 else initial


@subroutine
def _edit(proposals: Proposals, index: int, kind: int, period: int) -> None:
    """Make one of the first four kinds of change to `proposals.rows[index]`."""
    site, row, random = proposals.sites[index], proposals.rows[index], proposals.random
    heads = uniform(random) < 0.5  # a coin that chooses between the two forms of a kind
    level, lowest = 1 + below(random, proposals.profit.shape[2] - 1), proposals.lowest[site]
    if kind == RETIME:
        _retime(row, proposals.initial[site], period, heads)
        return
    is_raised, may_close = level > row[period], proposals.change[site, period, 1, 0] < np.inf
    for at in range(len(row)):
        if kind == CLOSE:
            if at >= period or heads or not may_close:
                row[at] = lowest
        elif kind == OPEN or is_raised:
            if at >= period:
                row[at] = max(row[at], level)
        elif at <= period or heads:
            row[at] = max(min(row[at], level), lowest)


@subroutine
def _exchange(proposals: Proposals, period: int) -> None:
    """Exchange the two `proposals.rows`, in one of the FORMS."""
    sites, rows, form = proposals.sites, proposals.rows, below(proposals.random, FORMS)
    first, end = period if form == ONWARDS else 0, period + 1 if form == UP_TO else rows.shape[1]
    for at in range(first, end):
        rows[0, at], rows[1, at] = rows[1, at], rows[0, at]
        for index in range(2):
            if form == CHANGES_ONLY and rows[index, at] == proposals.initial[sites[1 - index]]:
                rows[index, at] = proposals.initial[sites[index]]
            rows[index, at] = max(rows[index, at], proposals.lowest[sites[index]])


@subroutine
def _neighbour(proposals: Proposals, flows: Flows, site: int) -> int:
    """A random site in use that shares a random area with this one, or NO_SITE if the draw gives none that may move."""
    graph = flows.graph
    edges = graph.site_start[site + 1] - graph.site_start[site]
    if edges == 0:
        return NO_SITE
    area = graph.edge_area[graph.site_start[site] + below(proposals.random, edges)]
    links = flows.links_end[area] - graph.area_start[area]
    if links == 0:
        return NO_SITE
    other: int = flows.links[graph.area_start[area] + below(proposals.random, links)].site
    return other if proposals.is_movable[other] else NO_SITE


@subroutine
def propose(proposals: Proposals, plan: Plan, flows: Flows) -> bool:
    """Draw a change of the `plan` into `proposals.sites` and `proposals.rows`. Returns False if the draw gave none."""
    random, sites, periods = proposals.random, proposals.sites, plan.shape[1]
    kind, draw, period = 0, uniform(random), below(random, periods)
    while draw >= proposals.odds[kind]:
        kind += 1
    site = sites[0] = proposals.movable[below(random, len(proposals.movable))]
    other = NO_SITE
    if kind == RELOCATE or (kind == PAIR and uniform(random) < 0.5):
        other = _neighbour(proposals, flows, site)
        if other == NO_SITE:
            return False
    elif kind > RETIME:
        other = _open_site(proposals, plan, period)
    if other == site:
        return False
    sites[1] = other
    for at in range(periods):
        proposals.rows[0, at], proposals.rows[1, at] = plan[site, at], plan[other, at]
    if kind in (RELOCATE, EXCHANGE):
        _exchange(proposals, period)
        return True
    for index in range(2 if kind == PAIR else 1):
        _edit(proposals, index, below(random, RETIME + 1) if kind == PAIR else kind, period)
    return True


@subroutine
def estimate_gain(proposals: Proposals, plan: Plan) -> float:
    """The proposal's gain in profit at the prices. It also writes `proposals.estimate` and `proposals.shifts`.

    It is -inf if the proposal is not allowed, or if it leaves one of its sites as it is.
    """
    total = 0.0
    for period in range(plan.shape[1]):
        proposals.estimate[period], proposals.shifts[period] = 0.0, 0
    for index in range(2 if proposals.sites[1] != NO_SITE else 1):
        site, differs = proposals.sites[index], False
        old_before = new_before = proposals.initial[site]
        for period in range(plan.shape[1]):
            old, new = plan[site, period], proposals.rows[index, period]
            old_cost = proposals.change[site, period, old_before, old]
            new_cost = proposals.change[site, period, new_before, new]
            if new_cost == np.inf:
                return -np.inf
            gain = proposals.profit[site, period, new] - proposals.profit[site, period, old]
            gain += proposals.price[period] * (old_cost - new_cost) if old_cost < np.inf else np.inf
            proposals.estimate[period] += gain
            proposals.shifts[period] += abs(new - old)
            total += gain
            old_before, new_before, differs = old, new, differs or old != new
        if not differs:
            return -np.inf
    return total
