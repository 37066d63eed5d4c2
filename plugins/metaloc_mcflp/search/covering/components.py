"""The fast path for instances that are little more than a choice of sites to cover areas."""

from dataclasses import dataclass, field
from typing import Annotated

import numpy as np
from annotated_types import Ge, Gt, Le

import metaloc
from metaloc import Context, Range, Scored
from metaloc.compiling.random import seeded
from metaloc_mcflp.bounds.lagrangian import Lagrangian
from metaloc_mcflp.evaluation.compiling import compiler
from metaloc_mcflp.evaluation.graph import district
from metaloc_mcflp.evaluation.incremental.tracker import Tracker
from metaloc_mcflp.evaluation.network import Network
from metaloc_mcflp.model.arrays import Ints, Plan
from metaloc_mcflp.problem import MCFLP
from metaloc_mcflp.search.covering.basin_hopping import build_hops, hop
from metaloc_mcflp.search.covering.heat_bath import bathe, build_bath
from metaloc_mcflp.search.covering.model import CoverModel
from metaloc_mcflp.search.covering.state import BEST_VALUE, COUNT, Cover, build_cover
from metaloc_mcflp.search.forced_sites import status_quo
from metaloc_mcflp.search.guidance import PLANNED_WHOLE, Guidance, Pace, cooling, followed, priced

Steps = Annotated[float, Ge(0), Le(1e9)]
HOT, COLD, BREADTH = 0.022, 0.0025, 0.06
#: With fewer passes, the prices are too rough to leave any site out.
ENOUGH_PASSES = 100
#: Hopping keeps a table of sites × sites.
MOST_CANDIDATES = 9000
#: The core takes at least the sites that lose this many of the guidance's tolerances by opening.
LEAST_BREADTH = 2
#: The effort doubles from call to call, from this share of it, and falls back to it when the model misleads.
FIRST_EFFORT = 1 / 16
#: A kernel returns after about this much work, some milliseconds' worth, so that the clock is read.
SLICE = 5_000_000
#: Cooling takes at least this many stages.
STAGES = 50


@compiler
def prepare(network: Network, plan: Plan) -> None:
    Tracker.prepare()
    Lagrangian.prepare()
    ones = np.ones(1)
    cover = build_cover(plan[0], plan[0], ones, ones, ones, ones > 0, 1.0, 1.0, seeded(np.random.default_rng(0)))
    bathe(cover, build_bath(1), 1.0, 0.0, 0)
    hop(cover, build_hops(cover), 1.0, 0.0, 0)


def _candidates(model: CoverModel, guidance: Guidance, sites: Ints, breadth: float) -> Ints:
    most = max(breadth * guidance.site_value, LEAST_BREADTH * guidance.tolerance)
    return np.asarray(sites[model.has_choice[sites] & (guidance.regret[sites] <= most)])


def _cool_bath(cover: Cover, pace: Pace, hot: float, cold: float) -> None:
    bath = build_bath(len(cover.cost))
    for progress in pace:
        pace.done += bathe(cover, bath, cooling(hot, cold, progress), max(pace.work / STAGES, 10.0), SLICE)


def _cool_hops(cover: Cover, pace: Pace, hot: float, cold: float) -> None:
    hops = build_hops(cover)
    for progress in pace:
        pace.done += hop(cover, hops, cooling(hot, cold, progress), pace.work / STAGES, SLICE)


def _obeys_rules(problem: MCFLP, plan: Plan) -> bool:
    return bool(np.isfinite(problem.instance.step_costs(plan)).all())


@metaloc.initialiser(problems="mcflp", prepare=prepare)
def priced_cover(context: Context[MCFLP], baths: Annotated[Steps, Range(30, 1000, log=True)] = 150) -> Plan:
    """Find prices, then fill the first budget with sites at the top level, by a heat bath of `baths` steps a site."""
    problem, plan = context.problem, status_quo(context)
    first = context.score(plan, problem.evaluate(plan))  # a feasible plan on record, however short the time
    context.shared[PLANNED_WHOLE] = True
    lagrangian, sites = priced(context), np.arange(len(plan))
    if context.expired() or not _obeys_rules(problem, plan):
        return plan
    model = CoverModel(problem, plan, np.full(problem.instance.periods, problem.instance.services))
    guidance = Guidance(lagrangian, plan, lagrangian.bound)
    is_priced = lagrangian.passes >= ENOUGH_PASSES or lagrangian.settled
    free = _candidates(model, guidance, sites, BREADTH if is_priced else np.inf)
    if not len(free):
        return plan
    cover = model.cover(free, lagrangian.step_prices, context.rng)
    affordable = max(1.0, min(len(free), problem.instance.least_budget[0] / (float(np.median(cover.cost)) or 1.0)))
    site_value = max(lagrangian.bound, 0.0) / affordable or 1.0
    _cool_bath(cover, Pace(context, baths * affordable, 0.4), HOT * site_value, COLD * site_value)
    best = model.best_plan(cover, free)
    return best if first.violation > 0 or problem.evaluate(best).feasible else plan


@metaloc.perturbation(problems="mcflp", prepare=prepare)
@dataclass
class AnnealCover:
    """Anneal which sites of a district have a random open site's row of levels, with no flows to repair.

    The district has up to `sites` open sites. Basin hopping, which pays where sites tile a map, makes `hops` steps for
    each, and then a heat bath makes `baths`. The first of the two cools from `hot` to `cold`, as shares of an open
    site's mean value. A closed site takes part if, at the prices, it loses less than about `breadth` of that value.
    """

    sites: Annotated[int, Ge(1), Range(20, 200)] = 120
    hops: Annotated[Steps, Range(0, 3000)] = 1000
    baths: Annotated[Steps, Range(10, 10_000, log=True)] = 20
    hot: Annotated[float, Gt(0), Le(100), Range(0.005, 0.1, log=True)] = HOT
    cold: Annotated[float, Gt(0), Le(100), Range(0.0005, 0.01, log=True)] = COLD
    breadth: Annotated[float, Ge(0), Range(0.01, 0.3, log=True)] = BREADTH
    _effort: float = field(default=FIRST_EFFORT, init=False)

    def __call__(self, plan: Plan, context: Context[MCFLP]) -> Scored:
        problem, rng, lagrangian = context.problem, context.rng, priced(context)
        plan = problem.copy(problem.evaluator.as_plan(plan))
        if context.expired() or not (_obeys_rules(problem, plan) and problem.tracker.follow(plan, context.expired)):
            return followed(plan, context)
        guidance = Guidance(lagrangian, plan, problem.tracker.value.objective)
        near = district(problem.evaluator.network.graph, guidance.used, self.sites, 2, rng)
        model = CoverModel(problem, plan, _some_row(problem, plan, near, rng))
        free = _candidates(model, guidance, near, self.breadth * 2 ** rng.uniform(-1, 1))
        if len(free) > MOST_CANDIDATES:
            free = np.sort(free[np.argsort(rng.random(len(free)) - guidance.used[free])[:MOST_CANDIDATES]])
        if not len(free):
            return followed(plan, context)
        cover = model.cover(free, lagrangian.step_prices, rng)
        self._cool(cover, guidance.site_value, context)
        found = followed(model.best_plan(cover, free), context)
        has_misled = cover.tally[BEST_VALUE] > 0 and found.objective < guidance.value * (1 - 1e-9)
        self._effort = FIRST_EFFORT if has_misled else min(1.0, 2 * self._effort)
        return found

    def _cool(self, cover: Cover, site_value: float, context: Context[MCFLP]) -> None:
        hot, cold, effort = self.hot * site_value, self.cold * site_value, self._effort * max(1, cover.tally[COUNT])
        if self.hops and cover.tally[COUNT]:
            _cool_hops(cover, Pace(context, self.hops * effort, 0.9), hot, cold)
            hot = cold  # hopping keeps the number of sites, and a cold bath is enough to correct that number
        _cool_bath(cover, Pace(context, self.baths * effort, 0.9), hot, cold)


def _some_row(problem: MCFLP, plan: Plan, sites: Ints, rng: np.random.Generator) -> Ints:
    """That of a random one of these sites that the plan opens, or else the top level throughout."""
    opened = sites[plan[sites].any(axis=1) & (problem.instance.initial_levels[sites] == 0)]
    return np.asarray(plan[rng.choice(opened)]) if len(opened) else np.full(plan.shape[1], problem.instance.services)
