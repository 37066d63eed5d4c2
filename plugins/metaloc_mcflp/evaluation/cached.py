"""The cached evaluation, for levels that keep changing.

A period's *curve* gives its value as a function of the money for serving people. The curve is concave and piecewise
linear, with one piece for each open tier. It is traced for the *working levels*, which `set_level` changes.

A tier's load depends only on the set of sites that offer its service at no higher cost. So loads are memoised under a
hash of that set, the xor of one random key for each site (Zobrist, 1970). Where the memo fails, the flow that is kept
for the period and the service is repaired. The memo has a fixed size, and a new entry replaces the one in its slot.

All functions here write only to the `Curves`, unless they say otherwise.
"""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import kernel, subroutine
from metaloc_mcflp.evaluation.compiling import compiler
from metaloc_mcflp.evaluation.max_flow import FlowTables, build_flow_tables, empty, fill, flow_in
from metaloc_mcflp.evaluation.network import NEVER, Network, left_after, out_of_range, spending
from metaloc_mcflp.model.arrays import Floats, Ints, Levels, Plan, Records, record, records

MOST_MEMO_SLOTS = 2**20
#: A long kernel returns after about this much `work_done`, so that its caller can read the clock.
WORK_PER_CALL = 20_000_000
#: An odd multiplier that mixes the bits of a hash.
MIXER = 0x5851F42D4C957F2D

#: An offer's random `key`. It `is_open` in the working levels, and `is_in_flow` if the kept flow was found with it.
OFFER = record(key=int, is_open=int, is_in_flow=int)
ENTRY = record(key=int, value=float)
#: While one service's tiers are passed in order: the `key` of the open sites so far, and the position up to which the
#: kept flow has been `compared` with the working levels.
CURSOR = record(key=int, compared=int)
#: A corner of a curve: the money `spent` on serving people, and the `value` that it buys.
CORNER = record(spent=float, value=float)


class Curves(NamedTuple):
    network: Network
    kept: FlowTables  # with a row for each period
    settled: Ints  # [period, service]: the sites before this position have their final load in the kept flow
    levels: Ints  # [period, site]: the working levels
    offers: Records  # [period, service, site]: OFFER
    tier_key: Ints  # [period, tier]: the xor of the keys of its open offers, and so 0 if it has none
    memo: Records  # [slot]: ENTRY
    cursors: Records  # [service]: CURSOR
    corners: Records  # [corner]: CORNER, of the curve that was last traced


def build_curves(network: Network) -> Curves:
    """With every site closed."""
    shape = periods, services, sites = network.cost.shape
    return Curves(
        network,
        build_flow_tables(network, periods),
        settled=np.zeros((periods, services), np.int64),
        levels=np.zeros((periods, sites), np.int64),
        offers=records(OFFER, shape, key=np.random.default_rng(0).integers(1, 2**63, shape)),
        tier_key=np.zeros((periods, services * sites), np.int64),
        memo=records(ENTRY, min(MOST_MEMO_SLOTS, 1 << (sites + (8 * periods * services).bit_length()))),
        cursors=records(CURSOR, services),
        corners=records(CORNER, services * sites + 1),
    )


@subroutine
def work_done(curves: Curves) -> int:
    """A count that grows with the work on the kept flows."""
    return int(curves.kept.tree.counts.searches * (len(curves.network.graph.edge_area) + 100))


@subroutine
def toggle(curves: Curves, period: int, service: int, site: int) -> None:
    """Open an offer that is closed, or close one that is open. `curves.levels` stays as it is."""
    offer, tier = curves.offers[period, service, site], curves.network.offers.rank[period, service, site]
    offer.is_open ^= 1
    if tier != NEVER:
        curves.tier_key[period, tier] ^= offer.key


@subroutine
def set_level(curves: Curves, period: int, site: int, level: int) -> None:
    old = curves.levels[period, site]
    for service in range(min(old, level), max(old, level)):
        toggle(curves, period, service, site)
    curves.levels[period, site] = level


@subroutine
def set_levels(curves: Curves, plan: Plan, period: int) -> None:
    """Make the period's working levels those of the plan."""
    for site in range(len(plan)):
        set_level(curves, period, site, plan[site, period])


@subroutine
def _repair_flow(curves: Curves, period: int, tier: int) -> float:
    """Bring the kept flow up to date as far as this tier, and return the tier's load."""
    network, offers = curves.network, curves.network.offers
    service, end = offers.service[period, tier], offers.end[period, tier]
    flow, at = flow_in(network, curves.kept, period, period, service), (period, service)
    sites, by_site, capacity = offers.sites[at], curves.offers[at], network.capacity[at]
    for position in range(curves.cursors[service].compared, end):
        site = sites[position]
        if by_site[site].is_in_flow != by_site[site].is_open:
            by_site[site].is_in_flow = by_site[site].is_open
            if flow.load[site] != 0:
                empty(network.graph, flow, site)
            curves.settled[at] = min(curves.settled[at], offers.begin[period, flow.rank[site]])
    curves.cursors[service].compared = end
    for position in range(curves.settled[at], end):
        site = sites[position]
        if by_site[site].is_in_flow and flow.load[site] < capacity[site]:
            fill(network.graph, flow, curves.kept.tree, site, capacity[site])
    curves.settled[at] = max(curves.settled[at], end)
    load = 0.0
    for position in range(offers.begin[period, tier], end):
        load += flow.load[sites[position]]
    return load


@subroutine
def rewind(curves: Curves, service: int) -> None:
    """Start a pass over the service's tiers."""
    curves.cursors[service].key = curves.cursors[service].compared = 0


@subroutine
def next_load(curves: Curves, period: int, tier: int, service: int) -> float:
    """The tier's load. After `rewind`, it must be called for each of the service's open tiers in order."""
    curves.cursors[service].key ^= curves.tier_key[period, tier]
    key = curves.cursors[service].key
    entry = curves.memo[key & (len(curves.memo) - 1)]
    if entry.key != key:
        entry.key, entry.value = key, _repair_flow(curves, period, tier)
    return float(entry.value)


@subroutine
def trace_curve(curves: Curves, period: int, money: float) -> int:
    """Write `curves.corners` for the working levels, until they pass `money`. Returns the index of the last corner."""
    offers = curves.network.offers
    for service in range(len(curves.cursors)):
        rewind(curves, service)
    last, spent, value = 0, 0.0, 0.0
    for tier in range(offers.tiers[period]):
        if curves.tier_key[period, tier] != 0:
            service = offers.service[period, tier]
            load = next_load(curves, period, tier, service)
            spent += load * offers.cost[period, tier]
            value += load * curves.network.weight[service]
            last += 1
            curves.corners[last].spent, curves.corners[last].value = spent, value
            if spent > money:
                break
    return last


@subroutine
def slope(corners: Records, corner: int) -> float:
    """The value of one unit of money on the piece that ends at this corner."""
    start, end = corners[corner - 1], corners[corner]
    return float((end.value - start.value) / (end.spent - start.spent))


@subroutine
def value_at(corners: Records, last: int, money: float) -> float:
    """The value that this money buys, on the curve whose corners go up to the index `last`."""
    if money >= corners[last].spent:
        return float(corners[last].value)
    while corners[last - 1].spent > money:
        last -= 1
    return float(corners[last - 1].value + slope(corners, last) * (money - corners[last - 1].spent))


@subroutine
def period_value(curves: Curves, period: int, money: float) -> float:
    """The value that this money buys with the working levels."""
    return value_at(curves.corners, trace_curve(curves, period, money), money)


@subroutine
def _period_key(plan: Plan, period: int) -> int:
    """A hash of all that a period's outcome depends on: its levels, and those of the period before."""
    key = (period + 1) * MIXER
    for site in range(len(plan)):
        key = (key ^ ((plan[site, period] << 8) | plan[site, max(period - 1, 0)])) * MIXER
        key ^= (key >> 29) & (2**35 - 1)
    return key


@subroutine
def period_outcome(curves: Curves, plan: Plan, period: int) -> float:
    """The period's value in this plan, or its overspend as a negative number. It is memoised too."""
    key = _period_key(plan, period)
    entry = curves.memo[key & (len(curves.memo) - 1)]
    if entry.key != key:
        outcome = left_after(curves.network.budget[period], spending(curves.network.steps, plan, period))
        if outcome >= 0:
            set_levels(curves, plan, period)
            outcome = period_value(curves, period, outcome)
        entry.key, entry.value = key, outcome
    return float(entry.value)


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


@subroutine
def value_with_levels(curves: Curves, period: int, sites: Ints, levels: Levels, spent: float) -> float:
    """Give `sites[index]` the working level `levels[index]`, and return the period's value if steps cost `spent`."""
    for index in range(len(sites)):
        if curves.levels[period, sites[index]] != levels[index]:
            set_level(curves, period, sites[index], levels[index])
    return period_value(curves, period, max(0.0, left_after(curves.network.budget[period], spent)))


@kernel
def value_alternatives(
    curves: Curves, plan: Plan, period: int, sites: Ints, levels: Levels, spent: Floats, done: int, values: Floats
) -> int:
    """Value one period of the plan with other levels for some sites. Call it again until it returns `len(values)`.

    An alternative gives the `sites` the `levels[alternative, site]` and has `spent[alternative]` on all steps. It
    writes `values[alternative]` from the alternative `done` on, and returns how many are then done.
    """
    until = work_done(curves) + WORK_PER_CALL
    set_levels(curves, plan, period)
    while done < len(values) and work_done(curves) <= until:
        values[done] = value_with_levels(curves, period, sites, levels[done], spent[done])
        done += 1
    return done


@compiler
def prepare(network: Network, plan: Plan) -> None:
    estimate(build_curves(network), plan)


@compiler
def prepare_alternatives(network: Network, plan: Plan) -> None:
    value_alternatives(build_curves(network), plan, 0, plan[0], plan.astype(np.int8), np.zeros(1), 0, np.zeros(1))
