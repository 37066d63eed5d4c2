"""The state that both cover annealers change: which sites are open, what is left uncovered, and the soft budget."""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import subroutine
from metaloc.compiling.random import RandomState
from metaloc_mcflp.model.arrays import Bools, Floats, Indices, Ints, Records, record, records

#: A kernel returns after about this much work, some milliseconds' worth, so that its caller can read the clock.
WORK_PER_CALL = 5_000_000
#: Money that is left over earns this share of the penalty rate.
SAVINGS_SHARE = 0.6
#: The rate changes by about ADAPTATION in each iteration, until the share OVERSPENDING of them end over the budget.
OVERSPENDING, ADAPTATION = 0.3, 0.002
#: It stays within this factor of the first rate.
RATE_RANGE = 1e4
#: The `count` of open sites, the `money` left, and the `value` gained since the start. The penalty `rate` and the
#: `first_rate`. The value and the count of the best cover that fits the budget, whose value is -inf until there is one.
STATUS = record(count=int, money=float, value=float, rate=float, first_rate=float, best_value=float, best_count=int)


class Cover(NamedTuple):
    # What is read:
    site_start: Ints  # [site + 1]: a site's edges are those from its start up to the next site's
    edge_area: Indices  # [edge]
    edge_value: Floats  # [edge]: the value that the site attracts from the area
    area_start: Ints  # [area + 1]: positions in the next two arrays
    area_site: Indices  # [position]: the edges again, grouped by area
    area_value: Floats  # [position]
    cost: Floats  # [site]
    # What is written:
    uncovered: Floats  # [area]: its value less all that the open sites attract, which may be negative
    is_open: Bools  # [site]
    chosen: Ints  # [place]: the first `status.count` are the open sites
    best: Ints  # [place]: the same for the best cover
    status: Records
    random: RandomState


class Edges(NamedTuple):
    """Parallel arrays, sorted by site."""

    site: Ints
    area: Ints
    value: Floats


def build_cover(
    edges: Edges, area_value: Floats, cost: Floats, is_open: Bools, money: float, price: float, random: RandomState
) -> Cover:
    """`area_value[area]` is all that can be covered. `money` is what the open sites leave, and `price` is its value."""
    site, area, value = edges
    by_area, chosen = np.argsort(area, kind="stable"), np.append(np.argsort(~is_open, kind="stable"), 0)
    uncovered = area_value - np.bincount(area, value * is_open[site], len(area_value))
    # The first rate is what the best site to add would give for its money. It is above 0 even if all is covered.
    gain = np.bincount(site, np.clip(uncovered[area], value / 1000, value) * ~is_open[site], len(cost))
    rate = (gain[cost > 0] / cost[cost > 0]).max(initial=0.0) or 1.0
    if (cost[~is_open] <= money).any():  # the plan is not full yet, so that site is far better than the last will be
        rate = min(rate, max(price, rate / 50))
    by_sites = (np.searchsorted(site, np.arange(len(cost) + 1)), area.astype(np.uint32), value)
    area_start = np.searchsorted(area[by_area], np.arange(len(uncovered) + 1))
    by_areas = (area_start, site[by_area].astype(np.uint32), value[by_area])
    status = records(STATUS, count=is_open.sum(), money=money, rate=rate, first_rate=rate, best_value=-np.inf)
    return Cover(*by_sites, *by_areas, cost, uncovered, is_open.copy(), chosen, chosen.copy(), status, random)


@subroutine
def gain_of(cover: Cover, site: int) -> float:
    """The value that a closed site would add."""
    gain = 0.0
    for edge in range(np.uint64(cover.site_start[site]), np.uint64(cover.site_start[site + 1])):
        gain += min(cover.edge_value[edge], max(0.0, cover.uncovered[cover.edge_area[edge]]))
    return gain


@subroutine
def set_open(cover: Cover, site: int, is_open: bool) -> None:
    """Open or close a site. It writes `uncovered`, `is_open` and the money, but neither the value nor `chosen`."""
    sign = 1.0 if is_open else -1.0
    for edge in range(np.uint64(cover.site_start[site]), np.uint64(cover.site_start[site + 1])):
        cover.uncovered[cover.edge_area[edge]] -= sign * cover.edge_value[edge]
    cover.is_open[site] = is_open
    cover.status.money -= sign * cover.cost[site]


@subroutine
def money_energy(money: float, rate: float) -> float:
    """The reward for money that is left, or the penalty for a negative amount."""
    return rate * min(SAVINGS_SHARE * money, money)


@subroutine
def end_iteration(cover: Cover) -> None:
    """Adapt the penalty rate, and keep the cover if it fits the budget and is the best so far."""
    status, fits = cover.status, cover.status.money >= 0
    rate = status.rate * (1 + ADAPTATION * (-OVERSPENDING if fits else 1 - OVERSPENDING))
    status.rate = min(max(rate, status.first_rate / RATE_RANGE), status.first_rate * RATE_RANGE)
    if fits and status.value > status.best_value:
        status.best_value, status.best_count = status.value, status.count
        for place in range(status.count):
            cover.best[place] = cover.chosen[place]
