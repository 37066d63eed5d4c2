"""A working plan with its flows, its spending and its access, which kernels change together."""

import copy
from typing import NamedTuple

import numpy as np

from metaloc.compiling import kernel, subroutine
from metaloc_mcflp.evaluation.compiling import compiler
from metaloc_mcflp.evaluation.futures import Weights, objective_of
from metaloc_mcflp.evaluation.incremental.access import Access, build_access, shift_access, total_lack
from metaloc_mcflp.evaluation.incremental.flows import Flows, build_flows, link_site, set_offered, unlink_site
from metaloc_mcflp.evaluation.incremental.load_tree import value_of
from metaloc_mcflp.evaluation.network import Network, Steps, count_spending, left_after, step_cost
from metaloc_mcflp.model.access import Floors
from metaloc_mcflp.model.arrays import Floats, Ints, Plan

#: A radius that never cuts a search short.
EVERYWHERE = 2**40
#: A kernel returns after about this much work, a few milliseconds' worth, so that its caller can read the clock.
WORK_PER_CALL = 300_000


class Tracked(NamedTuple):
    flows: Flows
    access: Access
    plan: Plan
    spent: Floats  # [period]: on steps
    values: Floats  # [stage]: scratch space
    budget: Floats  # [stage]
    steps: Steps
    weights: Weights

    def recount_spending(self) -> None:
        """Count `spent` from nothing, which clears the rounding errors of its running sums."""
        count_spending(self.steps, self.plan, self.spent)


def build_tracked(network: Network, floors: Floors | None = None, weights: Weights | None = None) -> Tracked:
    """With every site closed. Without `weights` there is one future."""
    periods, sites = network.steps.change.shape[:2]
    working = (np.zeros((sites, periods), np.int64), np.zeros(periods), np.zeros(len(network.budget)))
    rules = (network.budget, network.steps, weights or Weights(np.ones(1)))
    tracked = Tracked(build_flows(network), build_access(network, floors), *working, *rules)
    tracked.recount_spending()
    return tracked


def copy_tracked(source: Tracked, into: Tracked | None) -> Tracked:
    """A copy that can change by itself. `into` is an earlier copy, whose memory is used again."""
    if into is None:
        shared = (source.flows.graph, source.flows.log, source.steps)  # the log is empty between calls of kernels
        return copy.deepcopy(source, {id(each): each for each in shared})
    for name in ("links", "links_end", "sent", "areas", "offers"):
        np.copyto(getattr(into.flows, name), getattr(source.flows, name))
    into.access.attraction[:], into.access.floors[:] = source.access.attraction, source.access.floors
    into.access.counts.missed = source.access.counts.missed
    into.flows.loads.totals[:], into.plan[:], into.spent[:] = source.flows.loads.totals, source.plan, source.spent
    return into


@subroutine
def is_used(row: Ints) -> bool:
    """Whether a site with the levels `row[period]` is ever open."""
    highest = 0
    for level in row:
        highest |= level
    return highest != 0


@subroutine
def added_cost(tracked: Tracked, site: int, row: Ints, period: int) -> float:
    """How much more the site would spend in the period with the levels `row[period]` than it does in the plan."""
    return step_cost(tracked.steps, site, row, period) - step_cost(tracked.steps, site, tracked.plan[site], period)


@subroutine
def shift_level(tracked: Tracked, period: int, site: int, new: int, radius: int) -> float:
    """Give a linked site a `new` level in one period of every future. Returns the penalty that the floors add.

    It writes to the flows and the access, but neither to the plan nor to the spending.
    """
    old, services = tracked.plan[site, period], tracked.steps.change.shape[2] - 1
    for service in range(min(old, new), max(old, new)):
        for stage in range(period, len(tracked.budget), len(tracked.spent)):
            set_offered(tracked.flows, stage, stage * services + service, site, new > old, radius)
    return shift_access(tracked.access, period, site, old, new)


@kernel
def set_rows(tracked: Tracked, sites: Ints, rows: Ints, done: int) -> int:
    """Give `sites[index]` the levels `rows[index, period]`, from the index `done` on. It writes to all of `tracked`.

    Returns how many sites are then done. Call it again until all are.
    """
    flows = tracked.flows
    flows.counts.work = 0
    while done < len(sites) and flows.counts.work < WORK_PER_CALL:
        site, row = sites[done], rows[done]
        was_used = is_used(tracked.plan[site])
        if is_used(row) and not was_used:
            link_site(flows, site)
        for period in range(len(row)):
            tracked.spent[period] += added_cost(tracked, site, row, period)
            shift_level(tracked, period, site, row[period], EVERYWHERE)
        for period in range(len(row)):
            tracked.plan[site, period] = row[period]
        if was_used and not is_used(row):
            unlink_site(flows, site)
        flows.counts.logged = 0
        done += 1
    return done


@kernel
def tracked_value(tracked: Tracked) -> tuple[float, float]:
    """The plan's objective, and its overspend plus the people who lack access."""
    violation = total_lack(tracked.access)
    for stage in range(len(tracked.budget)):
        money = left_after(tracked.budget[stage], tracked.spent[stage % len(tracked.spent)])
        tracked.values[stage] = value_of(tracked.flows.loads, stage, money) if money >= 0 else 0.0
        violation -= min(0.0, money)
    return objective_of(tracked.weights, tracked.values), violation


@compiler
def prepare(network: Network, plan: Plan) -> None:
    tracked = build_tracked(network)
    set_rows(tracked, plan[0], plan, 0)
    tracked_value(tracked)
