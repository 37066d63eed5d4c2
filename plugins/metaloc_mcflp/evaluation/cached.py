"""A period's curve of value against money, for levels that keep changing.

A tier's load depends only on which sites offer that service at no higher cost, so it is memoised under a hash of
that set. On a miss the flow kept for the (period, service) is repaired, not rebuilt. The memo has a fixed size.
"""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import kernel, subroutine
from metaloc_mcflp.evaluation.compiling import compiler
from metaloc_mcflp.evaluation.max_flow import NEVER, Flow, Paths, build_paths, empty, fill
from metaloc_mcflp.evaluation.network import Network, left_after, money_left, out_of_range
from metaloc_mcflp.model.arrays import Floats, Ints, Levels, Plan

MOST_MEMO_SLOTS = 2**20
SLICE = 20_000_000
_MIXER = 0x5851F42D4C957F2D


class KeptFlows(NamedTuple):
    """The parts of a Flow for every [period, service]."""

    sent: Floats
    unserved: Floats
    load: Floats
    exhausted: Ints
    member: Ints  # the sites that the flow was last computed for
    settled: Ints  # the sites before this position have their final load
    paths: Paths


class Curves(NamedTuple):
    network: Network
    kept: KeptFlows
    levels: Ints  # [period, site]: the working levels
    offered: Ints  # [period, service, site]
    site_key: Ints  # [period, service, site]: random bits
    tier_key: Ints  # [period, tier]: xor of its open sites' keys
    memo_key: Ints  # [slot, 0], beside its value for one memory access
    memo_value: Floats  # [slot, 1]
    set_key: Ints  # [service], during a walk: xor of the tiers passed
    compared: Ints  # [service], during a walk: the position up to which the kept flow has the right sites
    spent: Floats  # the corners of the last curve
    value: Floats


def build_curves(network: Network) -> Curves:
    periods, services, areas = network.demand.shape
    sites, edges = len(network.initial), len(network.graph.edge_area)

    def whole(*shape: int) -> Ints:
        return np.zeros(shape, np.int64)

    pairs = (periods, services, sites)
    kept = KeptFlows(
        sent=np.zeros((periods, services, edges)),
        unserved=network.demand.copy(),
        load=np.zeros(pairs),
        exhausted=np.full(network.demand.shape, NEVER),
        member=whole(*pairs),
        settled=whole(periods, services),
        paths=build_paths(areas, sites),
    )
    memo = whole(min(MOST_MEMO_SLOTS, 1 << (sites + (8 * periods * services).bit_length())), 2)
    return Curves(
        network,
        kept,
        levels=whole(periods, sites),
        offered=whole(*pairs),
        site_key=np.random.default_rng(0).integers(1, 2**63, pairs),
        tier_key=whole(periods, services * sites),
        memo_key=memo,
        memo_value=memo.view(np.float64),
        set_key=whole(services),
        compared=whole(services),
        spent=np.zeros(services * sites + 1),
        value=np.zeros(services * sites + 1),
    )


@subroutine
def effort(curves: Curves) -> int:
    """Grows with the work done on flows. A long kernel returns after each SLICE of it, so that the clock is read."""
    return int(curves.kept.paths.visit[0] * (len(curves.network.graph.edge_area) + 100))


@subroutine
def toggle(curves: Curves, period: int, service: int, site: int) -> None:
    curves.offered[period, service, site] ^= 1
    tier = curves.network.offers.rank[period, service, site]
    if tier != NEVER:
        curves.tier_key[period, tier] ^= curves.site_key[period, service, site]


@subroutine
def set_level(curves: Curves, period: int, site: int, level: int) -> None:
    old = curves.levels[period, site]
    for service in range(min(old, level), max(old, level)):
        toggle(curves, period, service, site)
    curves.levels[period, site] = level


@subroutine
def set_levels(curves: Curves, plan: Plan, period: int) -> None:
    for site in range(len(plan)):
        set_level(curves, period, site, plan[site, period])


@subroutine
def _repair_flow(curves: Curves, period: int, tier: int) -> float:
    """Bring the kept flow up to date as far as this tier, and return the tier's load."""
    network, kept, offers = curves.network, curves.kept, curves.network.offers
    service, end = offers.service[period, tier], offers.end[period, tier]
    at = (period, service)
    flow = Flow(
        network.demand[at], offers.rank[at], kept.sent[at], kept.unserved[at], kept.load[at], kept.exhausted[at]
    )
    sites, member, offered, capacity = offers.sites[at], kept.member[at], curves.offered[at], network.capacity[at]
    for position in range(curves.compared[service], end):
        site = sites[position]
        if member[site] != offered[site]:
            member[site] = offered[site]
            if flow.load[site] != 0:
                empty(network.graph, flow, site)
            kept.settled[at] = min(kept.settled[at], offers.begin[period, flow.rank[site]])
    curves.compared[service] = end
    for position in range(kept.settled[at], end):
        site = sites[position]
        if member[site] and flow.load[site] < capacity[site]:
            fill(network.graph, flow, kept.paths, site, capacity[site])
    kept.settled[at] = max(kept.settled[at], end)
    load = 0.0
    for position in range(offers.begin[period, tier], end):
        load += flow.load[sites[position]]
    return load


@subroutine
def next_load(curves: Curves, period: int, tier: int, service: int) -> float:
    """The load of the next open tier in a walk that began by zeroing the service's `set_key` and `compared`."""
    key = curves.set_key[service] = curves.set_key[service] ^ curves.tier_key[period, tier]
    slot = key & (len(curves.memo_key) - 1)
    if curves.memo_key[slot, 0] != key:
        curves.memo_value[slot, 1] = _repair_flow(curves, period, tier)
        curves.memo_key[slot, 0] = key
    load: float = curves.memo_value[slot, 1]
    return load


@subroutine
def trace_curve(curves: Curves, period: int, money: float) -> int:
    """Write the corners of the working levels' curve until they pass `money`. Returns the index of the last."""
    offers = curves.network.offers
    for service in range(len(curves.set_key)):
        curves.set_key[service] = curves.compared[service] = 0
    last, spent, value = 0, 0.0, 0.0
    for tier in range(offers.tiers[period]):
        if curves.tier_key[period, tier] != 0:
            service = offers.service[period, tier]
            load = next_load(curves, period, tier, service)
            spent += load * offers.cost[period, tier]
            value += load * curves.network.weight[service]
            last += 1
            curves.spent[last], curves.value[last] = spent, value
            if spent > money:
                break
    return last


@subroutine
def value_at(curves: Curves, last: int, money: float) -> float:
    spent, value = curves.spent, curves.value
    if money >= spent[last]:
        return float(value[last])
    while spent[last - 1] > money:
        last -= 1
    slope = (value[last] - value[last - 1]) / (spent[last] - spent[last - 1])
    return float(value[last - 1] + slope * (money - spent[last - 1]))


@subroutine
def _period_key(plan: Plan, period: int) -> int:
    key = (period + 1) * _MIXER
    for site in range(len(plan)):
        key = (key ^ ((plan[site, period] << 8) | plan[site, max(period - 1, 0)])) * _MIXER
        key ^= (key >> 29) & (2**35 - 1)
    return key


@subroutine
def period_outcome(curves: Curves, plan: Plan, period: int) -> float:
    """The period's value, or its overspend as a negative number. It is memoised."""
    key = _period_key(plan, period)
    slot = key & (len(curves.memo_key) - 1)
    if curves.memo_key[slot, 0] != key:
        outcome = money_left(curves.network, plan, period)
        if outcome >= 0:
            set_levels(curves, plan, period)
            outcome = value_at(curves, trace_curve(curves, period, outcome), outcome)
        curves.memo_key[slot, 0], curves.memo_value[slot, 1] = key, outcome
    return float(curves.memo_value[slot, 1])


@kernel
def estimate(curves: Curves, plan: Plan) -> tuple[float, float]:
    """A plan's value and overspend."""
    if out_of_range(curves.network, plan):
        return 0.0, -1.0
    value = overspend = 0.0
    for period in range(plan.shape[1]):
        outcome = period_outcome(curves, plan, period)
        value += max(0.0, outcome)
        overspend -= min(0.0, outcome)
    return value, overspend


@kernel
def value_alternatives(
    curves: Curves, plan: Plan, period: int, sites: Ints, levels: Levels, spent: Floats, done: int, values: Floats
) -> int:
    """Value one period of the plan with other levels for some sites. Call it again until it returns `len(values)`.

    An alternative gives the `sites` the `levels[alternative, site]` and has `spent[alternative]` on all steps. It
    writes `values[alternative]` from the alternative `done` on, and returns how many are then done.
    """
    until = effort(curves) + SLICE
    set_levels(curves, plan, period)
    while done < len(values) and effort(curves) <= until:
        for index, site in enumerate(sites):
            set_level(curves, period, site, levels[done, index])
        money = max(0.0, left_after(curves.network.budget[period], spent[done]))
        values[done] = value_at(curves, trace_curve(curves, period, money), money)
        done += 1
    return done


@compiler
def prepare(network: Network, plan: Plan) -> None:
    estimate(build_curves(network), plan)


@compiler
def prepare_alternatives(network: Network, plan: Plan) -> None:
    value_alternatives(build_curves(network), plan, 0, plan[0], plan.astype(np.int8), np.zeros(1), 0, np.zeros(1))
