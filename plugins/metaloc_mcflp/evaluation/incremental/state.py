"""A working plan whose value follows each change at the cost of the change's neighbourhood."""

import copy
from typing import NamedTuple

import numpy as np

from metaloc.compiling import kernel, subroutine
from metaloc_mcflp.evaluation.compiling import compiler
from metaloc_mcflp.evaluation.futures import Weights, objective_of
from metaloc_mcflp.evaluation.incremental.access import Access, build_access, shift_access, total_lack
from metaloc_mcflp.evaluation.incremental.flows import (
    NOTES,
    WORK,
    Flows,
    build_flows,
    list_site,
    set_offered,
    unlist_site,
)
from metaloc_mcflp.evaluation.incremental.load_tree import value_of
from metaloc_mcflp.evaluation.network import Network, left_after
from metaloc_mcflp.model.access import Floors
from metaloc_mcflp.model.arrays import Floats, Ints, Plan

#: A search radius that never cuts a search short.
EVERYWHERE = 2**40
#: A kernel returns after about this much work, a few milliseconds' worth, so that the clock is read.
SLICE = 300_000


class Tracked(NamedTuple):
    flows: Flows
    plan: Plan
    spent: Floats  # [period]: on steps
    budget: Floats  # [stage]
    change: Floats
    initial: Ints
    forbidden: Floats  # [period]: the cost of a step that is not allowed
    access: Access
    weights: Weights
    values: Floats  # [stage]: scratch space


def build_tracked(network: Network, floors: Floors | None = None, weights: Weights | None = None) -> Tracked:
    """With every site closed. `count_spending` must be called before it is valued."""
    periods, sites = network.change.shape[:2]
    plan, access = np.zeros((sites, periods), np.int64), build_access(network, floors)
    weights = Weights(np.ones(1)) if weights is None else weights
    rules = (network.budget, network.change, network.initial, network.forbidden)
    return Tracked(
        build_flows(network), plan, np.zeros(periods), *rules, access, weights, np.zeros(len(network.budget))
    )


def copy_tracked(source: Tracked, into: Tracked | None) -> Tracked:
    """A copy that can change by itself. `into` is an earlier one, whose memory is used again."""
    if into is None:
        return copy.deepcopy(source)
    for name in ("area_end", "listed", "sent", "people", "sites"):
        np.copyto(getattr(into.flows, name), getattr(source.flows, name))
    for name in ("cover", "rows", "missed"):
        np.copyto(getattr(into.access, name), getattr(source.access, name))
    into.flows.purse.totals[:], into.plan[:], into.spent[:] = source.flows.purse.totals, source.plan, source.spent
    return into


@subroutine
def cost_of_step(tracked: Tracked, site: int, row: Ints, period: int) -> float:
    """What the site would spend in the period with this row of levels."""
    before = row[period - 1] if period > 0 else tracked.initial[site]
    cost: float = tracked.change[period, site, before, row[period]]
    return cost if cost < np.inf else tracked.forbidden[period]


@subroutine
def is_used(row: Ints) -> bool:
    highest = 0
    for level in row:
        highest |= level
    return highest != 0


@subroutine
def shift_level(tracked: Tracked, period: int, site: int, old: int, new: int, radius: int) -> float:
    """Change the flows and the access, but neither the plan nor the spending. Returns the pain that this adds."""
    services = tracked.change.shape[2] - 1
    for service in range(min(old, new), max(old, new)):
        for stage in range(period, len(tracked.budget), len(tracked.spent)):
            set_offered(tracked.flows, stage, stage * services + service, site, new > old, radius)
    return shift_access(tracked.access, period, site, old, new)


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
    """The plan's objective, and its overspend plus the people who lack access."""
    violation = total_lack(tracked.access)
    for stage in range(len(tracked.budget)):
        money = left_after(tracked.budget[stage], tracked.spent[stage % len(tracked.spent)])
        tracked.values[stage] = value_of(tracked.flows.purse, stage, money) if money >= 0 else 0.0
        violation -= min(0.0, money)
    return objective_of(tracked.weights, tracked.values), violation


@compiler
def prepare(network: Network, plan: Plan) -> None:
    tracked = build_tracked(network)
    set_rows(tracked, plan[0], plan, 0)
    count_spending(tracked)
    tracked_value(tracked)
