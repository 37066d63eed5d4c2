"""The simplest structure: each site is open or not, and an area gives what its open sites attract, up to all it has.

No flows are needed then. Overspending is charged at a rate that adapts, and money left over earns part of that rate.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaloc.compiling import subroutine
from metaloc.compiling.random import RandomState
from metaloc_mcflp.evaluation.incremental.flows import Indices
from metaloc_mcflp.model.arrays import Floats, Ints

#: The places in `Cover.tally`. VALUE counts from the first plan's.
COUNT, MONEY, VALUE, CHARGE, USUAL_CHARGE, BEST_VALUE, BEST_COUNT = range(7)
#: Money left over earns this share of the charge.
THRIFT = 0.6
#: The charge adapts, by about ADAPTATION a step, until this share of the steps end over the budget.
OVERSPENDING, ADAPTATION = 0.3, 0.002
#: It stays within this factor of the usual one.
CHARGE_RANGE = 1e4


class Cover(NamedTuple):
    site_start: Ints
    edge_area: Indices
    edge_value: Floats  # what the site attracts there
    area_start: Ints
    area_site: Indices
    area_value: Floats  # the same, for each area's sites
    cost: Floats  # [site]
    left: Floats  # [area]: its value less all that the open sites attract, which may be negative
    is_open: NDArray[np.bool_]
    chosen: Ints  # the open sites
    best: Ints  # and those of the best plan that fits the budget
    tally: Floats
    chance: RandomState


def build_cover(
    site: Ints,
    area: Ints,
    value: Floats,
    left: Floats,
    cost: Floats,
    is_open: NDArray[np.bool_],
    money: float,
    price: float,
    chance: RandomState,
) -> Cover:
    """From edges that are sorted by site, the areas' values, the money left with these sites open, and its price."""
    by_area, chosen = np.argsort(area, kind="stable"), np.append(np.argsort(~is_open, kind="stable"), 0)
    count, left = int(is_open.sum()), left - np.bincount(area, value * is_open[site], len(left))
    # At first the charge is what the best site to add would give for its money, with a floor if all is covered.
    gain = np.bincount(site, np.clip(left[area], value / 1000, value) * ~is_open[site], len(cost))
    charge = (gain[cost > 0] / cost[cost > 0]).max(initial=0.0) or 1.0
    if (cost[~is_open] <= money).any():  # the plan is not full yet, so that site is far better than the last will be
        charge = min(charge, max(price, charge / 50))
    return Cover(
        np.searchsorted(site, np.arange(len(cost) + 1)),
        area.astype(np.uint32),
        value,
        np.searchsorted(area[by_area], np.arange(len(left) + 1)),
        site[by_area].astype(np.uint32),
        value[by_area],
        cost,
        left,
        is_open.copy(),
        chosen,
        chosen.copy(),
        np.array([count, money, 0, charge, charge, -np.inf, count], float),
        chance,
    )


@subroutine
def gain_of(cover: Cover, site: int) -> float:
    """What a closed site would add."""
    gain = 0.0
    for edge in range(np.uint64(cover.site_start[site]), np.uint64(cover.site_start[site + 1])):
        gain += min(cover.edge_value[edge], max(0.0, cover.left[cover.edge_area[edge]]))
    return gain


@subroutine
def set_open(cover: Cover, site: int, is_open: bool) -> None:
    """Change the areas and the money, but neither the value nor `chosen`."""
    sign = 1.0 if is_open else -1.0
    for edge in range(np.uint64(cover.site_start[site]), np.uint64(cover.site_start[site + 1])):
        cover.left[cover.edge_area[edge]] -= sign * cover.edge_value[edge]
    cover.is_open[site] = is_open
    cover.tally[MONEY] -= sign * cover.cost[site]


@subroutine
def worth_of(money: float, charge: float) -> float:
    return charge * min(THRIFT * money, money)


@subroutine
def end_step(cover: Cover) -> None:
    """Adapt the charge, and keep the plan if it is the best."""
    tally, fits = cover.tally, cover.tally[MONEY] >= 0
    charge = tally[CHARGE] * (1 + ADAPTATION * (-OVERSPENDING if fits else 1 - OVERSPENDING))
    tally[CHARGE] = min(max(charge, tally[USUAL_CHARGE] / CHARGE_RANGE), tally[USUAL_CHARGE] * CHARGE_RANGE)
    if fits and tally[VALUE] > tally[BEST_VALUE]:
        tally[BEST_VALUE], tally[BEST_COUNT] = tally[VALUE], tally[COUNT]
        for index in range(int(tally[COUNT])):
            cover.best[index] = cover.chosen[index]
