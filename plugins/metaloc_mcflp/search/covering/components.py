"""The components for covers: a start from the prices, and annealing one district after another."""

from collections.abc import Callable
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
from metaloc_mcflp.search.covering.basin_hopping import build_hopping, hop
from metaloc_mcflp.search.covering.heat_bath import build_heat_bath, sample
from metaloc_mcflp.search.covering.model import CoverModel
from metaloc_mcflp.search.covering.state import Cover, Edges, build_cover
from metaloc_mcflp.search.forced_sites import status_quo
from metaloc_mcflp.search.guidance import PLANNED_WHOLE, Guidance, Pace, cooling, followed, priced

#: A count of samples or of hops, for each open site.
Count = Annotated[float, Ge(0), Le(1e9)]
HOT, COLD, BREADTH = 0.022, 0.0025, 0.06
#: With fewer passes, the prices are too rough to leave any site out.
ENOUGH_PASSES = 100
#: Basin hopping keeps a table of sites × sites.
MOST_CANDIDATES = 9000
#: A site whose reduced cost is within this many gaps per site always takes part.
LEAST_GAPS = 2
#: The effort doubles from call to call, from this share of it, and falls back to it when the model misleads.
FIRST_EFFORT = 1 / 16
#: A schedule has at least EPOCHS calls of its kernel, unless the heat bath would get fewer than LEAST_SAMPLES in each.
EPOCHS, LEAST_SAMPLES = 50, 10.0


@compiler
def prepare(network: Network, plan: Plan) -> None:
    Tracker.prepare()
    Lagrangian.prepare()
    ones = np.ones(1)
    cover = build_cover(Edges(plan[0], plan[0], ones), ones, ones, ones > 0, 1.0, 1.0, seeded(np.random.default_rng(0)))
    sample(cover, build_heat_bath(1), 1.0, 0.0)
    hop(cover, build_hopping(cover), 1.0, 0.0)


def _candidates(model: CoverModel, guidance: Guidance, sites: Ints, breadth: float) -> Ints:
    """Those of the sites that have a choice, and whose reduced cost is at most `breadth` of a site's value."""
    most = max(breadth * guidance.site_value, LEAST_GAPS * guidance.gap_per_site)
    return np.asarray(sites[model.has_choice[sites] & (guidance.reduced_cost[sites] <= most)])


def _cool_heat_bath(
    cover: Cover, pace: Pace, hot: float, cold: float, after_epoch: Callable[[], None] = lambda: None
) -> None:
    bath = build_heat_bath(len(cover.cost))
    for progress in pace:
        pace.done += sample(cover, bath, cooling(hot, cold, progress), max(pace.work / EPOCHS, LEAST_SAMPLES))
        after_epoch()


def _cool_hopping(cover: Cover, pace: Pace, hot: float, cold: float) -> None:
    hopping = build_hopping(cover)
    for progress in pace:
        pace.done += hop(cover, hopping, cooling(hot, cold, progress), pace.work / EPOCHS)


def _obeys_rules(problem: MCFLP, plan: Plan) -> bool:
    return bool(np.isfinite(problem.instance.step_costs(plan)).all())


@metaloc.initialiser(problems="mcflp", prepare=prepare)
def priced_cover(context: Context[MCFLP], baths: Annotated[Count, Range(30, 1000, log=True)] = 150) -> Plan:
    """Find prices, then fill the first budget with sites at the top level, by a heat bath of `baths` samples a site."""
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
    pace, hot, cold = Pace(context, baths * affordable, 0.4), HOT * site_value, COLD * site_value
    _cool_heat_bath(cover, pace, hot, cold, lambda: context.offer(lambda: model.best_plan(cover, free)))
    best = model.best_plan(cover, free)
    return best if first.violation > 0 or problem.evaluate(best).feasible else plan


@metaloc.perturbation(problems="mcflp", prepare=prepare)
@dataclass
class AnnealCover:
    """Anneal which sites of a district have a random open site's row of levels, with no flows to repair.

    The district has up to `sites` open sites. Basin hopping, which pays where sites tile a map, makes `hops` hops for
    each, and then a heat bath draws `baths` samples for each. The first of the two cools from `hot` to `cold`, as
    shares of an open site's mean value. A closed site takes part if its reduced cost is below about `breadth` of that.
    """

    sites: Annotated[int, Ge(1), Range(20, 200)] = 120
    hops: Annotated[Count, Range(0, 3000)] = 1000
    baths: Annotated[Count, Range(10, 10_000, log=True)] = 20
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
        has_misled = cover.status.best_value > 0 and found.objective < guidance.value * (1 - 1e-9)
        self._effort = FIRST_EFFORT if has_misled else min(1.0, 2 * self._effort)
        return found

    def _cool(self, cover: Cover, site_value: float, context: Context[MCFLP]) -> None:
        hot, cold, effort = self.hot * site_value, self.cold * site_value, self._effort * max(1, cover.status.count)
        if self.hops and cover.status.count:
            _cool_hopping(cover, Pace(context, self.hops * effort, 0.9), hot, cold)
            hot = cold  # hopping keeps the number of sites, and a cold bath is enough to correct that number
        _cool_heat_bath(cover, Pace(context, self.baths * effort, 0.9), hot, cold)


def _some_row(problem: MCFLP, plan: Plan, sites: Ints, rng: np.random.Generator) -> Ints:
    """That of a random one of these sites that the plan opens, or else the top level throughout."""
    opened = sites[plan[sites].any(axis=1) & (problem.instance.initial_levels[sites] == 0)]
    return np.asarray(plan[rng.choice(opened)]) if len(opened) else np.full(plan.shape[1], problem.instance.services)
