"""One objective from the values of several futures: their mean, or for regret the least share of a future's best."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from metaloc.compiling import subroutine
from metaloc_mcflp.evaluation.network import Network, Offers
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.model.instance import Instance

#: The objective of a plan without regret.
NO_REGRET = 100.0


class Weights(NamedTuple):
    #: [future]: its probability, or for regret what turns its value into a percentage of its best. That is 0 for a
    #: future in which nobody can be served, and which therefore has no regret.
    of_future: Floats
    is_regret: bool = False

    def blend(self) -> tuple[Floats, float]:
        """A weight for each future's value, and a constant. That sum is the objective, or for regret no less."""
        if not self.is_regret:
            return self.of_future, 0.0
        counted = int(np.count_nonzero(self.of_future))
        return self.of_future / max(1, counted), 0.0 if counted else NO_REGRET


def weights_of(instance: Instance, bests: Callable[[], Sequence[float]]) -> Weights:
    """`bests` gives the best objective of each future alone, and is called only for regret."""
    if instance.aim == "expected":
        return Weights(instance.probabilities)
    return Weights(np.array([NO_REGRET / best if best > 0 else 0.0 for best in bests()]), is_regret=True)


def stack(networks: Sequence[Network]) -> Network:
    """The futures' networks as one with a stage in the place of each period. The `steps` stay by period."""
    if len(networks) == 1:
        return networks[0]
    by_stage = ("demand", "attracted", "capacity", "useful_capacity", "cost", "budget")
    offers = Offers(*map(np.concatenate, zip(*(each.offers for each in networks), strict=True)))
    tables: dict[str, Any] = {key: np.concatenate([getattr(each, key) for each in networks]) for key in by_stage}
    return networks[0]._replace(offers=offers, **tables)


@subroutine
def objective_of(weights: Weights, values: Floats) -> float:
    """The objective, from `values[stage]`.

    `Valuation.of_values` does the same with NumPy. Using this loop there changes the last digit from 8 futures on.
    """
    periods, mean, least = len(values) // len(weights.of_future), 0.0, np.inf
    for future in range(len(weights.of_future)):
        total = 0.0
        for period in range(periods):
            total += values[future * periods + period]
        if weights.of_future[future] > 0:
            mean += weights.of_future[future] * total
            least = min(least, weights.of_future[future] * total)
    if not weights.is_regret:
        return mean
    return least if least < np.inf else NO_REGRET
