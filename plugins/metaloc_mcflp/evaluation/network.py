"""An instance laid out for the kernels."""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import subroutine
from metaloc_mcflp.evaluation.max_flow import NEVER, Graph, build_graph
from metaloc_mcflp.model.arrays import Floats, Ints, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.rules import ROUNDING


class Offers(NamedTuple):
    """Each period's (site, service) pairs in the order that money goes to them.

    A tier holds the pairs of one service at one cost. A pair's rank is the index of its tier.
    """

    rank: Ints  # [period, service, site], NEVER for a pair that cannot add value
    sites: Ints  # [period, service, position], by rank
    tiers: Ints  # [period]: how many
    service: Ints  # [period, tier]
    cost: Floats  # [period, tier]
    begin: Ints  # [period, tier]: positions in `sites`
    end: Ints


class Network(NamedTuple):
    graph: Graph
    offers: Offers
    demand: Floats  # [period, service, area]
    attracted: Floats  # [period, service, site], if it had no rival
    capacity: Floats  # [period, service, site], no more than that
    useful_capacity: Floats  # the same, but no more than a budget pays for, and inf where that never binds
    cost: Floats  # [period, service, site]
    weight: Floats
    budget: Floats
    change: Floats
    initial: Ints
    forbidden: Floats  # [period]: a step that is not allowed overspends by a finite amount, to be penalised


def _build_offers(cost: Floats, useful: np.ndarray, weight: Floats) -> Offers:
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

    demand = by_service(instance.demand)
    attracted, cost = instance.reach.attracted(demand), by_service(instance.service_cost)
    capacity = np.minimum(by_service(instance.capacity), attracted)
    weight = np.array(instance.service_weight, dtype=float)
    offers = _build_offers(cost, (capacity > 0) & (weight > 0)[:, None], weight)
    graph = build_graph(instance.reach)
    budget, initial = np.array(instance.budget, dtype=float), np.array(instance.initial_levels, dtype=np.int64)
    paid_for = np.divide(budget[:, None, None], cost, out=np.full(cost.shape, np.inf), where=cost > 0)
    useful = np.minimum(capacity, paid_for)
    useful[useful >= attracted] = np.inf
    rules = (budget, instance.change, initial, 2 * (budget if most_budget is None else most_budget) + 1)
    return Network(graph, offers, demand, attracted, capacity, useful, cost, weight, *rules)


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
def step_cost(network: Network, plan: Plan, period: int, site: int) -> float:
    before = plan[site, period - 1] if period > 0 else network.initial[site]
    cost: float = network.change[period, site, before, plan[site, period]]
    return cost if cost < np.inf else network.forbidden[period]


@subroutine
def left_after(budget: float, spent: float) -> float:
    """The money for serving people. Negative means overspent."""
    money = budget - spent
    return 0.0 if -ROUNDING * budget <= money < 0 else money


@subroutine
def money_left(network: Network, plan: Plan, period: int) -> float:
    spent = 0.0
    for site in range(len(plan)):
        spent += step_cost(network, plan, period, site)
    return left_after(network.budget[period], spent)
