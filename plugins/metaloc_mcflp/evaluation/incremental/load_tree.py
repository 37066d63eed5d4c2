"""What each period's money buys, for loads that keep changing.

Money goes to the tiers in order, so the value of a sum is found in running totals over the tiers. They are kept in
a Fenwick tree, where a change and a look-up each take a few steps.
"""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import subroutine
from metaloc_mcflp.evaluation.network import Network
from metaloc_mcflp.model.arrays import Floats, Ints

COST, VALUE = 0, 1


class Purse(NamedTuple):
    tiers: Ints  # [period]: how many
    unit: Floats  # [period, tier, COST or VALUE]: of one person
    totals: Floats  # [period, node, COST or VALUE]: the tree, whose size is a power of two. Node 0 is idle.


def build_purse(network: Network) -> Purse:
    offers, most = network.offers, int(network.offers.tiers.max())
    unit = np.zeros((len(offers.tiers), most + 1, 2))
    unit[:, :most] = np.stack([offers.cost, network.weight[offers.service]], axis=2)[:, :most]
    return Purse(offers.tiers, unit, np.zeros((len(unit), 1 << most.bit_length(), 2)))


@subroutine
def add_load(purse: Purse, period: int, tier: int, people: float) -> None:
    cost, value = people * purse.unit[period, tier, COST], people * purse.unit[period, tier, VALUE]
    node = tier + 1
    while node <= purse.tiers[period]:
        purse.totals[period, node, COST] += cost
        purse.totals[period, node, VALUE] += value
        node += node & -node


@subroutine
def value_of(purse: Purse, period: int, money: float) -> float:
    """The most value that this money buys, if it is 0 or more."""
    paid, value, step = 0, 0.0, purse.totals.shape[1] >> 1
    while step > 0:
        node = paid + step
        if node <= purse.tiers[period]:
            is_free = purse.unit[period, node - 1, COST] == 0  # whatever rounding has left in the totals
            if is_free or purse.totals[period, node, COST] <= money:
                paid, money = node, money - purse.totals[period, node, COST]
                value += purse.totals[period, node, VALUE]
        step >>= 1
    if paid < purse.tiers[period]:
        value += max(money, 0.0) * purse.unit[period, paid, VALUE] / purse.unit[period, paid, COST]
    return value


@subroutine
def value_with_credit(purse: Purse, period: int, money: float, price: float, stiffness: float) -> tuple[float, float]:
    """The most value if x more money may be had, or x given back, for `price * x + stiffness * x**2 / 2`.

    That rounds off the corner at the end of the budget, on which small changes would otherwise stick. The money may be
    negative. Returns the value after paying for x, and x.
    """
    paid, spent, value, step = 0, 0.0, 0.0, purse.totals.shape[1] >> 1
    while step > 0:
        node = paid + step
        if node <= purse.tiers[period]:
            further = spent + purse.totals[period, node, COST]
            rate = price + stiffness * (further - money)
            if rate * purse.unit[period, node - 1, COST] <= purse.unit[period, node - 1, VALUE]:
                paid, spent = node, further
                value += purse.totals[period, node, VALUE]
        step >>= 1
    slope = 0.0
    if paid < purse.tiers[period]:
        slope = purse.unit[period, paid, VALUE] / purse.unit[period, paid, COST]
    credit = max(spent - money, (slope - price) / stiffness)
    return value + slope * (money + credit - spent) - (price + stiffness * credit / 2) * credit, credit
