"""What each future counts in the annealer's energy."""

import numpy as np

from metaloc_mcflp.evaluation.futures import Weights
from metaloc_mcflp.model.arrays import Floats

#: For regret, a future's share of the weight changes by up to WEIGHT_RATE in each epoch, and keeps LEAST_SHARE.
WEIGHT_RATE, LEAST_SHARE = 0.02, 0.02


class FutureWeights:
    """For the expected value, the probabilities. For regret, weight moves to the future that is worst off.

    That is the multiplicative weights method, which approaches the mix of futures at which the least regret lies.
    """

    def __init__(self, weights: Weights) -> None:
        self._weights, scale = weights, weights.of_future
        self._scale = np.where(scale > 0, scale, 1e-6 * (scale.max() or 1.0))
        self._shares = np.full(len(scale), 1 / len(scale) if weights.is_regret else 1.0)
        #: [future]: above 0. `update` changes it in place.
        self.weight = self._scale * self._shares

    def update(self, energies: Floats) -> None:
        """After an epoch, from the current plan's `energies[future]`."""
        if not self._weights.is_regret:
            return
        percents = self._scale * energies
        behind = np.where(self._weights.of_future > 0, self._shares @ percents - percents, 0.0)
        shares = self._shares * np.exp(WEIGHT_RATE * behind / (np.abs(behind).max() or 1.0))
        self._shares = np.maximum(LEAST_SHARE, shares / shares.sum())
        self._shares /= self._shares.sum()
        self.weight[:] = self._scale * self._shares
