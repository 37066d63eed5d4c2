"""Changes that are tried on a tracked plan and taken back, and upper bounds that spare most of them.

Let each unit of money have a price. The *surplus* of a stage at that price is the value of its loads less the price of
what they cost, over the tiers for which that is positive. For any price, the stage's value is at most the surplus plus
the price of the money that it has (Lagrangian duality), and at the marginal price the two are equal. Unlike the value,
the surplus is a sum over the layers, and submodular in each layer's open offers.

To *switch* an offer is to open it if the plan has it closed, and the other way round. Its *gain* is the surplus that
this adds, which is negative for a closing.
"""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import kernel, routine, subroutine
from metaloc_mcflp.evaluation.futures import objective_of
from metaloc_mcflp.evaluation.incremental.access import shift_access
from metaloc_mcflp.evaluation.incremental.flows import NO_EDGE, can_undo, link_site, set_offered, undo, unlink_site
from metaloc_mcflp.evaluation.incremental.load_tree import LoadTree, value_of
from metaloc_mcflp.evaluation.incremental.state import EVERYWHERE, WORK_PER_CALL, Tracked, is_used
from metaloc_mcflp.model.arrays import Floats, Ints


class Gains(NamedTuple):
    price: Floats  # [stage, price]
    paying: Ints  # [stage, price]: how many tiers are worth more than they cost at that price
    surplus: Floats  # [stage, price]: of the plan with the change that is being tried
    gain: Floats  # [site, layer, price]: of switching the offer in that plan, or more where it is in doubt
    doubt: Floats  # [site, layer]: how much too high the gain may be. It is 0 where the gain is exact.
    total: Floats  # [price]: scratch space


@subroutine
def _services(tracked: Tracked) -> int:
    return int(tracked.steps.change.shape[2] - 1)


@subroutine
def _surplus(tree: LoadTree, gains: Gains, stage: int, price: int) -> float:
    node, surplus = gains.paying[stage, price], 0.0
    while node > 0:
        surplus += tree.totals[stage, node].value - gains.price[stage, price] * tree.totals[stage, node].cost
        node -= node & -node
    return surplus


@routine
def _switch(tracked: Tracked, site: int, layer: int) -> None:
    stage, service = divmod(layer, _services(tracked))
    is_offered = tracked.plan[site, stage % len(tracked.spent)] > service
    set_offered(tracked.flows, stage, layer, site, not is_offered, EVERYWHERE)


@routine
def _undo(tracked: Tracked, site: int) -> None:
    """If the log has overflowed, that stays on record for the caller, who must then start again."""
    if can_undo(tracked.flows):
        undo(tracked.flows, _services(tracked))
        tracked.flows.counts.logged = 0
    if not is_used(tracked.plan[site]):
        unlink_site(tracked.flows, site)


@routine
def _link(tracked: Tracked, site: int) -> None:
    if not is_used(tracked.plan[site]):
        link_site(tracked.flows, site)


@routine
def _shift_access(tracked: Tracked, site: int, old: Ints, new: Ints) -> None:
    for period in range(len(new)):
        shift_access(tracked.access, period, site, old[period], new[period])


@routine
def _switch_row(tracked: Tracked, site: int, row: Ints) -> None:
    _link(tracked, site)
    for stage in range(len(tracked.budget)):
        old, new = tracked.plan[site, stage % len(row)], row[stage % len(row)]
        for service in range(min(old, new), max(old, new)):
            _switch(tracked, site, stage * _services(tracked) + service)


@routine
def _read_values(tracked: Tracked, extra_cost: Floats) -> float:
    for stage in range(len(tracked.budget)):
        period = stage % len(extra_cost)
        money = tracked.budget[stage] - tracked.spent[period] - extra_cost[period]
        tracked.values[stage] = value_of(tracked.flows.loads, stage, max(0.0, money))
    return objective_of(tracked.weights, tracked.values)


@routine
def _measure_gain(tracked: Tracked, gains: Gains, site: int, layer: int) -> None:
    """The offer stays switched."""
    stage = layer // _services(tracked)
    for price in range(len(gains.total)):
        gains.gain[site, layer, price] = -_surplus(tracked.flows.loads, gains, stage, price)
    _link(tracked, site)
    _switch(tracked, site, layer)
    for price in range(len(gains.total)):
        gains.gain[site, layer, price] += _surplus(tracked.flows.loads, gains, stage, price)
    gains.doubt[site, layer] = 0.0


@routine
def _bound(tracked: Tracked, gains: Gains, site: int, row: Ints, extra_cost: Floats) -> float:
    for stage in range(len(tracked.budget)):
        period = stage % len(row)
        money = max(0.0, tracked.budget[stage] - tracked.spent[period] - extra_cost[period])
        for price in range(len(gains.total)):
            gains.total[price] = gains.surplus[stage, price] + gains.price[stage, price] * money
        old, new = tracked.plan[site, period], row[period]
        for service in range(min(old, new), max(old, new)):
            for price in range(len(gains.total)):
                gains.total[price] += gains.gain[site, stage * _services(tracked) + service, price]
        least = np.inf
        for total in gains.total:
            least = min(least, total)
        tracked.values[stage] = least
    return objective_of(tracked.weights, tracked.values)


@subroutine
def _most_doubtful(tracked: Tracked, gains: Gains, site: int, row: Ints) -> int:
    """Of the layers that the row switches, the one whose gain is most in doubt, or -1 if none is."""
    found, most = -1, 0.0
    for stage in range(len(tracked.budget)):
        old, new = tracked.plan[site, stage % len(row)], row[stage % len(row)]
        for service in range(min(old, new), max(old, new)):
            layer = stage * _services(tracked) + service
            if gains.doubt[site, layer] > most:
                found, most = layer, gains.doubt[site, layer]
    return found


@kernel
def make_change(tracked: Tracked, site: int, row: Ints) -> None:
    """Give the site the levels `row[period]` in the flows and the access. The plan and the spending stay."""
    _shift_access(tracked, site, tracked.plan[site], row)
    _switch_row(tracked, site, row)


@kernel
def take_back(tracked: Tracked, site: int, row: Ints) -> None:
    """The opposite of `make_change`, whose log it needs."""
    _shift_access(tracked, site, row, tracked.plan[site])
    _undo(tracked, site)


@kernel
def read_objective(tracked: Tracked, extra_cost: Floats) -> float:
    """With `extra_cost[period]` on top of the spending. It leaves each stage's value in `tracked.values`."""
    return _read_values(tracked, extra_cost)


@kernel
def measure_gains(tracked: Tracked, gains: Gains, offers: Ints, used: Ints, visits: Ints) -> tuple[int, int]:
    """Switch each of `offers[index] = (site, layer)` by itself, and write its gain. `used` are the linked sites.

    It notes in `visits[row] = (index, site)` the sites around which the repair of the flows looked. Returns how many
    offers it did, at least one, and how many rows it wrote.
    """
    flows, done, written = tracked.flows, 0, 0
    flows.counts.work = 0
    while done < len(offers) and flows.counts.work < WORK_PER_CALL and written + len(used) < len(visits):
        site, searches = offers[done, 0], flows.counts.searches
        _measure_gain(tracked, gains, site, offers[done, 1])
        flows.counts.searches += 1
        for entry in flows.log[: flows.counts.logged]:
            if entry.edge == NO_EDGE:
                flows.site_marks[entry.site].search = flows.counts.searches
        _undo(tracked, site)
        visits[written, 0], visits[written, 1] = done, site
        written += 1
        for other in used:
            if flows.site_marks[other].search > searches and other != site:
                visits[written, 0], visits[written, 1] = done, other
                written += 1
        done += 1
    return done, written


@kernel
def bound_options(tracked: Tracked, gains: Gains, sites: Ints, rows: Ints, extra_costs: Floats, bounds: Floats) -> None:
    """Write `bounds[option]`, and first `gains.surplus`."""
    for stage in range(len(tracked.budget)):
        for price in range(len(gains.total)):
            gains.surplus[stage, price] = _surplus(tracked.flows.loads, gains, stage, price)
    for option in range(len(sites)):
        bounds[option] = _bound(tracked, gains, sites[option], rows[option], extra_costs[option])


@kernel
def value_option(tracked: Tracked, gains: Gains, site: int, row: Ints, extra_cost: Floats, least: float) -> float:
    """The objective with the option, or -inf as soon as a standard is missed or the bound falls to `least`."""
    _shift_access(tracked, site, tracked.plan[site], row)
    is_missed = tracked.access.counts.missed > 0
    _shift_access(tracked, site, row, tracked.plan[site])
    if is_missed:
        return -np.inf
    while _bound(tracked, gains, site, row, extra_cost) > least:
        layer = _most_doubtful(tracked, gains, site, row)
        if layer < 0 or least == -np.inf:
            _switch_row(tracked, site, row)
            objective = _read_values(tracked, extra_cost)
            _undo(tracked, site)
            return objective
        _measure_gain(tracked, gains, site, layer)
        _undo(tracked, site)
    return -np.inf
