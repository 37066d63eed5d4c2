"""Random numbers inside a kernel: SplitMix64 (Steele, Lea and Flood, 2014), seeded from the run's one generator."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metaloc.compiling import subroutine
from metaloc.compiling.functions import compiled_as

__all__ = ["Random", "RandomState", "below", "seeded", "uniform"]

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


@compiled_as(uniform)
def _uniform(state: RandomState) -> float:
    """The same stream in Python's own numbers, which neither overflow nor need compiling."""
    bits = state[0] = (int(state[0]) + INCREMENT) % 2**64
    bits = (bits ^ (bits >> 30)) * FIRST_MULTIPLIER % 2**64
    bits = (bits ^ (bits >> 27)) * SECOND_MULTIPLIER % 2**64
    return (bits >> 11) * 2.0**-53


@dataclass
class Random:
    """The `rng` of a neighbourhood. Its methods are those of NumPy's generator, for one number at a time.

    It gives the same numbers compiled and uncompiled.
    """

    state: RandomState

    def random(self) -> float:
        """A number from 0 up to, but not including, 1."""
        return _uniform(self.state)

    def integers(self, low: int, high: int | None = None) -> int:
        """A whole number from `low` up to, but not including, `high`. With one argument, from 0 up to that."""
        if high is None:
            return int(_uniform(self.state) * low)
        return low + int(_uniform(self.state) * (high - low))

    def uniform(self, low: float = 0.0, high: float = 1.0) -> float:
        """A number from `low` up to `high`."""
        return low + _uniform(self.state) * (high - low)

    def normal(self, loc: float = 0.0, scale: float = 1.0) -> float:
        """A normal number with the mean `loc` and the standard deviation `scale`, by Box and Muller's method."""
        radius = math.sqrt(-2 * math.log(1 - _uniform(self.state)))
        return loc + scale * radius * math.cos(2 * math.pi * _uniform(self.state))

    def choice(self, items: Any) -> Any:
        """One item of an array or a tuple."""
        return items[int(_uniform(self.state) * len(items))]
