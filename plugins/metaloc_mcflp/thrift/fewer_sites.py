"""The least money that keeps everyone's access, for a plan that serves all who can be reached.

Such a plan has many equals, and the cheapest may share no site with it. To find that one is a set covering problem.
"""

from typing import Any

import numpy as np

from metaloc_mcflp.model.access import LEEWAY, access_of
from metaloc_mcflp.model.aims import EACH_AREA, Standard
from metaloc_mcflp.model.arrays import Bools, Floats, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.rules import highest_levels
from metaloc_mcflp.problem import MCFLP
from metaloc_mcflp.search.weighting.walks import Walk, build_walk
from metaloc_mcflp.thrift.variants import sites_with_steps
from metaloc_mcflp.thrift.working_plan import WorkingPlan

#: With fewer sites that have steps, exchanges do as well, and need no further kernels.
LEAST_SITES = 3
#: The walk gives up after this many steps for each site without a saving. It takes MOST_CALLS of its kernel at most,
#: each a few milliseconds long.
PATIENCE, MOST_CALLS = 100, 600
#: A limit lies this share below the money that it has to beat.
LEAST_SAVING = 1e-9
#: The walk knows no capacities. It gives up after this many plans that serve fewer people.
MOST_REFUSALS = 5


def _wanted(instance: Instance) -> Floats:
    """[period, service, area]: the demand that is worth something, in the mean over the futures."""
    return np.asarray((instance.mean_future().demand * (instance.service_weight > 0)).transpose(0, 2, 1))


def serves_all_in_reach(problem: MCFLP, plan: Plan) -> bool:
    """Whether, in the last period, no further site, place or money would serve anyone."""
    instance = problem.instance
    if len(sites_with_steps(instance, plan)) < LEAST_SITES:
        return False
    wanted = _wanted(instance)[-1]
    least = (wanted * access_of(instance, highest_levels(instance))[-1]).sum() * (1 - LEEWAY)
    if (wanted * access_of(instance, plan)[-1]).sum() < least:
        return False
    people = problem.allocation(plan)
    return bool(people.amount[people.period == instance.periods - 1].sum() >= least)


def _covering(instance: Instance, is_kept: Bools, **changes: Any) -> Instance:
    """The instance whose one standard is full access wherever `is_kept[period, service, area]`."""
    demand, standards = is_kept.transpose(0, 2, 1).astype(float), (Standard(1.0, by=EACH_AREA),)
    return instance.with_changes(demand=demand, standards=standards, futures=(), aim="expected", **changes)


def _keeping_nearest_sites(instance: Instance, plan: Plan) -> Instance:
    """Each area needs one site as near as its nearest. So the areas of this cover are bands, one for each area."""
    bands = instance.bands
    is_kept = (bands.split(_wanted(instance)) > 0) & (access_of(instance, plan)[..., bands.area] == bands.top)
    without_areas = dict.fromkeys(("names", "demand_xy", "area_columns", "boundaries", "setting"))
    return _covering(instance, is_kept, attractiveness=bands.reach, overlap="add", report_by=(), **without_areas)


def _keeping_access(instance: Instance, plan: Plan) -> Instance:
    """Full access must stay. Where shares add up, a site that gives less than that must itself stay."""
    if instance.overlap == "nearest":
        return _keeping_nearest_sites(instance, plan)
    wanted, access, reach = _wanted(instance) > 0, access_of(instance, plan), instance.reach
    is_full = access >= 1 - LEEWAY
    least = np.zeros(plan.shape, np.int64) if instance.min_level is None else instance.min_level.copy()
    for period, service in np.ndindex(access.shape[:2]):
        sites = reach.site[(wanted & ~is_full)[period, service, reach.area]]
        sites = sites[plan[sites, period] > service]
        least[sites, period] = np.maximum(least[sites, period], service + 1)
    return _covering(instance, wanted & is_full, min_level=least)


def _spend_less_in(period: int, working: WorkingPlan, walk: Walk, calls: int) -> None:
    """Lower the period's limit after each saving, while the other periods may spend what they do."""
    instance, refusals, is_new = working.instance, 0, True
    for _ in range(calls):
        if is_new:
            walk.limits = instance.step_costs(working.plan).sum(axis=0)
            if walk.limits[period] == 0:
                return
            walk.limits[period] *= 1 - LEAST_SAVING
            walk.go_to(working.plan)
            last_step = walk.steps + PATIENCE * instance.sites
        if is_new := walk.advance(last_step - walk.steps):
            found = walk.plan
            changed = np.flatnonzero((found != working.plan).any(axis=1))
            refusals += not working.take({site: found[site] for site in changed.tolist()})
        if refusals == MOST_REFUSALS or (walk.steps >= last_step and not is_new):
            return


def reach_with_less(working: WorkingPlan) -> None:
    """The work is counted and the seed is fixed, so the same plan always gives the same result."""
    instance = working.instance
    walk = build_walk(_keeping_access(instance, working.plan), np.zeros(instance.periods), np.random.default_rng(0))
    if walk is None:
        return
    for period in reversed(range(instance.periods)):
        _spend_less_in(period, working, walk, MOST_CALLS // instance.periods)
