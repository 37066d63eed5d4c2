"""The best swap of one median, from the gain, loss and extra terms of Resende and Werneck (2007).

A swap's profit is gain[new] - loss[old] + extra[old, new]. A node adds to these only for candidates nearer than its
second-nearest median, so it walks a short part of its list of neighbours.
"""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import kernel, subroutine
from metaloc_pmedian.tree import Floats, Ints


class Tables(NamedTuple):
    neighbours: Ints  # [node, rank], the nearest first
    away: Floats  # [node, rank]
    slot: Ints  # [node]: its place among the medians, or -1
    nearest: Ints  # [node]: the slot of its median
    reach: Ints  # [node]: the rank of its second-nearest median
    gain: Floats  # [node]
    loss: Floats  # [slot]
    extra: Floats  # [slot, node], all 0 between calls


def build_tables(distance: Floats, medians: int) -> Tables:
    nodes = len(distance)
    neighbours = np.argsort(distance, kind="stable")
    slot, nearest, reach = np.zeros((3, nodes), np.int64)
    away = np.take_along_axis(distance, neighbours, axis=1)
    return Tables(
        neighbours, away, slot, nearest, reach, np.zeros(nodes), np.zeros(medians), np.zeros((medians, nodes))
    )


@subroutine
def _add_terms(tables: Tables, node: int) -> float:
    """Returns the node's distance to its median. With one median, the farthest node stands in for the second."""
    neighbours, away, last = tables.neighbours[node], tables.away[node], len(tables.slot) - 1
    first = 0
    while tables.slot[neighbours[first]] < 0:
        first += 1
    second = min(first + 1, last)
    while second < last and tables.slot[neighbours[second]] < 0:
        second += 1
    own = tables.nearest[node] = tables.slot[neighbours[first]]
    tables.reach[node] = second
    tables.loss[own] += away[second] - away[first]
    for rank in range(second):
        tables.gain[neighbours[rank]] += max(0.0, away[first] - away[rank])
        tables.extra[own, neighbours[rank]] += away[second] - max(away[rank], away[first])
    return float(away[first])


@subroutine
def _best_swap(tables: Tables) -> tuple[float, int, int]:
    old, new = 0, 0
    for slot in range(len(tables.loss)):
        old = slot if tables.loss[slot] < tables.loss[old] else old
    for node in range(len(tables.gain)):
        new = node if tables.gain[node] > tables.gain[new] else new
    best = tables.gain[new] - tables.loss[old]
    for node in range(len(tables.gain)):
        own = tables.nearest[node]
        for rank in range(tables.reach[node]):
            candidate = tables.neighbours[node, rank]
            profit = tables.gain[candidate] - tables.loss[own] + tables.extra[own, candidate]
            tables.extra[own, candidate] = 0.0
            if profit > best and tables.slot[candidate] < 0:
                best, old, new = profit, own, candidate
    return best, old, new


@kernel
def descend(tables: Tables, medians: Ints, most_swaps: int) -> tuple[float, int]:
    """Make the best swap, in place, until none helps. Returns the total distance and the number of swaps."""
    swaps = 0
    while True:
        tables.slot[:] = -1
        tables.gain[:] = 0.0
        tables.loss[:] = 0.0
        for slot in range(len(medians)):
            tables.slot[medians[slot]] = slot
        total = 0.0
        for node in range(len(tables.slot)):
            total += _add_terms(tables, node)
        profit, old, new = _best_swap(tables)
        if profit <= 1e-10 * total or swaps == most_swaps:
            return total, swaps
        medians[old] = new
        swaps += 1
