"""A price for each period's money, and under it what each free site's level is worth from then on.

Pricing money (a Lagrangian relaxation of the budgets) makes the sites independent, so each one's future is a small
dynamic program. What a site adds to a service is measured against the current plan, which accounts for competition.
"""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import kernel, subroutine
from metaloc_mcflp.evaluation.cached import SLICE, Curves, effort, next_load, set_levels, toggle, trace_curve
from metaloc_mcflp.evaluation.max_flow import NEVER
from metaloc_mcflp.model.arrays import Floats, Ints, Plan
from metaloc_mcflp.search.paths.best_path import spent_by_others


class Outlook(NamedTuple):
    """Arrays over the free sites, which are indexed by their place in `free`."""

    free: Ints
    change: Floats  # [period, site, from, to]: the steps that the rebuild may take
    price: Floats  # [period]: value per unit of money
    fixed: Floats  # [period]: spent by the sites that are not free
    gain: Floats  # [period, site, service]: the value that offering the service adds
    outlay: Floats  # [period, site, service]: the service cost that it adds
    corners: Ints  # [period]: the last corner of the current plan's curve
    curve_spent: Floats  # [period, corner]
    curve_value: Floats
    arriving: Floats  # [period, site, level]: priced worth of having this level, this period and all later ones
    leaving: Floats  # [period + 1, site, level]: the same before the period's step, which is then chosen best
    demand_for_money: Floats  # [period]


def build_outlook(curves: Curves, free: Ints, change: Floats, price: Floats) -> Outlook:
    periods, sites, levels, _ = change.shape
    gain, outlay = np.zeros((2, periods, sites, levels - 1))
    curve_spent, curve_value = np.empty((2, periods, len(curves.spent)))
    arriving, leaving = np.zeros((2, periods + 1, sites, levels))
    fixed, demand = np.zeros((2, periods))
    corners = np.zeros(periods, np.int64)
    return Outlook(
        free, change, price, fixed, gain, outlay, corners, curve_spent, curve_value, arriving, leaving, demand
    )


@subroutine
def _service_totals(curves: Curves, period: int, service: int, price: float, own_tier: int) -> tuple[float, float]:
    """The load and cost of the service's tiers that pay at this price, and of one more."""
    offers = curves.network.offers
    curves.set_key[service] = curves.compared[service] = 0
    position, load, cost = 0, 0.0, 0.0
    while position < offers.sites.shape[2]:
        tier = offers.rank[period, service, offers.sites[period, service, position]]
        if tier == NEVER:
            break
        pays = price * offers.cost[period, tier] <= curves.network.weight[service]
        if not pays and tier > own_tier:
            break
        if curves.tier_key[period, tier] != 0:
            amount = next_load(curves, period, tier, service)
            if pays or tier == own_tier:
                load += amount
                cost += amount * offers.cost[period, tier]
        position = offers.end[period, tier]
    return load, cost


@subroutine
def _least_price(outlook: Outlook, period: int, budget: float) -> float:
    """What the last of the budget would buy in the current plan. Money is worth at least that.

    Without this floor, sites that stand in for each other all look useless, and the price falls without end.
    """
    spent, value, last = outlook.curve_spent[period], outlook.curve_value[period], outlook.corners[period]
    return (value[last] - value[last - 1]) / (spent[last] - spent[last - 1]) if spent[last] > budget else 0.0


@subroutine
def _measure_pair(curves: Curves, outlook: Outlook, period: int, service: int, index: int) -> None:
    network, price, site = curves.network, outlook.price[period], outlook.free[index]
    tier = network.offers.rank[period, service, site]
    # A pair that would not pay at half the price is left at no gain.
    if tier == NEVER or price * network.offers.cost[period, tier] > 2 * network.weight[service]:
        return
    for _ in range(2):
        toggle(curves, period, service, site)
        load, cost = _service_totals(curves, period, service, price, tier)
        sign = 2 * curves.offered[period, service, site] - 1
        outlook.gain[period, index, service] += sign * load * network.weight[service]
        outlook.outlay[period, index, service] += sign * cost


@kernel
def measure(curves: Curves, plan: Plan, outlook: Outlook, done: int) -> int:
    """Fill in the fixed spending, curves, gains and outlays. Returns how many gains are done: call again until all."""
    network, sites, services = curves.network, len(outlook.free), len(curves.network.weight)
    until = effort(curves) + SLICE
    for pair in range(done, outlook.gain.size):
        period, within = divmod(pair, services * sites)
        if within == 0:
            set_levels(curves, plan, period)
            outlook.fixed[period] = spent_by_others(network, plan, period, outlook.free)
            last = outlook.corners[period] = trace_curve(curves, period, network.budget[period])
            for corner in range(last + 1):
                outlook.curve_spent[period, corner] = curves.spent[corner]
                outlook.curve_value[period, corner] = curves.value[corner]
            outlook.price[period] = max(outlook.price[period], _least_price(outlook, period, network.budget[period]))
        _measure_pair(curves, outlook, period, within // sites, within % sites)
        if effort(curves) > until:
            return pair + 1
    return outlook.gain.size


@subroutine
def _look_ahead(outlook: Outlook) -> None:
    periods, sites, levels, _ = outlook.change.shape
    for period in range(periods - 1, -1, -1):
        price = outlook.price[period]
        for site in range(sites):
            worth, arriving = 0.0, outlook.arriving[period, site]
            for level in range(levels):
                if level > 0:
                    worth += max(
                        0.0, outlook.gain[period, site, level - 1] - price * outlook.outlay[period, site, level - 1]
                    )
                arriving[level] = worth + outlook.leaving[period + 1, site, level]
            for before in range(levels):
                steps = outlook.change[period, site, before]
                best = arriving[0] - price * steps[0]
                for level in range(max(before, 1), levels):
                    best = max(best, arriving[level] - price * steps[level])
                outlook.leaving[period, site, before] = best


@subroutine
def ideal_service_spend(outlook: Outlook, period: int) -> float:
    """The spend at which the current plan's curve stops paying at the period's price."""
    spent, value, corner = outlook.curve_spent[period], outlook.curve_value[period], 0
    while corner < outlook.corners[period]:
        if value[corner + 1] - value[corner] < outlook.price[period] * (spent[corner + 1] - spent[corner]):
            break
        corner += 1
    return float(spent[corner])


@subroutine
def _add_up_demand(outlook: Outlook, plan: Plan, initial: Ints) -> None:
    """The money that each period would spend if every free site followed its own best future."""
    periods, sites, levels, _ = outlook.change.shape
    for period in range(periods):
        outlook.demand_for_money[period] = outlook.fixed[period] + ideal_service_spend(outlook, period)
    for site in range(sites):
        level = initial[outlook.free[site]]
        for period in range(periods):
            price, steps, arriving = (
                outlook.price[period],
                outlook.change[period, site, level],
                outlook.arriving[period, site],
            )
            for other in range(levels):
                if arriving[other] - price * steps[other] > arriving[level] - price * steps[level]:
                    level = other
            now, extra = plan[outlook.free[site], period], 0.0
            for service in range(min(level, now), max(level, now)):
                if outlook.gain[period, site, service] > price * outlook.outlay[period, site, service]:
                    extra += outlook.outlay[period, site, service]
            outlook.demand_for_money[period] += steps[level] + (extra if level > now else -extra)


@kernel
def settle_prices(outlook: Outlook, plan: Plan, initial: Ints, budget: Floats, steps: Floats) -> None:
    """Raise a price where money is short and lower it where some is left, by each of the `steps` in turn."""
    for index in range(len(steps) + 1):
        _look_ahead(outlook)
        if index == len(steps):
            break
        _add_up_demand(outlook, plan, initial)
        for period in range(len(budget)):
            excess = (outlook.demand_for_money[period] - budget[period]) / (budget[period] + 1e-300)
            price = outlook.price[period] * np.exp(steps[index] * max(-1.0, min(excess, 2.0)))
            outlook.price[period] = max(price, _least_price(outlook, period, budget[period]))
