"""Random changes to the rows of one site or two, sifted by what the relaxation's prices think of them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaloc.compiling import subroutine
from metaloc.compiling.random import RandomState, below, seeded, uniform
from metaloc_mcflp.bounds.relaxation import Prices, Relaxation
from metaloc_mcflp.model.arrays import Floats, Ints, Plan

#: The kinds of change. The first four change one site.
OPEN, CLOSE, RESIZE, RETIME, RELOCATE, EXCHANGE, PAIR = range(7)
#: How often a random site is drawn in search of an open one.
TRIES = 12


class Proposals(NamedTuple):
    movable: Ints  # the sites that may change
    is_movable: NDArray[np.bool_]
    odds: Floats  # [kind]: cumulative, ending in 1
    lowest: Ints  # [site]: the level that it has if nothing is done, or 0 if it may close
    initial: Ints
    change: Floats  # [site, period, from, to], inf where a step is not allowed or is over the budget by itself
    worth: Floats  # [site, period, level], at the prices
    price: Floats  # [period]
    chance: RandomState
    sites: Ints  # the proposal: two sites, the second -1 if only one changes
    rows: Ints  # and their new rows
    hope: Floats  # [period]: what it gains at the prices
    shifts: Ints  # [period]: how many services it starts or stops


def build_proposals(
    relaxation: Relaxation, prices: Prices, movable: Ints, odds: list[float], rng: np.random.Generator
) -> Proposals:
    sites, periods, _ = relaxation.worth.shape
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
        relaxation.worth,
        (relaxation.stage_weight * prices.money).reshape(-1, periods).sum(axis=0),
        seeded(rng),
        sites=np.zeros(2, np.int64),
        rows=np.zeros((2, periods), np.int64),
        hope=np.zeros(periods),
        shifts=np.zeros(periods, np.int64),
    )


@subroutine
def _open_site(proposals: Proposals, plan: Plan, period: int) -> int:
    for _ in range(TRIES):
        site: int = proposals.movable[below(proposals.chance, len(proposals.movable))]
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
    """Change one of the proposal's two rows."""
    site, row, chance = proposals.sites[index], proposals.rows[index], proposals.chance
    heads, level, lowest = (
        uniform(chance) < 0.5,
        1 + below(chance, proposals.worth.shape[2] - 1),
        proposals.lowest[site],
    )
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
    """Exchange the two rows: wholly, from the period on, up to it, or only where the sites have been changed."""
    sites, rows, form = proposals.sites, proposals.rows, below(proposals.chance, 6)
    first, end = period if form == 0 else 0, period + 1 if form == 1 else rows.shape[1]
    for at in range(first, end):
        rows[0, at], rows[1, at] = rows[1, at], rows[0, at]
        for index in range(2):
            if form == 2 and rows[index, at] == proposals.initial[sites[1 - index]]:
                rows[index, at] = proposals.initial[sites[index]]
            rows[index, at] = max(rows[index, at], proposals.lowest[sites[index]])


@subroutine
def propose(
    proposals: Proposals,
    plan: Plan,
    site_start: Ints,
    edge_area: NDArray[np.uint32],
    area_start: Ints,
    area_end: Ints,
    listed: Ints,
) -> bool:
    """Draw a proposal. Returns False if none came of it. A neighbour is a site in use that shares a random area."""
    chance, sites, periods = proposals.chance, proposals.sites, plan.shape[1]
    kind, draw, period = 0, uniform(chance), below(chance, periods)
    while draw >= proposals.odds[kind]:
        kind += 1
    site = sites[0] = proposals.movable[below(chance, len(proposals.movable))]
    other = -1
    if kind == RELOCATE or (kind == PAIR and uniform(chance) < 0.5):
        edges = site_start[site + 1] - site_start[site]
        if edges == 0:
            return False
        area = edge_area[site_start[site] + below(chance, edges)]
        if area_end[area] == area_start[area]:
            return False
        other = listed[area_start[area] + below(chance, area_end[area] - area_start[area]), 1]
        if not proposals.is_movable[other]:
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
        _edit(proposals, index, below(chance, RETIME + 1) if kind == PAIR else kind, period)
    return True


@subroutine
def priced_gain(proposals: Proposals, plan: Plan) -> float:
    """What the proposal gains at the prices, or -inf if it is not allowed or leaves one of its sites as it is."""
    total = 0.0
    for period in range(plan.shape[1]):
        proposals.hope[period], proposals.shifts[period] = 0.0, 0
    for index in range(2 if proposals.sites[1] >= 0 else 1):
        site, differs = proposals.sites[index], False
        old_before = new_before = proposals.initial[site]
        for period in range(plan.shape[1]):
            old, new = plan[site, period], proposals.rows[index, period]
            old_cost = proposals.change[site, period, old_before, old]
            new_cost = proposals.change[site, period, new_before, new]
            if new_cost == np.inf:
                return -np.inf
            gain = proposals.worth[site, period, new] - proposals.worth[site, period, old]
            gain += proposals.price[period] * (old_cost - new_cost) if old_cost < np.inf else np.inf
            proposals.hope[period] += gain
            proposals.shifts[period] += abs(new - old)
            total += gain
            old_before, new_before, differs = old, new, differs or old != new
        if not differs:
            return -np.inf
    return total
