"""A plan's value over all futures, and by how much it misses the budgets and the standards."""

import functools
from collections.abc import Callable, Sequence

import numpy as np

from metaloc import Evaluation
from metaloc_mcflp.kernels.futures import NO_REGRET, Weights, stack
from metaloc_mcflp.kernels.network import Network
from metaloc_mcflp.model.access import Floors
from metaloc_mcflp.model.arrays import Floats, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.valuing.evaluator import Evaluator


def weights_of(instance: Instance, bests: Callable[[], Sequence[float]]) -> Weights:
    if instance.aim == "expected":
        return Weights(instance.probabilities)
    return Weights(np.array([NO_REGRET / best if best > 0 else 0.0 for best in bests()]), is_regret=True)


class Valuation:
    def __init__(self, instance: Instance, evaluators: list[Evaluator], weights: Weights) -> None:
        """There is an evaluator for each future."""
        self._instance, self.evaluators, self.weights = instance, evaluators, weights
        self.floors = Floors(instance)

    @functools.cached_property
    def network(self) -> Network:
        """With a stage for each period of each future."""
        return stack([each.network for each in self.evaluators])

    def of_values(self, values: Floats) -> float:
        """From each future's own value."""
        weighted = self.weights.of_future * values
        if self.weights.is_regret:
            return float(min(weighted[self.weights.of_future > 0], default=NO_REGRET))
        return float(weighted.sum())

    def value(self, plan: Plan, method: Callable[[Evaluator, Plan], Evaluation] = Evaluator.exact) -> Evaluation:
        if self._instance.is_plain:
            return method(self.evaluators[0], plan)
        values, overspends = np.transpose([method(each, plan) for each in self.evaluators])
        lack = self.floors.lack(np.asarray(plan)).clip(min=0).sum() if self._instance.standards else 0.0
        return Evaluation(self.of_values(values), float(overspends.sum() + lack))
