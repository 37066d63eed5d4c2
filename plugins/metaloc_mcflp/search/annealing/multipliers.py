"""What an annealer learns about the standards and the futures, and keeps from one call to the next."""

import numpy as np

from metaloc import Context
from metaloc_mcflp.evaluation.incremental.access import LACK, PRICE, STIFFNESS
from metaloc_mcflp.evaluation.incremental.state import Tracked
from metaloc_mcflp.problem import MCFLP
from metaloc_mcflp.search.annealing.future_weights import FutureWeights
from metaloc_mcflp.search.annealing.metropolis import ENERGY, Walk

_KEY = "mcflp: steering"
#: A floor's price moves this share of the way to the rate that was paid, in each stage of cooling.
PRICE_RATE = 0.02
#: At the end, the price of a floor that is still missed also grows by this share in each stage.
INSISTENCE = 0.05


class Steering:
    def __init__(self, problem: MCFLP) -> None:
        access = problem.lagrangian.access
        self._price = access.prices.floor.copy() if access else None
        self._typical_gain = access.typical_gain() if access else np.ones(1)
        self.futures = FutureWeights(problem.valuation.weights)

    @classmethod
    def of(cls, context: Context[MCFLP]) -> "Steering":
        if _KEY not in context.shared:
            context.shared[_KEY] = cls(context.problem)
        steering: Steering = context.shared[_KEY]
        return steering

    def set_floors(self, tracked: Tracked, stiffness: float) -> None:
        """Missing a floor by what one site adds costs half the `stiffness`."""
        if self._price is not None:
            tracked.access.rows[..., PRICE] = self._price
            tracked.access.rows[..., STIFFNESS] = stiffness / self._typical_gain**2

    def learn(self, tracked: Tracked, walk: Walk, is_ending: bool) -> float:
        """After a stage of cooling. Returns the plan's rough value, less the price of the access that it lacks."""
        energies = walk.stages[ENERGY].reshape(len(self.futures.weight), -1).sum(axis=1)
        value = float(self.futures.weight @ energies)
        self.futures.update(energies)
        if self._price is None:
            return value
        lack, stiffness = tracked.access.rows[..., LACK], tracked.access.rows[..., STIFFNESS]
        if is_ending:  # a price that only rises leaves the plan on the right side of its floor
            self._price += np.where(lack > 0, INSISTENCE * self._price + PRICE_RATE * stiffness * lack.clip(min=0), 0)
        else:
            self._price = np.maximum(0, self._price + PRICE_RATE * stiffness * lack)
        return value - float((self._price * lack.clip(min=0)).sum())
