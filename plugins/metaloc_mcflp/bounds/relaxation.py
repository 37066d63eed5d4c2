"""One pass of the Lagrangian relaxation, in which every site plans alone.

For each stage and service, a site solves a continuous knapsack problem: it takes its most profitable people, up to its
capacity. The knapsack's dual variable is the *capacity price*. The site takes all the people whose profit is above that
price, and a share of those whose profit equals it.

Over the periods, the site then finds its best levels by dynamic programming. With futures there are prices for each
stage, and the site adds up its profits in all of them.
"""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import kernel, subroutine
from metaloc_mcflp.evaluation.compiling import compiler
from metaloc_mcflp.evaluation.graph import Graph
from metaloc_mcflp.evaluation.network import Network
from metaloc_mcflp.model.arrays import Floats, Ints, Plan, Records, record, records
from metaloc_mcflp.model.rules import overspent

#: An offer's `cost` for each person and its `capacity`. From its last knapsack, also the `capacity_price` and the
#: `tied_share` that it takes of the people whose profit equals that price.
OFFER = record(cost=float, capacity=float, capacity_price=float, tied_share=float)
#: The search for a capacity price starts at the last one, and moves this many times to a neighbour before it bisects.
MOVES_NEARBY = 3


class Prices(NamedTuple):
    """A price for each demand and each budget. The excesses have the same shape."""

    demand: Floats  # [stage, service, area]
    money: Floats  # [stage]


class Relaxation(NamedTuple):
    # What a pass reads:
    graph: Graph
    demand: Floats  # [stage, service, area]
    weight: Floats  # [service]
    stage_weight: Floats  # [stage]: what its future counts
    bonus: Floats  # [site, period, service]: earned by offering the service, for the access that this gives
    initial: Ints  # [site]
    change: Floats  # [site, period, from, to]: the steps' costs, with inf also where a step alone is over the budget
    # What it writes:
    offers: Records  # [site, stage, service]: OFFER
    step_price: Floats  # [period]: the price of money, over all futures
    profit: Floats  # [site, period, level]: what the site earns at that level, before it pays for its steps
    reduced_cost: Floats  # [site]: 0 for a site that opens or exists
    plan: Plan  # each site's best levels
    # Scratch space for one site:
    profit_to_go: Floats  # [period + 1, level]: the most that it earns from that period on, coming from that level
    item_profit: Floats  # [item]: for each person. An item of the knapsack is the people of one area.
    item_people: Floats  # [item]


class Knapsack(NamedTuple):
    """What one offer can choose from. A person from an area earns it `margin - price[area]`."""

    site: int
    margin: float  # the value of serving one person, less the priced cost
    demand: Floats  # [area]
    price: Floats  # [area]


def build_relaxation(network: Network, stage_weight: Floats) -> Relaxation:
    (periods, sites, levels, _), change = network.steps.change.shape, network.steps.change
    cost, capacity = network.cost.transpose(2, 0, 1), network.useful_capacity.transpose(2, 0, 1)
    budget = network.budget.reshape(-1, periods).min(axis=0)
    affordable = np.where(overspent(change, budget[:, None, None, None]), np.inf, change)
    most_items = np.diff(network.graph.site_start).max() + 1
    return Relaxation(
        network.graph,
        network.demand,
        network.weight,
        stage_weight,
        bonus=np.zeros((sites, periods, levels - 1)),
        initial=network.steps.initial,
        change=np.ascontiguousarray(affordable.transpose(1, 0, 2, 3)),
        offers=records(OFFER, cost.shape, cost=cost, capacity=capacity),
        step_price=np.zeros(periods),
        profit=np.zeros((sites, periods, levels)),
        reduced_cost=np.zeros(sites),
        plan=np.zeros((sites, periods), np.int64),
        profit_to_go=np.zeros((periods + 1, levels)),
        item_profit=np.zeros(most_items),
        item_people=np.zeros(most_items),
    )


@subroutine
def _knapsack(relaxation: Relaxation, prices: Prices, site: int, stage: int, service: int) -> Knapsack:
    margin = relaxation.weight[service] - prices.money[stage] * relaxation.offers[site, stage, service].cost
    return Knapsack(site, margin, relaxation.demand[stage, service], prices.demand[stage, service])


@subroutine
def _price_capacity(profit: Floats, people: Floats, count: int, offer: Records) -> None:
    """For `count` items that do not all fit, write the offer's `capacity_price` and `tied_share`."""
    price, capacity, low, high, moves = offer.capacity_price, offer.capacity, 0.0, np.inf, 0
    while True:
        above, tied, next_up, next_down = 0.0, 0.0, np.inf, 0.0
        for item in range(count):
            each = profit[item]
            above += people[item] if each > price else 0.0
            tied += people[item] if each == price else 0.0
            next_up = min(next_up, each if each > price else np.inf)
            next_down = max(next_down, each if each < price else 0.0)
        if low >= high or (above <= capacity and (above + tied >= capacity or price == 0)):
            break
        if above > capacity:
            price = low = next_up
        else:
            price = high = next_down
        moves += 1
        if moves > MOVES_NEARBY and low < high:
            highest = 0.0
            for item in range(count):
                highest = max(highest, profit[item])
            price = (low + min(high, highest)) / 2
    offer.capacity_price, offer.tied_share = price, min(1.0, max(0.0, capacity - above) / tied) if tied > 0 else 0.0


@subroutine
def _profit_at_most(graph: Graph, offer: Records, knapsack: Knapsack) -> float:
    """An upper bound from the last pass's capacity price. It is quick, and enough for a site that stays closed."""
    site, margin, demand, price = knapsack
    earned, after_capacity = 0.0, margin - offer.capacity_price
    for edge in range(np.uint64(graph.site_start[site]), np.uint64(graph.site_start[site + 1])):
        area = graph.edge_area[edge]
        earned += graph.edge_share[edge] * demand[area] * max(0.0, after_capacity - price[area])
    if offer.capacity_price > 0:  # otherwise the capacity may be infinite
        earned += offer.capacity_price * offer.capacity
    return float(earned)


@subroutine
def _solve_knapsack(relaxation: Relaxation, offer: Records, knapsack: Knapsack) -> float:
    """Returns the offer's profit, and writes its `capacity_price` and `tied_share`."""
    site, margin, demand, price = knapsack
    graph, profit, people = relaxation.graph, relaxation.item_profit, relaxation.item_people
    count, wanted, earned = 0, 0.0, 0.0
    for edge in range(graph.site_start[site], graph.site_start[site + 1]):
        area = graph.edge_area[edge]
        each = max(0.0, margin - price[area])
        amount = graph.edge_share[edge] * demand[area] if each > 0 else 0.0
        profit[count], people[count] = each, amount
        count += amount > 0  # an item without people is overwritten, which is quicker than a branch
        wanted += amount
        earned += amount * each
    if wanted <= offer.capacity:
        offer.capacity_price = offer.tied_share = 0.0
        return earned
    _price_capacity(profit, people, count, offer)
    earned = offer.capacity_price * offer.capacity
    for item in range(count):
        earned += people[item] * max(0.0, profit[item] - offer.capacity_price)
    return float(earned)


@subroutine
def _take_people(graph: Graph, offer: Records, knapsack: Knapsack, taken: Floats) -> float:
    """Add the people in a solved knapsack to `taken[area]`, and return their number."""
    site, margin, demand, price = knapsack
    load, capacity_price, tied_share = 0.0, offer.capacity_price, offer.tied_share
    for edge in range(graph.site_start[site], graph.site_start[site + 1]):
        area = graph.edge_area[edge]
        each = margin - price[area]
        share = tied_share if each == capacity_price else 1.0 if each > capacity_price else 0.0
        people = share * graph.edge_share[edge] * demand[area]
        taken[area] += people
        load += people
    return load


@subroutine
def _best_step(relaxation: Relaxation, site: int, period: int, level: int, lowest: int) -> tuple[int, float]:
    """The best level to go to from `level`, of those from `lowest` up, and what the site earns from then on."""
    best, most, price = 0, -np.inf, relaxation.step_price[period]
    for to in range(lowest, relaxation.profit.shape[2]):
        cost = relaxation.change[site, period, level, to]
        if cost < np.inf:
            earned = relaxation.profit[site, period, to] - price * cost + relaxation.profit_to_go[period + 1, to]
            if earned > most:
                best, most = to, earned
    return best, most


@subroutine
def _plan_backwards(relaxation: Relaxation, site: int, prices: Prices, exactly: bool) -> float:
    """Write the site's `profit` and `profit_to_go`. Returns the most that it earns if it is closed and ever opens."""
    periods, services = len(relaxation.step_price), len(relaxation.weight)
    opening = -np.inf
    for period in range(periods - 1, -1, -1):
        profit = relaxation.profit[site, period]
        for service in range(services):
            profit[service + 1] = profit[service] + relaxation.bonus[site, period, service]
            for stage in range(period, len(prices.money), periods):
                offer = relaxation.offers[site, stage, service]
                knapsack = _knapsack(relaxation, prices, site, stage, service)
                if exactly:
                    earned = _solve_knapsack(relaxation, offer, knapsack)
                else:
                    earned = _profit_at_most(relaxation.graph, offer, knapsack)
                profit[service + 1] += relaxation.stage_weight[stage] * earned
        for level in range(services + 1):
            _, relaxation.profit_to_go[period, level] = _best_step(relaxation, site, period, level, 0)
        _, if_opened_now = _best_step(relaxation, site, period, 0, 1)
        opening = max(opening, if_opened_now)
    return opening


@subroutine
def _follow_best_levels(relaxation: Relaxation, site: int, prices: Prices, asked: Prices) -> None:
    """Write the site's row of `plan`, and add the people and the money that it needs to `asked`."""
    before, periods = relaxation.initial[site], len(relaxation.step_price)
    for period in range(periods):
        level, _ = _best_step(relaxation, site, period, before, 0)
        for stage in range(period, len(prices.money), periods):
            asked.money[stage] += relaxation.change[site, period, before, level]
            for service in range(level):
                offer = relaxation.offers[site, stage, service]
                knapsack = _knapsack(relaxation, prices, site, stage, service)
                load = _take_people(relaxation.graph, offer, knapsack, asked.demand[stage, service])
                asked.money[stage] += load * offer.cost
        relaxation.plan[site, period] = before = level


@kernel
def plan_alone(relaxation: Relaxation, prices: Prices, asked: Prices, thorough: bool) -> float:
    """Let every site plan at these `prices`. Returns the sum of their profits, or -inf if one has no allowed levels.

    It writes to `relaxation`, and adds the people and the money that the sites ask for to `asked`. Unless it is
    `thorough`, the `profit` of a site that stays closed may be too high, and its `reduced_cost` too low.
    """
    total, periods, to_go = 0.0, len(relaxation.step_price), relaxation.profit_to_go[0]
    relaxation.step_price[:] = 0.0
    for stage, weight in enumerate(relaxation.stage_weight):
        relaxation.step_price[stage % periods] += weight * prices.money[stage]
    for site, level in enumerate(relaxation.initial):
        exactly = thorough or level > 0 or relaxation.reduced_cost[site] == 0
        while True:  # at most twice: again and exactly, if the upper bounds say that the site may open
            opening = _plan_backwards(relaxation, site, prices, exactly)
            if exactly or opening < to_go[0]:
                break
            exactly = True
        if to_go[level] == -np.inf:
            return -np.inf
        total += to_go[level]
        relaxation.reduced_cost[site] = max(0.0, to_go[0] - opening) if level == 0 else 0.0
        _follow_best_levels(relaxation, site, prices, asked)
    return total


@compiler
def prepare(network: Network, plan: Plan) -> None:
    prices, asked = (Prices(np.ones((1, 1, 1)), np.ones(1)) for _ in range(2))
    plan_alone(build_relaxation(network, np.ones(1)), prices, asked, False)
