"""The Lagrangian relaxation: with a price on each area's demand and on each budget, every site plans alone.

In each period and service a site takes its most profitable people up to its capacity, and over the periods it follows
its best path through the levels. What the sites earn, plus the priced demand and budgets, bounds every plan's value.
That holds for any prices of 0 or more. With futures there are prices for each stage, and a site adds up its earnings.
"""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import kernel, subroutine
from metaloc_mcflp.evaluation.compiling import compiler
from metaloc_mcflp.evaluation.incremental.flows import Indices
from metaloc_mcflp.evaluation.network import Network
from metaloc_mcflp.model.arrays import Floats, Ints, Plan
from metaloc_mcflp.model.rules import overspent

#: The last axis of `Relaxation.terms`.
COST, CAPACITY, RENT, TIED_SHARE = range(4)
#: The search for a rent takes this many steps from the last pass's rent before it bisects.
STEPS_NEARBY = 3


class Prices(NamedTuple):
    """A price for each demand and each budget. What the sites ask for of each has the same shape."""

    demand: Floats  # [stage, service, area]
    money: Floats  # [stage]


class Relaxation(NamedTuple):
    site_start: Ints
    edge_area: Indices
    edge_share: Floats
    demand: Floats  # [stage, service, area]
    weight: Floats
    stage_weight: Floats  # [stage]: what its future counts
    bonus: Floats  # [site, period, service]: earned by offering it, for the access that this gives
    step_price: Floats  # [period]: of money, over all futures
    initial: Ints
    change: Floats  # [site, period, from, to], inf also where a step alone is over the budget
    terms: Floats  # [site, stage, service, COST, CAPACITY, RENT or TIED_SHARE]
    worth: Floats  # [site, period, level]: what the site earns there, before its steps
    regret: Floats  # [site]: what it loses by opening at all, or 0 if it opens or exists
    plan: Plan  # each site's best path
    ahead: Floats  # [period + 1, level], for one site: the most that it earns from then on
    profit: Floats  # [edge of one site]: for each person
    amount: Floats  # [edge of one site]


def build_relaxation(network: Network, stage_weight: Floats) -> Relaxation:
    graph, (stages, services, _), (periods, sites) = network.graph, network.demand.shape, network.change.shape[:2]
    terms, budget = np.zeros((sites, stages, services, 4)), network.budget.reshape(-1, periods).min(axis=0)
    terms[..., COST] = network.cost.transpose(2, 0, 1)
    terms[..., CAPACITY] = network.useful_capacity.transpose(2, 0, 1)
    affordable = np.where(overspent(network.change, budget[:, None, None, None]), np.inf, network.change)
    profit, amount = np.zeros((2, np.diff(graph.site_start).max() + 1))
    return Relaxation(
        graph.site_start,
        graph.edge_area.astype(np.uint32),
        graph.edge_share,
        network.demand,
        network.weight,
        stage_weight,
        np.zeros((sites, periods, services)),
        np.zeros(periods),
        network.initial,
        np.ascontiguousarray(affordable.transpose(1, 0, 2, 3)),
        terms,
        worth=np.zeros((sites, periods, services + 1)),
        regret=np.zeros(sites),
        plan=np.zeros((sites, periods), np.int64),
        ahead=np.zeros((periods + 1, services + 1)),
        profit=profit,
        amount=amount,
    )


@subroutine
def _clearing_rent(profit: Floats, amount: Floats, count: int, capacity: float, rent: float) -> tuple[float, float]:
    """The price of a place at which the people who pay more just fit, and the share of those at that price who do."""
    low, high, steps = 0.0, np.inf, 0
    while True:
        above, tied, next_up, next_down = 0.0, 0.0, np.inf, 0.0
        for index in range(count):
            each = profit[index]
            above += amount[index] if each > rent else 0.0
            tied += amount[index] if each == rent else 0.0
            next_up = min(next_up, each if each > rent else np.inf)
            next_down = max(next_down, each if each < rent else 0.0)
        if low >= high or (above <= capacity and (above + tied >= capacity or rent == 0)):
            return rent, min(1.0, max(0.0, capacity - above) / tied) if tied > 0 else 0.0
        if above > capacity:
            rent = low = next_up
        else:
            rent = high = next_down
        steps += 1
        if steps > STEPS_NEARBY and low < high:
            highest = 0.0
            for index in range(count):
                highest = max(highest, profit[index])
            rent = (low + min(high, highest)) / 2


@subroutine
def _earnings_at_most(
    relaxation: Relaxation, site: int, terms: Floats, margin: float, demand: Floats, price: Floats
) -> float:
    """Any rent gives an upper bound, so the last one will do for a site that stays closed even then."""
    earned, after_rent = 0.0, margin - terms[RENT]
    for edge in range(np.uint64(relaxation.site_start[site]), np.uint64(relaxation.site_start[site + 1])):
        area = relaxation.edge_area[edge]
        earned += relaxation.edge_share[edge] * demand[area] * max(0.0, after_rent - price[area])
    if terms[RENT] > 0:  # without one, the capacity may be infinite
        earned += terms[RENT] * terms[CAPACITY]
    return float(earned)


@subroutine
def _earnings(relaxation: Relaxation, site: int, terms: Floats, margin: float, demand: Floats, price: Floats) -> float:
    """What the site earns from one service in one period."""
    profit, amount, count, wanted, earned = relaxation.profit, relaxation.amount, 0, 0.0, 0.0
    for edge in range(relaxation.site_start[site], relaxation.site_start[site + 1]):
        area = relaxation.edge_area[edge]
        each = max(0.0, margin - price[area])
        people = relaxation.edge_share[edge] * demand[area] if each > 0 else 0.0
        profit[count], amount[count] = each, people
        count += people > 0
        wanted += people
        earned += people * each
    if wanted <= terms[CAPACITY]:
        terms[RENT], terms[TIED_SHARE] = 0.0, 0.0
        return earned
    rent, terms[TIED_SHARE] = _clearing_rent(profit, amount, count, terms[CAPACITY], terms[RENT])
    terms[RENT], earned = rent, rent * terms[CAPACITY]
    for index in range(count):
        earned += amount[index] * max(0.0, profit[index] - rent)
    return float(earned)


@subroutine
def _draw(
    relaxation: Relaxation, site: int, terms: Floats, margin: float, demand: Floats, price: Floats, drawn: Floats
) -> float:
    """Add the people whom `_earnings` counted to `drawn`, and return their number."""
    load = 0.0
    for edge in range(relaxation.site_start[site], relaxation.site_start[site + 1]):
        area = relaxation.edge_area[edge]
        each = margin - price[area]
        share = terms[TIED_SHARE] if each == terms[RENT] else 1.0 if each > terms[RENT] else 0.0
        people = share * relaxation.edge_share[edge] * demand[area]
        drawn[area] += people
        load += people
    return load


@subroutine
def _best_step(
    relaxation: Relaxation, site: int, period: int, level: int, lowest: int, price: float
) -> tuple[int, float]:
    """The best level to go to from `level`, of those from `lowest` up, and what it earns from then on."""
    best, most = 0, -np.inf
    for to in range(lowest, relaxation.ahead.shape[1]):
        cost = relaxation.change[site, period, level, to]
        if cost < np.inf:
            earned = relaxation.worth[site, period, to] - price * cost + relaxation.ahead[period + 1, to]
            if earned > most:
                best, most = to, earned
    return best, most


@subroutine
def _look_ahead(relaxation: Relaxation, site: int, prices: Prices, exactly: bool) -> float:
    """Fill in the site's `worth` and `ahead`. Returns the most that it earns if it is closed now and ever opens."""
    periods, services = len(relaxation.step_price), len(relaxation.weight)
    opening = -np.inf
    for period in range(periods - 1, -1, -1):
        worth, price = relaxation.worth[site, period], relaxation.step_price[period]
        for service in range(services):
            worth[service + 1] = worth[service] + relaxation.bonus[site, period, service]
            for stage in range(period, len(prices.money), periods):
                terms, demand = relaxation.terms[site, stage, service], relaxation.demand[stage, service]
                margin = relaxation.weight[service] - prices.money[stage] * terms[COST]
                if exactly:
                    earned = _earnings(relaxation, site, terms, margin, demand, prices.demand[stage, service])
                else:
                    earned = _earnings_at_most(relaxation, site, terms, margin, demand, prices.demand[stage, service])
                worth[service + 1] += relaxation.stage_weight[stage] * earned
        for level in range(services + 1):
            relaxation.ahead[period, level] = _best_step(relaxation, site, period, level, 0, price)[1]
        opening = max(opening, _best_step(relaxation, site, period, 0, 1, price)[1])
    return opening


@subroutine
def _follow_best_path(relaxation: Relaxation, site: int, prices: Prices, asked: Prices) -> None:
    level, periods = relaxation.initial[site], len(relaxation.step_price)
    for period in range(periods):
        before, level = level, _best_step(relaxation, site, period, level, 0, relaxation.step_price[period])[0]
        relaxation.plan[site, period] = level
        for stage in range(period, len(prices.money), periods):
            asked.money[stage] += relaxation.change[site, period, before, level]
            for service in range(level):
                terms, at = relaxation.terms[site, stage, service], (stage, service)
                margin, demand = relaxation.weight[service] - prices.money[stage] * terms[COST], relaxation.demand[at]
                load = _draw(relaxation, site, terms, margin, demand, prices.demand[at], asked.demand[at])
                asked.money[stage] += load * terms[COST]


@kernel
def plan_alone(relaxation: Relaxation, prices: Prices, asked: Prices, thorough: bool) -> float:
    """Let every site plan. Returns what they earn, and adds the people and the money that they ask for to `asked`.

    Unless it is `thorough`, the `worth` of a site that stays closed may be too high, and its `regret` too low.
    """
    total, periods = 0.0, len(relaxation.step_price)
    relaxation.step_price[:] = 0.0
    for stage, weight in enumerate(relaxation.stage_weight):
        relaxation.step_price[stage % periods] += weight * prices.money[stage]
    for site in range(len(relaxation.initial)):
        level = relaxation.initial[site]
        exactly = thorough or level > 0 or relaxation.regret[site] == 0
        while True:
            opening = _look_ahead(relaxation, site, prices, exactly)
            if exactly or opening < relaxation.ahead[0, 0]:
                break
            exactly = True
        if relaxation.ahead[0, level] == -np.inf:
            return -np.inf
        total += relaxation.ahead[0, level]
        relaxation.regret[site] = max(0.0, relaxation.ahead[0, 0] - opening) if level == 0 else 0.0
        _follow_best_path(relaxation, site, prices, asked)
    return total


@compiler
def prepare(network: Network, plan: Plan) -> None:
    prices, asked = (Prices(np.ones((1, 1, 1)), np.ones(1)) for _ in range(2))
    plan_alone(build_relaxation(network, np.ones(1)), prices, asked, False)
