"""The fast path for instances that are little more than a choice of sites to cover areas."""

from dataclasses import dataclass, field
from typing import Annotated

import numpy as np
from annotated_types import Ge, Gt, Le

import metaloc
from metaloc import Context, Range, Scored
from metaloc_mcflp.kernels import warm_up
from metaloc_mcflp.kernels.chance import build_chance
from metaloc_mcflp.kernels.cover import BEST_COUNT, BEST_VALUE, COUNT, Cover, build_cover
from metaloc_mcflp.kernels.cover_bath import bathe, build_bath
from metaloc_mcflp.kernels.cover_hops import build_hops, hop
from metaloc_mcflp.kernels.network import Network
from metaloc_mcflp.model.arrays import Ints, Plan
from metaloc_mcflp.model.rules import ROUNDING
from metaloc_mcflp.problem import MCFLP
from metaloc_mcflp.search.guidance import Guidance, Pace, cooling, followed, priced
from metaloc_mcflp.valuing.neighbours import district, ranges

#: Hopping keeps a table of sites × sites.
MOST_CANDIDATES = 9000
#: The core takes at least the sites that lose this many of the guidance's tolerances by opening.
LEAST_BREADTH = 2
#: The effort doubles from call to call, from this share of it.
FIRST_EFFORT = 1 / 16
#: A kernel returns after about this much work, some milliseconds' worth, so that the clock is read.
SLICE = 5_000_000
#: Cooling takes at least this many stages.
STAGES = 50


def cover_of(network: Network, plan: Plan, free: Ints, rng: np.random.Generator) -> Cover:
    """The choice among the free sites, with the others as they are in the plan, which has one period and one service.

    A capacity scales its site's shares down, and service is paid for as if the site were full. So a cover never
    promises more than the plan is worth, and without those two it is exact.
    """
    graph, is_open, demand = network.graph, plan[:, 0] > 0, network.demand[0, 0]
    attracted = np.bincount(graph.edge_site, graph.edge_share * demand[graph.edge_area], len(plan))
    scale = network.capacity[0, 0] / np.where(attracted > 0, attracted, 1)
    value = graph.edge_share * scale[graph.edge_site] * (network.weight[0] * demand)[graph.edge_area]
    closed_cost, open_cost = network.change[0, np.arange(len(plan)), network.initial].T
    open_cost = open_cost + network.cost[0, 0] * network.capacity[0, 0]
    money = network.budget[0] * (1 + ROUNDING / 2) - np.where(is_open, open_cost, closed_cost).sum()

    fixed = ranges(graph.site_start, np.setdiff1d(np.flatnonzero(is_open), free))
    left = network.weight[0] * demand - np.bincount(graph.edge_area[fixed], value[fixed], len(demand))
    edges = ranges(graph.site_start, free)
    edges = edges[left[graph.edge_area[edges]] > 0]
    site, cost = np.searchsorted(free, graph.edge_site[edges]), open_cost[free] - closed_cost[free]
    area, chance = graph.edge_area[edges], build_chance(rng)
    return build_cover(site, area, value[edges], left, cost, is_open[free], money, chance)


@metaloc.perturbation(problems="mcflp", prepare=warm_up.covering)
@dataclass
class AnnealCover:
    """Anneal the choice of sites in a district of up to `sites` open ones, for one period and one service only.

    Basin hopping, which pays where sites tile a map, makes `hops` steps for each open site, and then a heat bath makes
    `baths`. The first of the two cools from `hot` to `cold`, as shares of an open site's mean value. A closed site takes part if,
    at the prices, opening it loses less than about `breadth` of that value. Other instances are left as they are.
    """

    sites: Annotated[int, Ge(1), Range(20, 200)] = 120
    baths: Annotated[float, Ge(0), Le(1e9), Range(10, 10_000, log=True)] = 10
    hops: Annotated[float, Ge(0), Le(1e9), Range(0, 2000)] = 600
    hot: Annotated[float, Gt(0), Le(100), Range(0.005, 0.1, log=True)] = 0.022
    cold: Annotated[float, Gt(0), Le(100), Range(0.0005, 0.01, log=True)] = 0.0025
    breadth: Annotated[float, Ge(0), Range(0.01, 0.3, log=True)] = 0.06
    _effort: float = field(default=FIRST_EFFORT / 2, init=False)

    def __call__(self, plan: Plan, context: Context[MCFLP]) -> Plan | Scored:
        problem, network = context.problem, context.problem.evaluator.network
        plan, lagrangian = problem.copy(problem.evaluator.as_plan(plan)), priced(context)
        if network.demand.shape[:2] != (1, 1) or not problem.tracker.follow(plan, context.expired):
            return followed(plan, context)
        guidance = Guidance(lagrangian, plan, problem.tracker.value.objective)
        free = self._candidates(network, guidance, context.rng)
        if len(free) and np.isfinite(problem.instance.step_costs(plan)).all():
            cover = cover_of(network, plan, free, context.rng)
            self._effort = min(1.0, 2 * self._effort)
            self._cool(cover, guidance.site_value, self._effort * max(1, guidance.expected(free)), context)
            if cover.tally[BEST_VALUE] > -np.inf:
                plan[free] = 0
                plan[free[cover.best[: int(cover.tally[BEST_COUNT])]]] = 1
        return followed(plan, context)

    def _candidates(self, network: Network, guidance: Guidance, rng: np.random.Generator) -> Ints:
        near = district(network.graph, guidance.used, self.sites, 2, rng)
        most = max(self.breadth * 2 ** rng.uniform(-1, 1) * guidance.site_value, LEAST_BREADTH * guidance.tolerance)
        has_choice = np.isfinite(network.change[0, near, network.initial[near]]).all(axis=1)
        near = near[has_choice & (guidance.regret[near] <= most)]
        return np.sort(near[np.argsort(guidance.regret[near] + most * rng.random(len(near)))[:MOST_CANDIDATES]])

    def _cool(self, cover: Cover, site_value: float, effort: float, context: Context[MCFLP]) -> None:
        if self.hops and cover.tally[COUNT]:
            hops, steps = build_hops(cover), self.hops * effort
            pace = Pace(context, steps, 0.9)
            for progress in pace:
                temperature = site_value * cooling(self.hot, self.cold, progress)
                pace.done += hop(cover, hops, temperature, steps / STAGES, SLICE)
        # Hopping keeps the number of sites, so after it a cold bath is enough to correct that number.
        bath, steps = build_bath(len(cover.cost)), self.baths * effort
        pace = Pace(context, steps, 0.9)
        for progress in pace:
            temperature = site_value * cooling(self.cold if self.hops else self.hot, self.cold, progress)
            pace.done += bathe(cover, bath, temperature, max(steps / STAGES, 10.0), SLICE)
