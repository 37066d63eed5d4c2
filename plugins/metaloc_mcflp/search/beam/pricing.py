"""A price for each period's money, and at those prices the value to go of each free site's levels.

With prices on money the sites are independent, so each one's best levels follow from a small dynamic program. What a
site adds to a service is measured beside the sites of the current plan, which takes their competition into account.
"""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import kernel, subroutine
from metaloc_mcflp.evaluation import cached
from metaloc_mcflp.evaluation.cached import CORNER, Curves
from metaloc_mcflp.evaluation.network import NEVER, spent_by_others
from metaloc_mcflp.model.arrays import Floats, Ints, Plan, Records, records


class Outlook(NamedTuple):
    """What the beam knows of the periods ahead. A `site` here is an index into `free`."""

    free: Ints  # [site]: sorted
    change: Floats  # [period, site, from, to]: the costs of the steps that may be taken, and inf for the others
    price: Floats  # [period]: the value of one unit of money
    # `measure` writes these:
    fixed: Floats  # [period]: what the sites that are not free spend on their steps
    gain: Floats  # [period, site, service]: the value that offering the service adds
    outlay: Floats  # [period, site, service]: the cost of serving people that it adds
    corners: Records  # [period, corner]: CORNER, of the current plan's curve
    last_corner: Ints  # [period]
    # `settle_prices` writes these:
    after_step: Floats  # [period + 1, site, level]: the value to go of a site that has this level in the period
    before_step: Floats  # [period + 1, site, level]: the same for a site that comes from this level and steps best
    asked: Floats  # [period]: the money that all the sites would spend at the prices


def build_outlook(curves: Curves, free: Ints, change: Floats, price: Floats) -> Outlook:
    periods, sites, levels, _ = change.shape
    gain, outlay = np.zeros((2, periods, sites, levels - 1))
    corners, last_corner = records(CORNER, (periods, len(curves.corners))), np.zeros(periods, np.int64)
    after_step, before_step = np.zeros((2, periods + 1, sites, levels))
    fixed, asked = np.zeros((2, periods))
    return Outlook(free, change, price, fixed, gain, outlay, corners, last_corner, after_step, before_step, asked)


@subroutine
def _service_totals(curves: Curves, period: int, service: int, price: float, own_tier: int) -> tuple[float, float]:
    """The load and the cost of `own_tier`, and of the service's tiers that are worth their cost at this price."""
    offers = curves.network.offers
    cached.rewind(curves, service)
    position, load, cost = 0, 0.0, 0.0
    while position < offers.sites.shape[2]:
        tier = offers.rank[period, service, offers.sites[period, service, position]]
        if tier == NEVER:
            break
        pays = price * offers.cost[period, tier] <= curves.network.weight[service]
        if not pays and tier > own_tier:
            break
        if curves.tier_key[period, tier] != 0:
            amount = cached.next_load(curves, period, tier, service)
            if pays or tier == own_tier:
                load += amount
                cost += amount * offers.cost[period, tier]
        position = offers.end[period, tier]
    return load, cost


@subroutine
def _least_price(outlook: Outlook, period: int, budget: float) -> float:
    """What the last unit of the budget would buy in the current plan. Money is worth at least that.

    Without this limit, sites that can replace each other all look useless, and the price falls without end.
    """
    corners, last = outlook.corners[period], outlook.last_corner[period]
    return cached.slope(corners, last) if corners[last].spent > budget else 0.0


@subroutine
def _measure_offer(curves: Curves, outlook: Outlook, period: int, service: int, index: int) -> None:
    """Write the gain and the outlay of one offer: the service's totals with it, less those without it."""
    network, price, site = curves.network, outlook.price[period], outlook.free[index]
    tier = network.offers.rank[period, service, site]
    # An offer that would not be worth its cost at half the price is left at no gain.
    if tier == NEVER or price * network.offers.cost[period, tier] > 2 * network.weight[service]:
        return
    for _ in range(2):
        cached.toggle(curves, period, service, site)
        load, cost = _service_totals(curves, period, service, price, tier)
        sign = 1 if curves.offers[period, service, site].is_open else -1
        outlook.gain[period, index, service] += sign * load * network.weight[service]
        outlook.outlay[period, index, service] += sign * cost


@kernel
def measure(curves: Curves, plan: Plan, outlook: Outlook, done: int) -> int:
    """Measure the free sites' offers beside the `plan`, from the offer `done` on. It writes to the `outlook`.

    Returns how many offers are then done. Call it again until that is `outlook.gain.size`.
    """
    network, sites, services = curves.network, len(outlook.free), len(curves.network.weight)
    until = cached.work_done(curves) + cached.WORK_PER_CALL
    for offer in range(done, outlook.gain.size):
        period, within = divmod(offer, services * sites)
        if within == 0:
            cached.set_levels(curves, plan, period)
            outlook.fixed[period] = spent_by_others(network.steps, plan, period, outlook.free)
            outlook.last_corner[period] = cached.trace_curve(curves, period, network.budget[period])
            for corner in range(outlook.last_corner[period] + 1):
                outlook.corners[period, corner] = curves.corners[corner]
            outlook.price[period] = max(outlook.price[period], _least_price(outlook, period, network.budget[period]))
        _measure_offer(curves, outlook, period, within // sites, within % sites)
        if cached.work_done(curves) > until:
            return offer + 1
    return outlook.gain.size


@subroutine
def _plan_backwards(outlook: Outlook) -> None:
    """Write the values to go, from the last period to the first.

    `bounds/relaxation.py` has the same recursion. This one runs up to 81 times for each beam, and sharing that one's
    general step makes the search for towns markedly slower.
    """
    periods, sites, levels, _ = outlook.change.shape
    for period in range(periods - 1, -1, -1):
        price = outlook.price[period]
        for site in range(sites):
            gain, outlay, after_step = (
                outlook.gain[period, site],
                outlook.outlay[period, site],
                outlook.after_step[period, site],
            )
            earned = 0.0
            for level in range(levels):
                if level > 0:
                    earned += max(0.0, gain[level - 1] - price * outlay[level - 1])
                after_step[level] = earned + outlook.before_step[period + 1, site, level]
            for before in range(levels):
                costs = outlook.change[period, site, before]
                best = after_step[0] - price * costs[0]
                for level in range(max(before, 1), levels):
                    best = max(best, after_step[level] - price * costs[level])
                outlook.before_step[period, site, before] = best


@subroutine
def ideal_outlay(outlook: Outlook, period: int) -> float:
    """The money for serving people, up to where the current plan's curve stops being worth the period's price."""
    corners, index = outlook.corners[period], 0
    while index < outlook.last_corner[period]:
        start, end = corners[index], corners[index + 1]
        if end.value - start.value < outlook.price[period] * (end.spent - start.spent):
            break
        index += 1
    return float(corners[index].spent)


@subroutine
def _add_up_money(outlook: Outlook, plan: Plan, initial: Ints) -> None:
    """Write `asked`: the money that each period would spend if every free site took its own best levels."""
    periods, sites, levels, _ = outlook.change.shape
    for period in range(periods):
        outlook.asked[period] = outlook.fixed[period] + ideal_outlay(outlook, period)
    for site in range(sites):
        level = initial[outlook.free[site]]
        for period in range(periods):
            price, costs = outlook.price[period], outlook.change[period, site, level]
            after_step = outlook.after_step[period, site]
            for other in range(levels):
                if after_step[other] - price * costs[other] > after_step[level] - price * costs[level]:
                    level = other
            planned, extra = plan[outlook.free[site], period], 0.0
            for service in range(min(level, planned), max(level, planned)):
                if outlook.gain[period, site, service] > price * outlook.outlay[period, site, service]:
                    extra += outlook.outlay[period, site, service]
            outlook.asked[period] += costs[level] + (extra if level > planned else -extra)


@kernel
def settle_prices(outlook: Outlook, plan: Plan, initial: Ints, budget: Floats, step_sizes: Floats) -> None:
    """Raise a price where money is short and lower it where some is left, once for each of the `step_sizes`.

    It reads `initial[site]`, for all sites, and `budget[period]`. It writes the outlook's prices and values to go.
    """
    for index in range(len(step_sizes) + 1):
        _plan_backwards(outlook)
        if index == len(step_sizes):
            break
        _add_up_money(outlook, plan, initial)
        for period in range(len(budget)):
            excess = (outlook.asked[period] - budget[period]) / (budget[period] + 1e-300)
            price = outlook.price[period] * np.exp(step_sizes[index] * max(-1.0, min(excess, 2.0)))
            outlook.price[period] = max(price, _least_price(outlook, period, budget[period]))
