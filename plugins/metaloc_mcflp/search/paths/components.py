"""The moves `trajectory` and `recombine`."""

from dataclasses import dataclass, field
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

import metaloc
from metaloc import Context, Range
from metaloc_mcflp.model.arrays import Ints, Plan
from metaloc_mcflp.problem import MCFLP
from metaloc_mcflp.search.paths.best_path import NODE, STRICT_PENALTY, best_path, prepare

#: The key in `context.shared` for the plans that `trajectory` cannot improve, of which it remembers this many.
_SETTLED, MOST_SETTLED = "mcflp: settled plans", 100_000


def _follow_best(problem: MCFLP, plan: Plan, free: Ints, options: Ints) -> float:
    """Give the free sites of the plan their best path, in place. It also fills the first row of `options`."""
    options[0, 0] = problem.instance.initial_levels[free]
    return best_path(problem.evaluator.curves, plan, free, options, np.empty(options.shape[:2], NODE))


def _improves(value: float, on: float) -> bool:
    return value - on > 1e-10 * abs(on)


def _strict_value(problem: MCFLP, plan: Plan) -> float:
    objective, overspend = problem.evaluator.cached(plan)
    return objective - STRICT_PENALTY * overspend


def _confirmed(better: Plan | None, plan: Plan, context: Context[MCFLP]) -> Plan | None:
    """The paths know one forecast and no standards, so with those a gain may be none."""
    if better is None or context.problem.instance.is_plain:
        return better
    cost = context.score(plan).cost
    return better if _improves(-context.score(better).cost, -cost) else None


@metaloc.move(problems="mcflp", prepare=prepare)
def trajectory(plan: Plan, context: Context[MCFLP], sites: Annotated[int, Ge(1), Range(5, 100)] = 40) -> Plan | None:
    """Give each of up to `sites` random sites its best levels over all periods, with the other sites fixed."""
    problem, instance = context.problem, context.problem.instance
    settled, key = context.shared.setdefault(_SETTLED, set()), hash(np.asarray(plan).tobytes())
    if key in settled:
        return None
    options = np.tile(np.arange(instance.services + 1)[:, None], (instance.periods + 1, 1, 1))
    best, value = None, _strict_value(problem, plan)
    for site in context.rng.permutation(instance.sites)[:sites, None]:
        if context.expired():
            break
        trial = problem.copy(plan if best is None else best)
        if _improves(reached := _follow_best(problem, trial, site, options), value):
            best, value = trial, reached
    if best is None and sites >= instance.sites and len(settled) < MOST_SETTLED:
        settled.add(key)
    return _confirmed(best, plan, context)


@metaloc.move(problems="mcflp", prepare=prepare)
@dataclass
class Recombine:
    """Splice the plan with the best plans seen so far, switching between them from period to period."""

    elite: Annotated[int, Ge(1), Le(1000), Range(2, 60)] = 20
    _plans: dict[bytes, tuple[float, Plan]] = field(default_factory=dict, init=False)

    def __call__(self, plan: Plan, context: Context[MCFLP]) -> Plan | None:
        problem, given, plan = context.problem, plan, context.problem.copy(plan)
        if plan.tobytes() in self._plans:
            return None
        value = _strict_value(problem, plan)
        self._plans[plan.tobytes()] = (value, plan.copy())
        plans = np.array([each for _, each in self._plans.values()])
        if len(self._plans) > self.elite:
            del self._plans[min(self._plans, key=lambda key: self._plans[key][0])]
        free = np.flatnonzero((plans != plan).any(axis=(0, 2)))
        if not len(free):
            return None
        options = np.empty((plan.shape[1] + 1, len(plans), len(free)), np.int64)
        options[1:] = plans[:, free].transpose(2, 0, 1)
        best_known = max(each for each, _ in self._plans.values())
        is_better = _improves(_follow_best(problem, plan, free, options), best_known)
        return _confirmed(plan if is_better else None, given, context)
