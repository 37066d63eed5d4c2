"""A plan's value over all futures, and by how much it misses the budgets and the standards."""

import functools
from collections.abc import Callable, Sequence

import numpy as np

from metaloc import Evaluation
from metaloc.compiling import announce_compiling
from metaloc_mcflp.evaluation.evaluator import Assignments, Evaluator
from metaloc_mcflp.evaluation.even.allocation import even_assignments, mean_assignments
from metaloc_mcflp.evaluation.futures import NO_REGRET, Weights, stack, weights_of
from metaloc_mcflp.evaluation.network import Network
from metaloc_mcflp.model.access import Floors
from metaloc_mcflp.model.arrays import Floats, Plan
from metaloc_mcflp.model.instance import Instance

#: Even allocations are kept for this many plans, which is as many as most answers have.
MOST_REMEMBERED = 6


class Valuation:
    """All that is needed to value one instance's plans. Each part is built when it is first used.

    `bests` gives the best objective of each future alone. It is called only where the aim is regret.
    """

    def __init__(self, instance: Instance, bests: Callable[[], Sequence[float]]) -> None:
        self.instance, self._bests = instance, bests
        self._last_value: tuple[Plan, Evaluation] | None = None
        self._even: dict[bytes, Assignments] = {}

    @functools.cached_property
    def evaluator(self) -> Evaluator:
        """For one forecast. With futures, it serves only to guide a search."""
        return Evaluator(one_forecast(self.instance))

    @functools.cached_property
    def evaluators(self) -> list[Evaluator]:
        """One for each future."""
        if not self.instance.futures:
            return [self.evaluator]
        most_budget = np.max([each.budget for each in self.instance.each_future], axis=0)
        return [Evaluator(each, most_budget) for each in self.instance.each_future]

    @functools.cached_property
    def weights(self) -> Weights:
        return weights_of(self.instance, self._bests)

    @functools.cached_property
    def floors(self) -> Floors:
        return Floors(self.instance)

    @functools.cached_property
    def network(self) -> Network:
        """With a stage for each period of each future."""
        return stack([each.network for each in self.evaluators])

    def reset(self) -> None:
        """Get ready for a search: empty the caches, and find the weights, which for regret takes some searches."""
        self._last_value, _ = None, self.weights
        for evaluator in (self.evaluator, *self.evaluators):
            evaluator.forget()

    def of_values(self, values: Floats) -> float:
        """The objective, from each future's own value."""
        weighted = self.weights.of_future * values
        if self.weights.is_regret:
            return float(min(weighted[self.weights.of_future > 0], default=NO_REGRET))
        return float(weighted.sum())

    def value(self, plan: Plan, method: Callable[[Evaluator, Plan], Evaluation] = Evaluator.exact) -> Evaluation:
        """The violation is the overspend in all futures, plus the people who lack access."""
        if self.instance.is_plain:
            return method(self.evaluators[0], plan)
        values, overspends = np.transpose([method(each, plan) for each in self.evaluators])
        lack = self.floors.lack(np.asarray(plan)).clip(min=0).sum() if self.instance.standards else 0.0
        return Evaluation(self.of_values(values), float(overspends.sum() + lack))

    def by_future(self, plan: Plan) -> Floats:
        """The plan's objective in each future alone, and NaN where it misses that future's budgets or standards."""
        values, overspends = np.transpose([each.exact(plan) for each in self.evaluators])
        meets_standards = (self.floors.lack(np.asarray(plan)) <= 0).all(axis=(1, 2, 3))
        return np.where((overspends <= 0) & meets_standards, values, np.nan)

    def full(self, plan: Plan) -> Evaluation:
        """The value from nothing. It is remembered until the next call."""
        with announce_compiling("the MCFLP-BC evaluator"):
            value = self.value(plan)
        self._last_value = np.array(plan), value
        return value

    def remembered(self, plan: Plan) -> Evaluation | None:
        """What `full` last gave, if that was for this plan."""
        return self._last_value[1] if self._last_value and np.array_equal(self._last_value[0], plan) else None

    def allocation(self, plan: Plan) -> Assignments:
        return mean_assignments(self.instance, [each.assignments(plan) for each in self.evaluators])

    def even_allocation(self, plan: Plan) -> Assignments:
        """The last few are remembered, since a plan's text and its files both ask for it."""
        plan = self.evaluators[0].as_plan(plan)
        if (key := plan.tobytes()) not in self._even:
            if len(self._even) == MOST_REMEMBERED:
                del self._even[next(iter(self._even))]
            self._even[key] = even_assignments(self.instance, self.evaluators, plan)
        return self._even[key]


def one_forecast(instance: Instance) -> Instance:
    """The instance with the futures' mean demand and their least budget."""
    return instance.mean_future().with_changes(budget=instance.least_budget) if instance.futures else instance
