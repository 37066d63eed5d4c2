"""The components for standards: a first plan that meets them, and hops from one such plan to the next."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from annotated_types import Ge, Gt, Le

import metaloc
from metaloc import Context, Range, Scored
from metaloc_mcflp import edit
from metaloc_mcflp.model.access import Floors
from metaloc_mcflp.model.arrays import Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.rules import legalise
from metaloc_mcflp.problem import MCFLP
from metaloc_mcflp.search.annealing.components import PricedAnnealing
from metaloc_mcflp.search.annealing.metropolis import prepare
from metaloc_mcflp.search.beam import replanning
from metaloc_mcflp.search.beam.components import MOST_WIDTH
from metaloc_mcflp.search.forced_sites import status_quo
from metaloc_mcflp.search.guidance import PLANNED_WHOLE, Pace, cooling
from metaloc_mcflp.search.weighting.walks import ONE_CALL, Walk, build_walk, has_groups

_KEY = "mcflp: the weighting walk"
#: The search for a first plan gets this share of the time if a standard is for groups, which annealing meets well too.
SHARE_WITH_GROUPS = 0.3
#: Unless a clock limits it, it takes up to this many steps for each level to choose, and MOST_STEPS in all.
FIRST_STEPS, MOST_STEPS = 200, 200_000
#: Until there is a feasible plan, each call of `reweight` adds this share of that.
FURTHER_SHARE = 0.1
STEPS_IN_A_HOP = 30


def _build_shared_walk(context: Context[MCFLP]) -> None:
    """The search's components share one, and so its weights. There is none if there is no floor to meet."""
    if _KEY not in context.shared:
        instance = context.problem.instance
        context.shared[_KEY] = build_walk(instance, instance.least_budget, context.rng)


def _first_steps(instance: Instance) -> float:
    return min(MOST_STEPS, FIRST_STEPS * instance.sites * instance.periods)


def _seek_feasible(context: Context[MCFLP], walk: Walk, pace: Pace) -> Scored:
    """Walk on until the plan is feasible or the `pace` ends. Its work is counted in steps."""
    for _ in pace:
        before = walk.steps
        is_feasible = walk.advance(math.ceil(min(pace.work - pace.done, ONE_CALL)))
        pace.done += walk.steps - before
        context.count_evaluations(walk.steps - before)
        if is_feasible:
            break
    return context.score(walk.plan, context.problem.evaluate(walk.plan))


@metaloc.initialiser(problems="mcflp", prepare=prepare)
@dataclass
class WeightedAnnealing(PricedAnnealing):
    """Meet the standards by constraint weighting. Then let `priced_annealing` try to do better, with its parameters."""

    def before_search(self, context: Context[MCFLP]) -> None:
        super().before_search(context)
        _build_shared_walk(context)

    def __call__(self, context: Context[MCFLP]) -> Scored:
        if (walk := context.shared[_KEY]) is None:
            return super().__call__(context)
        instance = context.problem.instance
        walk.go_to(legalise(instance, status_quo(context)))
        share = SHARE_WITH_GROUPS if has_groups(instance) else 1.0
        pace = Pace(context, math.inf if context.is_timed else _first_steps(instance), share)
        weighted = _seek_feasible(context, walk, pace)
        context.shared[PLANNED_WHOLE] = True
        if context.expired() or not self.effort:
            return weighted
        return min(weighted, super().__call__(context), key=lambda each: (each.violation, each.cost))


@metaloc.perturbation(problems="mcflp")
@dataclass
class Reweight:
    """Hop from one plan that meets the standards to the next, by constraint weighting, and anneal over those plans.

    Each of the `hops` makes a random change, and takes up to `steps` steps to meet the standards and budgets again.
    The temperature falls from up to `hot` to `cold`, as shares of an open site's mean value. Until there is a feasible
    plan, it searches for one. Without standards it changes nothing.
    """

    hops: Annotated[int, Ge(1), Range(20, 5000, log=True)] = 200
    steps: Annotated[int, Ge(1), Range(5, 1000, log=True)] = STEPS_IN_A_HOP
    hot: Annotated[float, Gt(0), Le(100), Range(0.005, 0.5, log=True)] = 0.1
    cold: Annotated[float, Gt(0), Le(100), Range(0.0001, 0.01, log=True)] = 0.002

    def before_search(self, context: Context[MCFLP]) -> None:
        _build_shared_walk(context)

    def __call__(self, plan: Plan, context: Context[MCFLP]) -> Scored:
        walk, current = context.shared[_KEY], context.score(context.problem.copy(plan))
        if walk is None:
            return current
        if current.violation == 0:
            return self._anneal(context, walk, current)
        instance = context.problem.instance
        walk.go_to(walk.plan if walk.steps else legalise(instance, plan))
        return _seek_feasible(context, walk, Pace(context, FURTHER_SHARE * _first_steps(instance), 1.0))

    def _anneal(self, context: Context[MCFLP], walk: Walk, current: Scored) -> Scored:
        """The best plan that the hops come to, other than the first."""
        rng, start, best = context.rng, current, None
        site_value = current.objective / max(1, len(edit.open_sites(current.solution)))
        hot, pace = self.hot * (self.cold / self.hot) ** (rng.random() / 2), Pace(context, self.hops, 1.0)
        for progress in pace:
            pace.done += 1
            walk.go_to(current.solution)
            if not (walk.kick() and walk.advance(self.steps)):
                continue
            found = context.score(walk.plan)
            allowed = site_value * cooling(hot, self.cold, progress) * rng.exponential()
            if found.violation == 0 and found.objective >= current.objective - allowed:
                current = found
                if (best is None or found.cost < best.cost) and found.cost != start.cost:
                    best = found
        return best or start


def _skeleton(floors: Floors, plan: Plan, rng: np.random.Generator) -> Plan:
    """Levels of the `plan` that meet the floors by themselves, and of whose sites none can be spared."""
    has_floor = floors.wanted.any(axis=(0, 3))
    skeleton = np.minimum(plan, (has_floor * np.arange(1, has_floor.shape[1] + 1)).max(axis=1))
    for site in rng.permutation(edit.open_sites(skeleton)):
        row, skeleton[site] = skeleton[site].copy(), 0
        if (floors.lack(skeleton) > 0).any():
            skeleton[site] = row
    return np.asarray(skeleton)


@metaloc.perturbation(problems="mcflp", prepare=replanning.prepare)
@dataclass
class FixAndRebuild:
    """Hop to other sites that meet the standards, fix those, and plan all else again with a beam of this `width`.

    By itself the beam cannot foresee a floor of a later period, and a hop knows nothing of the objective. It makes up
    to `hops` hops. It plans all the sites at once, and so is meant for towns.
    """

    hops: Annotated[int, Ge(1), Range(1, 10)] = 4
    width: Annotated[int, Ge(1), Le(MOST_WIDTH), Range(10, 300, log=True)] = 40

    def before_search(self, context: Context[MCFLP]) -> None:
        _build_shared_walk(context)

    def __call__(self, plan: Plan, context: Context[MCFLP]) -> Scored:
        instance, rng, walk = context.problem.instance, context.rng, context.shared[_KEY]
        if walk is None or context.best is None:
            return context.score(context.problem.copy(plan))
        plan = legalise(instance, plan)
        for _ in range(rng.integers(1, self.hops + 1)):
            walk.go_to(plan)
            if walk.kick() and walk.advance(STEPS_IN_A_HOP):
                plan = walk.plan
        skeleton = _skeleton(context.problem.valuation.floors, plan, rng)
        is_too_low = np.arange(instance.services + 1) < skeleton.T[:, :, None, None]
        change = np.where(is_too_low, np.inf, instance.useful_change)
        # As in `rebuild`, it helps to measure the sites now beside many rivals, and now beside few.
        rivals = plan if rng.random() < 0.5 else legalise(instance, np.maximum(skeleton, instance.status_quo()))
        rebuilt = replanning.replan(context, rivals, np.arange(instance.sites), self.width, change)
        return min(context.score(rebuilt), context.score(plan), key=lambda each: each.cost)
