"""A plan without the steps that it does not need."""

from collections.abc import Iterable
from itertools import islice

import numpy as np

from metaloc_mcflp.model.arrays import Plan
from metaloc_mcflp.problem import MCFLP, Auxiliary
from metaloc_mcflp.thrift.fewer_sites import reach_with_less, serves_all_in_reach
from metaloc_mcflp.thrift.variants import cheapest_rows_above, exchanges, row_variants, sites_with_steps
from metaloc_mcflp.thrift.working_plan import Rows, WorkingPlan

#: About this many exchanges are tried in a round, and at least LEAST_EXCHANGES for each site that has a step.
MOST_EXCHANGES, LEAST_EXCHANGES = 600, 1


def _trim_sites(working: WorkingPlan, sites: Iterable[int], may_gain: bool) -> bool:
    """Give each site the first cheaper variant of its row that loses nothing. Returns whether any had one."""
    has_changed = False
    for site in sites:
        for row in row_variants(working.instance, site, working.plan[site]):
            if working.take({site: row}, may_gain=may_gain and bool((row <= working.plan[site]).all())):
                has_changed = True
                break
    return has_changed


def trim(working: WorkingPlan, may_gain: bool) -> bool:
    """Until no step can be dropped, shrunk or delayed for free. Returns whether the plan has changed."""
    instance, rounds = working.instance, 0
    can_close = instance.closing_cost is not None and instance.running_cost is not None
    while True:
        sites = sites_with_steps(instance, working.plan)
        if can_close:  # an existing site spends without a step
            sites = list(dict.fromkeys([*sites, *np.flatnonzero(instance.initial_levels).tolist()]))
        if not _trim_sites(working, sites, may_gain):
            return rounds > 0
        rounds += 1


def _take_cheapest_rows(working: WorkingPlan) -> None:
    """The same levels can cost less by other steps, such as by opening low and then upgrading."""
    cheapest = cheapest_rows_above(working.instance, working.plan)
    for site in np.flatnonzero((cheapest != working.plan).any(axis=1)).tolist():
        working.take({site: cheapest[site]})


def _exchange(working: WorkingPlan, rows: Rows) -> bool:
    """An exchange that saves nothing by itself is kept only if it makes a third site needless."""
    outlay, former = working.outlay(rows), {site: working.plan[site].copy() for site in rows}
    if outlay is None or not working.take(rows, or_equal=True):
        return False
    _, new_site = rows
    if any(outlay) or _trim_sites(working, working.problem.neighbours(new_site).tolist(), may_gain=False):
        return True
    working.change(former)
    return False


def _exchange_sites(working: WorkingPlan) -> bool:
    """Try the sites that overlap most in place of each site that has a step. Returns whether that saved anything."""
    problem, sites, has_saved = working.problem, sites_with_steps(working.instance, working.plan), False
    most = max(LEAST_EXCHANGES, MOST_EXCHANGES // max(1, len(sites)))
    for site in sites:
        tried = islice(exchanges(problem, working.plan, site, problem.neighbours(site)), most)
        has_saved |= any(_exchange(working, rows) for rows in tried)
    return has_saved


def thrifty_plan(problem: MCFLP, plan: Plan, may_gain: bool = True) -> Plan:
    """A plan that is no dearer than this feasible one, and serves as well in every period of every future.

    Without `may_gain` it has the same objective. Otherwise money that is freed may serve more people.
    """
    if isinstance(problem, Auxiliary):  # nobody reads its plan
        return plan
    working = WorkingPlan(problem, plan)
    trim(working, may_gain)
    trimmed = working.plan.copy()
    _take_cheapest_rows(working)
    if serves_all_in_reach(problem, working.plan):
        reach_with_less(working)
    _exchange_sites(working)
    while not np.array_equal(trimmed, working.plan):
        trim(working, may_gain)
        trimmed = working.plan.copy()
        _exchange_sites(working)
    return working.plan
