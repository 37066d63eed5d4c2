"""An instance laid out for the kernels, and what a plan's steps cost."""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import kernel, subroutine
from metaloc_mcflp.evaluation.graph import Graph, graph_of_bands
from metaloc_mcflp.model.arrays import Bools, Floats, Ints, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.rules import ROUNDING

#: A rank that no tier has, and that comes after all of them.
NEVER = 2**62


class Offers(NamedTuple):
    """Each period's offers in the order in which money goes to them. An offer's rank is the index of its tier."""

    rank: Ints  # [period, service, site]: NEVER for an offer that cannot add value
    sites: Ints  # [period, service, position]: sorted by rank
    tiers: Ints  # [period]: how many there are
    service: Ints  # [period, tier]
    cost: Floats  # [period, tier]: for each person
    begin: Ints  # [period, tier]: the tier's first position in `sites`
    end: Ints  # [period, tier]: one past its last


class Steps(NamedTuple):
    """The rules for changing a site's level."""

    change: Floats  # [period, site, from, to]: the cost, or inf if the step is not allowed
    initial: Ints  # [site]: the level before the first period
    forbidden: Floats  # [period]: what a step that is not allowed costs instead. It is more than any budget.


class Network(NamedTuple):
    """With several futures, all that is not in `steps` has a stage in the place of each period.

    Its areas are the instance's bands.
    """

    graph: Graph
    offers: Offers
    steps: Steps
    demand: Floats  # [period, service, area]
    attracted: Floats  # [period, service, site]: the people that the site would attract if it had no rival
    capacity: Floats  # [period, service, site]: no more than `attracted`
    useful_capacity: Floats  # the same, but no more than a whole budget pays for, and inf where it never binds
    cost: Floats  # [period, service, site]: of serving one person
    weight: Floats  # [service]: the value of serving one person
    budget: Floats  # [period]


def _build_offers(cost: Floats, useful: Bools, weight: Floats) -> Offers:
    periods, services, sites = cost.shape
    rank = np.full(cost.shape, NEVER)
    tier_service, begin, end = (np.zeros((periods, services * sites), np.int64) for _ in range(3))
    tier_cost, tiers = np.zeros((periods, services * sites)), np.zeros(periods, np.int64)
    for period in range(periods):
        service, site = np.nonzero(useful[period])
        price = cost[period, service, site]
        order = np.lexsort((price, service, price / weight[service]))
        service, site, price = service[order], site[order], price[order]
        starts = np.ones(len(order), bool)
        starts[1:] = (np.diff(service) != 0) | (np.diff(price) != 0)
        rank[period, service, site] = np.cumsum(starts) - 1
        count = tiers[period] = starts.sum()
        tier_service[period, :count], tier_cost[period, :count] = service[starts], price[starts]
        for ranks in np.sort(rank[period]):
            own = ranks[ranks < NEVER]
            begin[period, own], end[period, own] = np.searchsorted(ranks, own), np.searchsorted(ranks, own, "right")
    return Offers(rank, np.argsort(rank, kind="stable"), tiers, tier_service, tier_cost, begin, end)


def build_network(instance: Instance, most_budget: Floats | None = None) -> Network:
    """For one of several futures, `most_budget` is the largest that any of them has in each period."""

    def by_service(table: Floats) -> Floats:
        return np.array(table.transpose(0, 2, 1), dtype=float, order="C")

    bands, cost = instance.bands, by_service(instance.service_cost)
    demand, attracted = bands.split(by_service(instance.demand)), bands.attracted(by_service(instance.demand))
    capacity = np.minimum(by_service(instance.capacity), attracted)
    weight = np.array(instance.service_weight, dtype=float)
    offers = _build_offers(cost, (capacity > 0) & (weight > 0)[:, None], weight)
    budget, initial = np.array(instance.budget, dtype=float), np.array(instance.initial_levels, dtype=np.int64)
    paid_for = np.divide(budget[:, None, None], cost, out=np.full(cost.shape, np.inf), where=cost > 0)
    useful = np.minimum(capacity, paid_for)
    useful[useful >= attracted] = np.inf
    steps = Steps(instance.change, initial, 2 * (budget if most_budget is None else most_budget) + 1)
    return Network(graph_of_bands(bands), offers, steps, demand, attracted, capacity, useful, cost, weight, budget)


def most_value(network: Network, period: int) -> float:
    """No plan is worth more in the period: the whole budget goes to the cheapest offers, as if they had no rivals."""
    service, site = np.nonzero(network.offers.rank[period] < network.offers.tiers[period])
    order = np.argsort(network.offers.rank[period, service, site])
    at = (period, service[order], site[order])
    bills, values = network.cost[at] * network.capacity[at], network.weight[at[1]] * network.capacity[at]
    free = values[bills == 0].sum()
    spent, value = (np.append(0.0, each[bills > 0].cumsum()) for each in (bills, values))
    return float(free + np.interp(network.budget[period], spent, value))


@subroutine
def out_of_range(network: Network, plan: Plan) -> bool:
    """Kernels check no bounds, so those that score a plan check this first, and answer with an overspend of -1."""
    wrong = False
    for level in plan.flat:
        wrong |= not 0 <= level <= len(network.weight)
    return wrong


@subroutine
def step_cost(steps: Steps, site: int, row: Ints, period: int) -> float:
    """What the site spends in the period if it has the levels `row[period]`."""
    before = row[period - 1] if period > 0 else steps.initial[site]
    cost: float = steps.change[period, site, before, row[period]]
    return cost if cost < np.inf else steps.forbidden[period]


@subroutine
def spending(steps: Steps, plan: Plan, period: int) -> float:
    """What all the sites' steps cost in the period."""
    spent = 0.0
    for site in range(len(plan)):
        spent += step_cost(steps, site, plan[site], period)
    return spent


@subroutine
def spent_by_others(steps: Steps, plan: Plan, period: int, free: Ints) -> float:
    """The same without the `free` sites, which must be sorted."""
    spent, passed = 0.0, 0
    for site in range(len(plan)):
        if passed < len(free) and free[passed] == site:
            passed += 1
        else:
            spent += step_cost(steps, site, plan[site], period)
    return spent


@kernel
def count_spending(steps: Steps, plan: Plan, spent: Floats) -> None:
    """Write each period's spending on steps to `spent[period]`."""
    for period in range(len(spent)):
        spent[period] = spending(steps, plan, period)


@subroutine
def left_after(budget: float, spent: float) -> float:
    """The money for serving people. It is negative if the budget is overspent by more than rounding."""
    money = budget - spent
    return 0.0 if -ROUNDING * budget <= money < 0 else money
