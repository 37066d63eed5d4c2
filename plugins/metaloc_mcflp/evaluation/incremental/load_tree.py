"""What each stage's money buys, for loads that keep changing.

Money goes to the tiers in order, so the value of a sum of money follows from the running totals of the tiers' costs and
values. They are kept in a Fenwick tree, in which a change and a look-up each take log(tiers) steps.
"""

from typing import NamedTuple

from metaloc.compiling import subroutine
from metaloc_mcflp.evaluation.network import Network
from metaloc_mcflp.model.arrays import Ints, Records, record, records

COST_AND_VALUE = record(cost=float, value=float)


class LoadTree(NamedTuple):
    tiers: Ints  # [stage]: how many there are
    unit: Records  # [stage, tier]: COST_AND_VALUE of serving one person
    totals: Records  # [stage, node]: COST_AND_VALUE. Node n adds up the `n & -n` tiers before the tier n.


def build_load_tree(network: Network) -> LoadTree:
    """With no loads."""
    offers, most = network.offers, int(network.offers.tiers.max())
    cost, value = offers.cost[:, :most], network.weight[offers.service[:, :most]]
    unit = records(COST_AND_VALUE, cost.shape, cost=cost, value=value)
    return LoadTree(offers.tiers, unit, records(COST_AND_VALUE, (len(unit), 1 << most.bit_length())))


@subroutine
def add_load(tree: LoadTree, stage: int, tier: int, people: float) -> None:
    """Add people to a tier's load, or take them away. It writes to `tree.totals`."""
    cost, value = people * tree.unit[stage, tier].cost, people * tree.unit[stage, tier].value
    node = tier + 1
    while node <= tree.tiers[stage]:
        tree.totals[stage, node].cost += cost
        tree.totals[stage, node].value += value
        node += node & -node


@subroutine
def value_of(tree: LoadTree, stage: int, money: float) -> float:
    """The most value that this money buys. The money must be 0 or more."""
    paid, value, stride = 0, 0.0, tree.totals.shape[1] >> 1
    while stride > 0:
        node = paid + stride
        if node <= tree.tiers[stage]:
            total = tree.totals[stage, node]
            is_free = tree.unit[stage, node - 1].cost == 0  # whatever rounding has left in the totals
            if is_free or total.cost <= money:
                paid, money, value = node, money - total.cost, value + total.value
        stride >>= 1
    if paid < tree.tiers[stage]:
        value += max(money, 0.0) * tree.unit[stage, paid].value / tree.unit[stage, paid].cost
    return value


@subroutine
def soft_value_of(tree: LoadTree, stage: int, money: float, price: float, penalty_weight: float) -> tuple[float, float]:
    """The value with a soft budget, as an augmented Lagrangian has it. Returns that value and the best excess x:

        the maximum over x of  value_of(money + x) - price * x - penalty_weight * x**2 / 2

    Both x and the money may be negative. This rounds off the corner at the end of the budget, at which small changes
    would otherwise get stuck.
    """
    paid, spent, value, stride = 0, 0.0, 0.0, tree.totals.shape[1] >> 1
    while stride > 0:
        node = paid + stride
        if node <= tree.tiers[stage]:
            total, unit = tree.totals[stage, node], tree.unit[stage, node - 1]
            marginal_price = price + penalty_weight * (spent + total.cost - money)
            if marginal_price * unit.cost <= unit.value:
                paid, spent, value = node, spent + total.cost, value + total.value
        stride >>= 1
    slope = 0.0
    if paid < tree.tiers[stage]:
        slope = tree.unit[stage, paid].value / tree.unit[stage, paid].cost
    excess = max(spent - money, (slope - price) / penalty_weight)
    return value + slope * (money + excess - spent) - (price + penalty_weight * excess / 2) * excess, excess
