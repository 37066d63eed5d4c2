"""Beam search through the periods over the levels of the free sites.

A state's score is its exact value so far plus the outlook's estimate of its future. Within a period the sites step
one after another, and the worst states are dropped whenever there are too many.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaloc.compiling import kernel, subroutine
from metaloc_mcflp.evaluation.cached import SLICE, Curves, effort, set_level, trace_curve, value_at
from metaloc_mcflp.evaluation.network import left_after
from metaloc_mcflp.model.arrays import Floats, Ints
from metaloc_mcflp.model.rules import ROUNDING
from metaloc_mcflp.search.beam.pricing import Outlook, ideal_service_spend

BINS = 64
#: Of plans that serve equally, the one that builds least wins by this little. It leaves room for later changes.
THRIFT = 1e-12


class Beam(NamedTuple):
    """The finished states of each period. Row 0 holds the existing levels."""

    levels: NDArray[np.int8]  # [period + 1, state, site]
    value: Floats  # [period + 1, state]
    parent: Ints  # [period + 1, state]
    size: Ints  # [period + 1]


class Pool(NamedTuple):
    """Half-finished states in two buffers: each site's steps lead from one to the other."""

    origin: Ints  # [buffer, state]: the finished state it grew from
    trail: Ints  # [buffer, state]: its last step in `trails`, or -1
    worth: Floats  # [buffer, state]
    spent: Floats  # [buffer, state]
    score: Floats  # [state]
    sorting: Floats
    trails: Ints  # [step, (step before, site, level)], for the steps that change a level
    cheapest: Floats  # [site, level]: the least that the site's step can cost
    squeeze: Floats  # [bin of spending]: value lost, beyond the price, by leaving too little for service
    slots: Ints  # a hash table of the period's finished states


def build_beam(outlook: Outlook, initial: Ints, width: int) -> tuple[Beam, Pool]:
    periods, sites, levels, _ = outlook.change.shape
    rows = (periods + 1, width)
    beam = Beam(
        np.empty((*rows, sites), np.int8), np.empty(rows), np.empty(rows, np.int64), np.zeros(periods + 1, np.int64)
    )
    beam.levels[0, 0], beam.value[0, 0], beam.size[0] = initial[outlook.free], 0.0, 1
    room = 2 * width + levels
    origin, trail = np.empty((2, 2, room), np.int64)
    worth, spent = np.empty((2, 2, room))
    score, sorting = np.empty((2, room))
    trails, slots = np.empty((sites * width + room, 3), np.int64), np.empty(2 << width.bit_length(), np.int64)
    return beam, Pool(
        origin, trail, worth, spent, score, sorting, trails, np.empty((sites, levels)), np.empty(BINS + 2), slots
    )


@subroutine
def _nth_largest(values: Floats, count: int, nth: int) -> float:
    """Hoare's selection, which reorders the values."""
    low, high = 0, count - 1
    while low < high:
        pivot, left, right = values[nth], low, high
        while left <= right:
            while values[left] > pivot:
                left += 1
            while values[right] < pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        if right < nth:
            low = left
        if nth < left:
            high = right
    return float(values[nth])


@subroutine
def _keep_best(pool: Pool, side: int, count: int, width: int) -> float:
    """Keep `width` of the states in this buffer, and return the lowest score among them."""
    for state in range(count):
        pool.sorting[state] = pool.score[state]
    floor = _nth_largest(pool.sorting, count, width - 1)
    ties, kept = 0, 0
    for state in range(width):
        ties += pool.sorting[state] == floor
    for state in range(count):
        tied = pool.score[state] == floor and ties > 0
        ties -= tied
        keep = tied | (pool.score[state] > floor)
        pool.origin[side, kept], pool.trail[side, kept] = pool.origin[side, state], pool.trail[side, state]
        pool.worth[side, kept], pool.spent[side, kept] = pool.worth[side, state], pool.spent[side, state]
        pool.score[kept] = pool.score[state]
        kept += keep
    return floor


@subroutine
def _tabulate_squeeze(outlook: Outlook, pool: Pool, period: int, budget: float) -> None:
    spent, value, price = outlook.curve_spent[period], outlook.curve_value[period], outlook.price[period]
    ideal, corner = ideal_service_spend(outlook, period), 0
    for index in range(BINS, -1, -1):
        money = min(ideal, budget * (BINS - index) / BINS)
        while corner < outlook.corners[period] and spent[corner + 1] <= money:
            corner += 1
        served = value[corner]
        if corner < outlook.corners[period]:
            served += (value[corner + 1] - served) * (money - spent[corner]) / (spent[corner + 1] - spent[corner])
        pool.squeeze[index] = served - price * money
    pool.squeeze[BINS + 1] = pool.squeeze[BINS]
    for index in range(BINS + 1, -1, -1):
        pool.squeeze[index] = pool.squeeze[0] - pool.squeeze[index]


@subroutine
def _open_pool(outlook: Outlook, beam: Beam, pool: Pool, period: int) -> None:
    for site in range(len(outlook.free)):
        for before in range(pool.cheapest.shape[1]):
            cheapest = np.inf
            for cost in outlook.change[period, site, before]:
                cheapest = min(cheapest, cost)
            pool.cheapest[site, before] = cheapest
    for state in range(beam.size[period]):
        worth, spent = beam.value[period, state], outlook.fixed[period]
        for site in range(len(outlook.free)):
            worth += outlook.leaving[period, site, beam.levels[period, state, site]]
            spent += pool.cheapest[site, beam.levels[period, state, site]]
        pool.origin[0, state], pool.trail[0, state], pool.worth[0, state], pool.spent[0, state] = (
            state,
            -1,
            worth,
            spent,
        )


@subroutine
def _step_site(
    outlook: Outlook, beam: Beam, pool: Pool, period: int, site: int, side: int, count: int, budget: float
) -> int:
    """Grow the states in one buffer by every step of the site, into the other. Returns how many are kept.

    A new state's `trail` holds, for now, its old trail and its new level in one number.
    """
    width, price, arriving = beam.value.shape[1], outlook.price[period], outlook.arriving[period, site]
    grown, floor, other, per_bin = 0, -np.inf, 1 - side, BINS / (budget + 1e-300)
    for state in range(count):
        before = beam.levels[period, pool.origin[side, state], site]
        steps = outlook.change[period, site, before]
        worth = pool.worth[side, state] - outlook.leaving[period, site, before]
        committed = pool.spent[side, state] - pool.cheapest[site, before]
        for level in range(len(arriving)):
            new_worth, spent = worth + arriving[level] - price * steps[level], committed + steps[level]
            if (new_worth > floor) & (spent <= budget * (1 + ROUNDING)):
                place = max(0.0, spent * per_bin)
                low = int(place)
                score = new_worth - pool.squeeze[low] - (place - low) * (pool.squeeze[low + 1] - pool.squeeze[low])
                pool.origin[other, grown], pool.trail[other, grown] = (
                    pool.origin[side, state],
                    pool.trail[side, state] * 128 + level,
                )
                pool.worth[other, grown], pool.spent[other, grown], pool.score[grown] = new_worth, spent, score
                grown += score > floor
        if grown >= 2 * width or (state == count - 1 and grown > width):
            floor, grown = _keep_best(pool, other, grown, width), width
    return grown


@subroutine
def _record_steps(beam: Beam, pool: Pool, period: int, site: int, side: int, count: int, recorded: int) -> int:
    for state in range(count):
        trail, level = pool.trail[side, state] >> 7, pool.trail[side, state] & 127
        if level != beam.levels[period, pool.origin[side, state], site]:
            pool.trails[recorded, 0], pool.trails[recorded, 1], pool.trails[recorded, 2] = trail, site, level
            trail, recorded = recorded, recorded + 1
        pool.trail[side, state] = trail
    return recorded


@subroutine
def _find_slot(beam: Beam, pool: Pool, row: int, levels: NDArray[np.int8]) -> int:
    """The slot of the finished state with these levels, or else an empty one."""
    key = 0
    for level in levels:
        key = (key + level) * 0x5851F42D4C957F2D
    slot = (key >> 32) & (len(pool.slots) - 1)
    while pool.slots[slot] >= 0:
        differences = 0
        for site in range(len(levels)):
            differences += beam.levels[row, pool.slots[slot], site] != levels[site]
        if differences == 0:
            break
        slot = (slot + 1) & (len(pool.slots) - 1)
    return slot


@kernel
def finish(curves: Curves, outlook: Outlook, beam: Beam, pool: Pool, period: int, left: int) -> int:
    """Value the grown states exactly, keeping the best of those with the same levels. Returns how many are left."""
    row, size, side = period + 1, beam.size[period + 1], len(outlook.free) % 2
    until = effort(curves) + SLICE
    while left > 0 and effort(curves) <= until:
        state = left = left - 1
        origin, levels, trail = pool.origin[side, state], beam.levels[row, size], pool.trail[side, state]
        for site in range(len(levels)):
            levels[site] = beam.levels[period, origin, site]
        while trail >= 0:
            levels[pool.trails[trail, 1]] = pool.trails[trail, 2]
            trail = pool.trails[trail, 0]
        for site in range(len(levels)):
            if curves.levels[period, outlook.free[site]] != levels[site]:
                set_level(curves, period, outlook.free[site], levels[site])
        money = max(0.0, left_after(curves.network.budget[period], pool.spent[side, state]))
        served = value_at(curves, trace_curve(curves, period, money), money)
        value = beam.value[period, origin] + served * (1 + THRIFT * money / (curves.network.budget[period] + 1e-300))
        slot = _find_slot(beam, pool, row, levels)
        if pool.slots[slot] < 0:
            pool.slots[slot], beam.value[row, size] = size, -np.inf
            size += 1
        if value > beam.value[row, pool.slots[slot]]:
            beam.value[row, pool.slots[slot]], beam.parent[row, pool.slots[slot]] = value, origin
    beam.size[row] = size
    return left


@kernel
def grow(outlook: Outlook, beam: Beam, pool: Pool, period: int, budget: float, order: Ints) -> int:
    """Step all the free sites, in this order. Returns the number of states for `finish`."""
    pool.slots[:] = -1
    _tabulate_squeeze(outlook, pool, period, budget)
    _open_pool(outlook, beam, pool, period)
    side, count, recorded = 0, beam.size[period], 0
    for site in order:
        count = _step_site(outlook, beam, pool, period, site, side, count, budget)
        side = 1 - side
        recorded = _record_steps(beam, pool, period, site, side, count, recorded)
    return int(count)
