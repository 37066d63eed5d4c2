"""A working plan whose value follows each change at the cost of the change's neighbourhood."""

import copy
from typing import NamedTuple

import numpy as np

from metaloc.compiling import kernel, subroutine
from metaloc_mcflp.kernels.local_flow import NOTES, WORK, Flows, build_flows, list_site, set_offered, unlist_site
from metaloc_mcflp.kernels.network import Network, forbidden_cost, left_after
from metaloc_mcflp.kernels.purse import value_of
from metaloc_mcflp.model.arrays import Floats, Ints, Plan

#: A search radius that never cuts a search short.
EVERYWHERE = 2**40
#: A kernel returns after about this much work, a few milliseconds' worth, so that the clock is read.
SLICE = 300_000


class Tracked(NamedTuple):
    flows: Flows
    plan: Plan
    spent: Floats  # [period]: on steps
    budget: Floats
    change: Floats
    initial: Ints


def build_tracked(network: Network) -> Tracked:
    """With every site closed. `count_spending` must be called before it is valued."""
    periods, sites = len(network.budget), len(network.initial)
    plan = np.zeros((sites, periods), np.int64)
    return Tracked(build_flows(network), plan, np.zeros(periods), network.budget, network.change, network.initial)


def copy_tracked(source: Tracked, into: Tracked | None) -> Tracked:
    """A copy that can change by itself. `into` is an earlier one, whose memory is used again."""
    if into is None:
        return copy.deepcopy(source)
    for name in ("area_end", "listed", "sent", "people", "sites"):
        np.copyto(getattr(into.flows, name), getattr(source.flows, name))
    into.flows.purse.totals[:], into.plan[:], into.spent[:] = source.flows.purse.totals, source.plan, source.spent
    return into


@subroutine
def cost_of_step(tracked: Tracked, site: int, row: Ints, period: int) -> float:
    """What the site would spend in the period with this row of levels."""
    before = row[period - 1] if period > 0 else tracked.initial[site]
    cost: float = tracked.change[period, site, before, row[period]]
    return cost if cost < np.inf else forbidden_cost(tracked.budget[period])


@subroutine
def is_used(row: Ints) -> bool:
    highest = 0
    for level in row:
        highest |= level
    return highest != 0


@subroutine
def shift_level(tracked: Tracked, period: int, site: int, old: int, new: int, radius: int) -> None:
    """Change the flows, but neither the plan nor the spending."""
    first_layer = period * (tracked.change.shape[2] - 1)
    for service in range(min(old, new), max(old, new)):
        set_offered(tracked.flows, period, first_layer + service, site, new > old, radius)


@kernel
def set_rows(tracked: Tracked, sites: Ints, rows: Ints, done: int) -> int:
    """Give these sites these rows, exactly. Returns how many are done: call again until all are."""
    flows = tracked.flows
    flows.counts[WORK] = 0
    while done < len(sites) and flows.counts[WORK] < SLICE:
        site, new = sites[done], rows[done]
        old = tracked.plan[site]
        was_used = is_used(old)
        if is_used(new) and not was_used:
            list_site(flows, site)
        for period in range(len(new)):
            tracked.spent[period] += cost_of_step(tracked, site, new, period) - cost_of_step(tracked, site, old, period)
            shift_level(tracked, period, site, old[period], new[period], EVERYWHERE)
        for period in range(len(new)):
            old[period] = new[period]
        if was_used and not is_used(new):
            unlist_site(flows, site)
        flows.counts[NOTES] = 0
        done += 1
    return done


@kernel
def count_spending(tracked: Tracked) -> None:
    """From nothing, which clears the rounding errors of the running sums."""
    for period in range(len(tracked.spent)):
        spent = 0.0
        for site in range(len(tracked.plan)):
            spent += cost_of_step(tracked, site, tracked.plan[site], period)
        tracked.spent[period] = spent


@kernel
def tracked_value(tracked: Tracked) -> tuple[float, float]:
    """The plan's value and overspend."""
    value = overspend = 0.0
    for period in range(len(tracked.spent)):
        money = left_after(tracked.budget[period], tracked.spent[period])
        if money < 0:
            overspend -= money
        else:
            value += value_of(tracked.flows.purse, period, money)
    return value, overspend
