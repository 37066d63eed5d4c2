"""The beam's states, and the two kernels that take it through one period.

`grow` lets the free sites step one after another, and drops the worst partial states whenever there are too many. A
partial state's score is its exact value up to the last period, plus the values to go, less the service loss. `finish`
then values the remaining states exactly.

The *service loss* is for spending so much on steps that too little money is left for serving people. It is the value
that is lost then, beyond what the price of that money already accounts for.
"""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import kernel, subroutine
from metaloc_mcflp.evaluation.cached import MIXER, WORK_PER_CALL, Curves, value_with_levels, work_done
from metaloc_mcflp.evaluation.network import left_after
from metaloc_mcflp.model.arrays import Floats, Ints, Levels, Records, record
from metaloc_mcflp.model.rules import ROUNDING
from metaloc_mcflp.search.beam.pricing import Outlook, ideal_outlay

#: The service loss is tabulated at this many equal parts of the budget, and interpolated between them.
BINS = 64
#: Of states that serve equally, the one that builds least wins by this share. It leaves room for later changes.
TIE_BREAK = 1e-12
NONE = -1
#: A partial state grew from the state `origin` of the period before. `trail` is its last entry in the list of steps, or
#: NONE, and `level` is that of the site that stepped last. Its `score` is its `value` less the service loss. In
#: `spent`, the sites that have not yet stepped count with their cheapest step.
PARTIAL = record(origin=int, trail=int, level=int, value=float, spent=float, score=float)
#: A `site` went to a new `level`, after the step with the index `previous`. Partial states share their earlier steps.
STEP = record(previous=int, site=int, level=int)


class Beam(NamedTuple):
    """The finished states of each period. Row 0 holds the initial levels."""

    levels: Levels  # [period + 1, state, free site]
    value: Floats  # [period + 1, state]: of all the periods so far
    parent: Ints  # [period + 1, state]: the state in the row before
    size: Ints  # [period + 1]: how many states there are


class Pool(NamedTuple):
    """The working space for one period."""

    partial: Records  # [buffer, state]: PARTIAL. Each site's steps lead from one of the two buffers to the other.
    steps: Records  # [index]: STEP
    scores: Floats  # [state]: a copy that selection reorders
    cheapest: Floats  # [free site, level]: the least that a step from this level can cost
    service_loss: Floats  # [bin]: by the money spent on steps
    slots: Ints  # [slot]: a hash table of the period's finished states, NONE where it is empty


def build_beam(outlook: Outlook, initial: Ints, width: int) -> tuple[Beam, Pool]:
    """`initial[site]` is for all the sites."""
    periods, sites, levels, _ = outlook.change.shape
    rows, size, most = (periods + 1, width), np.zeros(periods + 1, np.int64), 2 * width + levels
    beam = Beam(np.empty((*rows, sites), np.int8), np.empty(rows), np.empty(rows, np.int64), size)
    beam.levels[0, 0], beam.value[0, 0], beam.size[0] = initial[outlook.free], 0.0, 1
    partial, steps = np.empty((2, most), PARTIAL), np.empty(sites * width + most, STEP)
    slots = np.empty(2 << width.bit_length(), np.int64)
    return beam, Pool(partial, steps, np.empty(most), np.empty((sites, levels)), np.empty(BINS + 2), slots)


@subroutine
def _nth_largest(values: Floats, count: int, nth: int) -> float:
    """Among the first `count` values, counting from 0. It is quickselect (Hoare, 1961), which reorders them."""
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
def _keep_best(states: Records, scores: Floats, count: int, width: int) -> float:
    """Move the best `width` of `count` partial states to the front, in their order. Returns their lowest score."""
    for index in range(count):
        scores[index] = states[index].score
    threshold = _nth_largest(scores, count, width - 1)
    ties, kept = 0, 0
    for index in range(width):
        ties += scores[index] == threshold
    for index in range(count):
        score = states[index].score
        is_tied = score == threshold and ties > 0
        ties -= is_tied
        states[kept] = states[index]
        kept += is_tied | (score > threshold)  # the others are overwritten, which is quicker than a branch
    return threshold


@subroutine
def _tabulate_service_loss(outlook: Outlook, period: int, budget: float, loss: Floats) -> None:
    """Write `loss[bin]`, from the curve of the current plan."""
    corners, last, ideal, corner = (
        outlook.corners[period],
        outlook.last_corner[period],
        ideal_outlay(outlook, period),
        0,
    )
    for index in range(BINS, -1, -1):
        money = min(ideal, budget * (BINS - index) / BINS)
        while corner < last and corners[corner + 1].spent <= money:
            corner += 1
        served = corners[corner].value
        if corner < last:
            start, end = corners[corner], corners[corner + 1]
            served += (end.value - start.value) * (money - start.spent) / (end.spent - start.spent)
        loss[index] = served - outlook.price[period] * money
    loss[BINS + 1] = loss[BINS]
    for index in range(BINS + 1, -1, -1):
        loss[index] = loss[0] - loss[index]


@subroutine
def _start_period(outlook: Outlook, beam: Beam, pool: Pool, period: int) -> None:
    """Write `pool.cheapest`, and make each state of the period before a partial state in the first buffer."""
    for site in range(len(outlook.free)):
        for before in range(pool.cheapest.shape[1]):
            cheapest = np.inf
            for cost in outlook.change[period, site, before]:
                cheapest = min(cheapest, cost)
            pool.cheapest[site, before] = cheapest
    for origin in range(beam.size[period]):
        value, spent = beam.value[period, origin], outlook.fixed[period]
        for site, level in enumerate(beam.levels[period, origin]):
            value += outlook.before_step[period, site, level]
            spent += pool.cheapest[site, level]
        state = pool.partial[0, origin]
        state.origin, state.trail, state.value, state.spent = origin, NONE, value, spent


@subroutine
def _step_site(
    outlook: Outlook, beam: Beam, pool: Pool, period: int, site: int, buffer: int, count: int, budget: float
) -> int:
    """Extend `count` partial states by every step of the site, into the other buffer. Returns how many are kept."""
    width, price, after_step = beam.value.shape[1], outlook.price[period], outlook.after_step[period, site]
    grown, loss, bins_per_unit = pool.partial[1 - buffer], pool.service_loss, BINS / (budget + 1e-300)
    size, threshold = 0, -np.inf
    for index in range(count):
        old = pool.partial[buffer, index]
        origin, trail, before = old.origin, old.trail, beam.levels[period, old.origin, site]
        costs = outlook.change[period, site, before]
        value_of_others = old.value - outlook.before_step[period, site, before]
        spent_by_others = old.spent - pool.cheapest[site, before]
        for level in range(len(costs)):
            value, spent = value_of_others + after_step[level] - price * costs[level], spent_by_others + costs[level]
            if (value > threshold) & (spent <= budget * (1 + ROUNDING)):
                place = max(0.0, spent * bins_per_unit)
                low = int(place)
                score = value - loss[low] - (place - low) * (loss[low + 1] - loss[low])
                new = grown[size]
                new.origin, new.trail, new.level = origin, trail, level
                new.value, new.spent, new.score = value, spent, score
                size += score > threshold
        if size >= 2 * width or (index == count - 1 and size > width):
            threshold, size = _keep_best(grown, pool.scores, size, width), width
    return size


@kernel
def grow(outlook: Outlook, beam: Beam, pool: Pool, period: int, budget: float, order: Ints) -> int:
    """From the states of the period before, let all the free sites step, in this `order` of their indices.

    It writes to the `pool`, and returns the number of partial states that are left there for `finish`.
    """
    pool.slots[:] = NONE
    _tabulate_service_loss(outlook, period, budget, pool.service_loss)
    _start_period(outlook, beam, pool, period)
    buffer, count, recorded = 0, beam.size[period], 0
    for site in order:
        count = _step_site(outlook, beam, pool, period, site, buffer, count, budget)
        buffer = 1 - buffer
        for index in range(count):
            state = pool.partial[buffer, index]
            if state.level != beam.levels[period, state.origin, site]:
                step = pool.steps[recorded]
                step.previous, step.site, step.level = state.trail, site, state.level
                state.trail = recorded
                recorded += 1
    return int(count)


@subroutine
def _find_slot(slots: Ints, finished: Levels, levels: Levels) -> int:
    """The slot of the state in `finished[state, site]` that has these levels, or else an empty slot."""
    key = 0
    for level in levels:
        key = (key + level) * MIXER
    slot = (key >> 32) & (len(slots) - 1)
    while slots[slot] != NONE:
        differences = 0
        for site in range(len(levels)):
            differences += finished[slots[slot], site] != levels[site]
        if differences == 0:
            break
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@kernel
def finish(curves: Curves, outlook: Outlook, beam: Beam, pool: Pool, period: int, left: int) -> int:
    """Value the `left` partial states exactly, and write them to the period's row of the `beam`.

    Of states with the same levels, it keeps the best. Returns how many are still left: call it again until none are.
    """
    row, size, budget = period + 1, beam.size[period + 1], curves.network.budget[period]
    until = work_done(curves) + WORK_PER_CALL
    while left > 0 and work_done(curves) <= until:
        left -= 1
        state, levels = pool.partial[len(outlook.free) % 2, left], beam.levels[row, size]
        origin, trail = state.origin, state.trail
        for site in range(len(levels)):
            levels[site] = beam.levels[period, origin, site]
        while trail != NONE:
            step = pool.steps[trail]
            levels[step.site], trail = step.level, step.previous
        served = value_with_levels(curves, period, outlook.free, levels, state.spent)
        money = max(0.0, left_after(budget, state.spent))
        value = beam.value[period, origin] + served * (1 + TIE_BREAK * money / (budget + 1e-300))
        slot = _find_slot(pool.slots, beam.levels[row], levels)
        if pool.slots[slot] == NONE:
            pool.slots[slot], beam.value[row, size] = size, -np.inf
            size += 1
        if value > beam.value[row, pool.slots[slot]]:
            beam.value[row, pool.slots[slot]], beam.parent[row, pool.slots[slot]] = value, origin
    beam.size[row] = size
    return left
