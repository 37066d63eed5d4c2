"""The multiplier update of the augmented Lagrangian: after each epoch, a price moves towards the rate that was paid.

At the right price, a constraint is just met on average. The prices of the budgets start afresh in each call of a
component. Those of the floors, and the weights of the futures, are kept from one call to the next.
"""

import numpy as np

from metaloc import Context
from metaloc_mcflp.evaluation.incremental.state import Tracked
from metaloc_mcflp.problem import MCFLP
from metaloc_mcflp.search.annealing.future_weights import FutureWeights
from metaloc_mcflp.search.annealing.metropolis import State

_KEY = "mcflp: multipliers"
#: In each epoch, the price of a budget and that of a floor move these shares of the way.
BUDGET_RATE, FLOOR_RATE = 0.05, 0.02
#: A budget's price changes by at most this share of the bound's mean price of money.
MOST_CHANGE = 0.002
#: At the end of a schedule, the price of a floor that is still missed also grows by this share in each epoch.
FINAL_GROWTH = 0.05


def update_budget_prices(state: State, penalty_weight: float, mean_price: float) -> None:
    """It writes the prices of `state.stages`."""
    futures, stages, most = len(state.weight), state.stages, MOST_CHANGE * mean_price
    own_weight = penalty_weight / (futures * np.repeat(state.weight, len(stages) // futures))
    stages["price"] = np.maximum(0, stages["price"] + (BUDGET_RATE * own_weight * stages["excess"]).clip(-most, most))


class Multipliers:
    """The prices of the floors, and the weights of the `futures`."""

    def __init__(self, problem: MCFLP) -> None:
        access = problem.lagrangian.access
        self._price = access.prices.floor.copy() if access else None
        self._typical_gain = access.typical_gain() if access else np.ones(1)
        self.futures = FutureWeights(problem.valuation.weights)

    @classmethod
    def of(cls, context: Context[MCFLP]) -> "Multipliers":
        """Those that the search's components share."""
        if _KEY not in context.shared:
            context.shared[_KEY] = cls(context.problem)
        multipliers: Multipliers = context.shared[_KEY]
        return multipliers

    def set_floors(self, tracked: Tracked, penalty: float) -> None:
        """Write to `tracked.access`. Missing a floor by what one site adds costs half the `penalty`."""
        if self._price is not None:
            tracked.access.floors["price"] = self._price
            tracked.access.floors["penalty_weight"] = penalty / self._typical_gain**2

    def update(self, tracked: Tracked, state: State, is_ending: bool) -> float:
        """After an epoch. Returns the plan's rough value, less the price of the access that it lacks."""
        energies = state.stages["energy"].reshape(len(state.weight), -1).sum(axis=1)
        value = float(state.weight @ energies)
        self.futures.update(energies)
        if self._price is None:
            return value
        lack, rate = tracked.access.floors["lack"], FLOOR_RATE * tracked.access.floors["penalty_weight"]
        if is_ending:  # a price that only rises leaves the plan on the right side of its floor
            self._price += np.where(lack > 0, FINAL_GROWTH * self._price + rate * lack.clip(min=0), 0)
        else:
            self._price = np.maximum(0, self._price + rate * lack)
        return value - float((self._price * lack.clip(min=0)).sum())
