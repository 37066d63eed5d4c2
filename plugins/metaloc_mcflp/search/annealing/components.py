"""The components for cities: a start from the prices, and annealing by small changes."""

import math
from dataclasses import dataclass, field
from typing import Annotated, NamedTuple

import numpy as np
from annotated_types import Ge, Gt, Le

import metaloc
from metaloc import Context, Range, Scored
from metaloc.compiling.random import Random, seeded
from metaloc_mcflp import edit
from metaloc_mcflp.evaluation.graph import district
from metaloc_mcflp.evaluation.incremental.state import Tracked, copy_tracked
from metaloc_mcflp.model.arrays import Ints, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.problem import MCFLP
from metaloc_mcflp.search.annealing.draft import build_draft, build_neighbours
from metaloc_mcflp.search.annealing.epoch import Epochs
from metaloc_mcflp.search.annealing.metropolis import Parameters, build_state, prepare
from metaloc_mcflp.search.annealing.multipliers import Multipliers, update_budget_prices
from metaloc_mcflp.search.forced_sites import status_quo
from metaloc_mcflp.search.guidance import PASSES, PLANNED_WHOLE, Guidance, Pace, cooling, followed, priced

Odds = Annotated[float, Ge(0), Le(1e6), Range(0, 4)]
Effort = Annotated[float, Ge(0), Le(1e9), Range(10, 10_000, log=True)]
Temperature = Annotated[float, Gt(0), Le(100), Range(0.0001, 0.05, log=True)]

#: Missing a budget by the cost of one typical step costs half this share of a site's value: at the start, when the last
#: TAIL of the schedule begins, and at the end. In the TAIL the prices of the budgets stay as they are.
PENALTIES, TAIL = (0.01, 0.3, 30.0), 0.15
#: A site whose reduced cost is above this many sieve scales would hardly ever pass the sieve, and is not drawn.
MOST_SCALES = 5
#: A schedule has at least this many epochs.
EPOCHS = 200
#: From call to call, `anneal` takes down to this many times fewer sites, and a start this many times cooler.
SIZE_SPREAD, HEAT_SPREAD = 30, 8
#: Every PATIENCE iterations without a new best add its effort once more, up to MOST_GROWTH times, and some heat.
PATIENCE, MOST_GROWTH = 30, 20
#: From this share below the bound, one district after another would take too long to catch up.
FAR = 0.01


class Schedule(NamedTuple):
    """What may differ between the calls of one component."""

    effort: float
    hot: float
    breadth: float
    share_of_time: float


def _typical_step_cost(instance: Instance, plan: Plan) -> float:
    """The cost of the steps that most of the plan's money goes to."""
    for costs in (instance.step_costs(plan), instance.change):
        if len(paid := costs[(costs > 0) & (costs <= instance.least_budget.max())]):
            return float(np.average(paid, weights=paid))
    return float(instance.least_budget.max()) / instance.sites or 1.0


@dataclass
class _Annealer:
    effort: Effort = 60
    hot: Temperature = 0.01
    cold: Temperature = 0.0003
    breadth: Annotated[float, Gt(0), Le(1e9), Range(1, 20, log=True)] = 2
    radius: Annotated[int, Ge(1), Le(10**9), Range(2, 30, log=True)] = 8
    opening: Odds = 1
    closing: Odds = 0.5
    resizing: Odds = 1
    retiming: Odds = 2
    relocating: Odds = 2
    exchanging: Odds = 1
    pairing: Odds = 2
    _tracked: Tracked | None = field(default=None, init=False)

    def before_search(self, context: Context[MCFLP]) -> None:
        self._epochs = Epochs(context, {name: getattr(self, name) for name in MCFLP.implied_neighbourhoods})
        self._neighbours = build_neighbours(context.problem.instance.sites)

    def _anneal(self, context: Context[MCFLP], guidance: Guidance, sites: Ints, schedule: Schedule) -> Plan | None:
        """From the tracker's plan, changing only these sites. None if it finds nothing to go on from."""
        problem, lagrangian, multipliers = context.problem, context.problem.lagrangian, Multipliers.of(context)
        tracked = self._tracked = copy_tracked(problem.tracker.tracked, self._tracked)
        # The site that a missed standard needs may have any reduced cost.
        most = np.inf if tracked.access.counts.missed else MOST_SCALES * schedule.breadth * guidance.gap_per_site
        movable = sites[guidance.reduced_cost[sites] <= most]
        if not len(movable):
            return None
        rng = Random(seeded(context.rng))
        draft = build_draft(tracked, lagrangian.relaxation, lagrangian.step_prices, movable, self._neighbours, rng)
        state = build_state(tracked.plan, lagrangian.prices.money, multipliers.futures.weight)
        step_cost = _typical_step_cost(problem.instance, tracked.plan)
        tries = schedule.effort * max(1, guidance.expected(movable))
        pace = Pace(context, tries, schedule.share_of_time)
        for progress in pace:
            parameters = self._parameters(guidance, schedule, step_cost, progress)
            multipliers.set_floors(tracked, parameters.penalty_weight * step_cost**2)
            tried = self._epochs.run(draft, tracked, state, parameters, tries / EPOCHS)
            pace.done += tried
            context.count_evaluations(round(tried))
            tracked.recount_spending()  # a rounding error in the running sum would break a budget of 0
            guidance.value = multipliers.update(tracked, state, is_ending=progress >= 1 - TAIL)
            context.offer(lambda: state.best)
            if progress < 1 - TAIL:
                update_budget_prices(state, parameters.penalty_weight, float(lagrangian.prices.money.mean()))
        self._epochs.hand_in_counts()
        if state.status.best_value > -np.inf:
            return state.best
        # Until the standards are met, a plan that comes closer is progress.
        return edit.repair(problem, tracked.plan, context.rng) if context.best is None and lagrangian.access else None

    def _parameters(self, guidance: Guidance, schedule: Schedule, step_cost: float, progress: float) -> Parameters:
        penalty = float(np.exp(np.interp(progress, [0, 1 - TAIL, 1], np.log(PENALTIES)))) * guidance.site_value
        temperature = guidance.site_value * cooling(schedule.hot, self.cold, progress)
        return Parameters(temperature, penalty / step_cost**2, schedule.breadth * guidance.gap_per_site, self.radius)


@metaloc.initialiser(problems="mcflp", prepare=prepare)
@dataclass
class PricedAnnealing(_Annealer):
    """Find prices for demand and money in up to `passes` passes, round the sites' own choices, and anneal that plan.

    It takes at most `share` of the time that is then left. The other parameters are those of `anneal`.
    """

    effort: Effort = 3000
    passes: Annotated[int, Ge(1), Range(50, 2000, log=True)] = PASSES
    share: Annotated[float, Gt(0), Le(1), Range(0.1, 0.9)] = 0.45

    def __call__(self, context: Context[MCFLP]) -> Scored:
        problem, start = context.problem, status_quo(context)
        context.shared[PLANNED_WHOLE] = True
        first = context.score(start, problem.evaluate(start))  # a feasible plan on record, however short the time
        if context.expired():
            return first
        lagrangian = priced(context, self.passes)
        plan = edit.legalise(problem, (lagrangian.offered > 0.5).sum(axis=2))
        if context.expired() or not problem.tracker.follow(plan, context.expired):
            return first
        guidance = Guidance(lagrangian, plan, problem.tracker.value.objective)
        schedule = Schedule(self.effort, self.hot, self.breadth, self.share)
        best = self._anneal(context, guidance, np.arange(len(plan)), schedule)
        if best is None:
            return first
        found = context.score(best, problem.evaluate(best))  # after so many changes, quicker than the tracker
        return found if first.violation > 0 or found.cost < first.cost else first


@metaloc.perturbation(problems="mcflp", prepare=prepare)
@dataclass
class Anneal(_Annealer):
    """Anneal a district of up to `sites` open sites by small changes, each valued at the cost of its neighbourhood.

    It makes `effort` tries for each open site, cooling from up to `hot` to `cold` as shares of a site's mean value.
    Changes come from the search's neighbourhoods. `opening` to `pairing` multiply the weights of the built-in ones.
    One whose estimated loss is about `breadth` times the gap per site is tried 1 time in e. Flows are repaired over
    `radius` sites.
    A given start that is far below the bound first competes with a plan from `priced_annealing`.
    """

    sites: Annotated[int, Ge(1), Range(10, 1000, log=True)] = 300

    def __call__(self, plan: Plan, context: Context[MCFLP]) -> Scored:
        problem, rng, lagrangian = context.problem, context.rng, priced(context)
        best = None
        if not context.expired() and problem.tracker.follow(plan, context.expired):
            is_far = problem.tracker.value.objective < (1 - FAR) * lagrangian.bound
            if is_far and not context.shared.get(PLANNED_WHOLE):
                return self._whole_plan(context)
            guidance = Guidance(lagrangian, plan, problem.tracker.value.objective)
            count, centres = math.ceil(self.sites * SIZE_SPREAD ** -rng.random()), int(rng.integers(1, 4))
            # With several centres, money can move between distant parts.
            near = district(problem.evaluator.network.graph, guidance.used, count, centres, rng)
            if problem.tracker.tracked.access.counts.missed:  # the draw above stays, so that a seed keeps its result
                near = np.arange(len(plan))
            best = self._anneal(context, guidance, near, self._schedule(context))
        return followed(problem.copy(plan) if best is None else best, context)

    def _whole_plan(self, context: Context[MCFLP]) -> Scored:
        whole = PricedAnnealing()
        whole._epochs, whole._neighbours = self._epochs, self._neighbours
        return whole(context)

    def _schedule(self, context: Context[MCFLP]) -> Schedule:
        growth = min(MOST_GROWTH, 1 + (context.iteration - context.best_iteration) / PATIENCE)
        hot = max(self.cold, self.hot * math.sqrt(growth) * HEAT_SPREAD ** -context.rng.random())
        return Schedule(self.effort * growth, hot, self.breadth * 2 ** context.rng.uniform(-0.5, 1.5), 0.9)
