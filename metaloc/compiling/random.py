"""Random numbers inside a kernel: SplitMix64 (Steele, Lea and Flood, 2014), seeded from the run's one generator."""

import numpy as np
from numpy.typing import NDArray

from metaloc.compiling import subroutine

__all__ = ["RandomState", "below", "seeded", "uniform"]

#: One word, which every draw advances in place.
RandomState = NDArray[np.uint64]

INCREMENT, FIRST_MULTIPLIER, SECOND_MULTIPLIER = 0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB


def seeded(rng: np.random.Generator) -> RandomState:
    """A new state, whose seed is drawn from `rng`."""
    return rng.integers(2**63, size=1, dtype=np.uint64)


@subroutine
def uniform(state: RandomState) -> float:
    """A number from 0 up to, but not including, 1."""
    bits = state[0] = state[0] + np.uint64(INCREMENT)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(FIRST_MULTIPLIER)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(SECOND_MULTIPLIER)
    return float(np.int64(bits >> np.uint64(11)) * 2.0**-53)


@subroutine
def below(state: RandomState, count: int) -> int:
    """A whole number from 0 up to, but not including, `count`."""
    return int(uniform(state) * count)
