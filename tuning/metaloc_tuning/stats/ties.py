"""Differences of rounding size are ties, in every test."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

#: Rounding reaches this share of the largest value (its last six bits), or of the values' range.
OF_SIZE, OF_RANGE = 2.0**-46, 1e-11


def rounding_noise(columns: Iterable[Floats]) -> float:
    """The largest difference among these values that is no evidence."""
    values = np.concatenate(list(columns))
    return float(max(OF_SIZE * np.abs(values).max(), OF_RANGE * np.ptp(values)))


def dense_ranks(values: Floats, noise: float) -> Floats:
    """0, 1, 2... in the values' order. Values within the noise of each other share a number."""
    order, ranks = np.argsort(values), np.zeros(len(values))
    ranks[order[1:]] = np.cumsum(np.diff(values[order]) > noise)
    return ranks
