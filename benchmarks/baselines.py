"""What the search for cities is set beside: plain greedy, and HiGHS by itself."""

import heapq
import time

import numpy as np

import metaloc
from metaloc_mcflp import edit
from metaloc_mcflp.exact.tight import Tight


def greedy(problem):
    """Period by period, take the opening or upgrade that serves most for its cost, for as long as that adds value.

    Gains only fall as sites open, so a step is measured again only when it comes to the top of the heap.
    """
    instance, tracker = problem.instance, problem.tracker
    plan = edit.repair(problem, instance.status_quo(), np.random.default_rng(0))
    tracker.follow(plan)

    def entry(site, period, level):
        row = np.where(np.arange(instance.periods) >= period, np.maximum(plan[site], level), plan[site])
        value = tracker.value_with({site: row})
        gain = value.objective - tracker.value.objective if value.feasible else 0
        return -gain / max(instance.change[period, site, plan[site, period], row[period]], 1e-12), site, level, row

    for period in range(instance.periods):
        steps = np.argwhere(np.arange(instance.services + 1) > plan[:, period, None])
        heap = sorted(entry(site, period, level)[:3] for site, level in steps)
        while heap and heap[0][0] < -1e-9:
            _, site, level = heapq.heappop(heap)
            *fresh, row = entry(site, period, level)
            if heap and fresh[0] > heap[0][0]:
                heapq.heappush(heap, tuple(fresh))
            elif fresh[0] < -1e-9:
                plan[site] = row
                tracker.change({site: row})
    value = problem.evaluate(plan)
    return value.objective if value.feasible else None


class Unaided(Tight):
    """The tight model without the Lagrangian bound, built whatever its size."""

    name = "unaided"

    @classmethod
    def improving_bounds(cls, problem):
        return iter(())

    @classmethod
    def root_cost(cls, problem):
        return 0.0, 0.0


class Covering(metaloc.Formulation):
    """The textbook model of a cover, which is far smaller than the tight one."""

    name = "covering"
    problem_name = "mcflp"

    def __init__(self, problem, model):
        from mip import xsum

        instance, reach = problem.instance, problem.instance.reach
        self.sites = [model.add_var(var_type="B") for _ in range(instance.sites)]
        starts = np.searchsorted(reach.area, np.arange(instance.areas + 1))
        for area, demand in enumerate(instance.demand[0, :, 0]):
            covered = model.add_var(ub=1, obj=demand)
            model += covered <= xsum(self.sites[site] for site in reach.site[starts[area] : starts[area + 1]])
        costs = zip(instance.opening_cost[0, :, 0], self.sites, strict=True)
        model += xsum(cost * site for cost, site in costs) <= instance.budget[0]

    def solution(self, values):
        return values[: len(self.sites), None].round().astype(np.int64)


def highs(problem, seconds):
    """HiGHS's best value in that time, or None."""
    formulation = Covering if problem.instance.periods == 1 else Unaided
    options = {"formulation": formulation.name, "plugins": [formulation], "warm_start": False}
    return metaloc.solve_exact(problem, time_limit=seconds, **options).objective


def timed(function, *arguments):
    started = time.perf_counter()
    return function(*arguments), time.perf_counter() - started
