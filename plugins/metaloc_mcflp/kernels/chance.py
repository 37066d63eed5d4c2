"""Random numbers inside a kernel: Steele, Lea and Flood's SplitMix64, seeded from the run's one generator."""

import numpy as np
from numpy.typing import NDArray

from metaloc.compiling import subroutine

Chance = NDArray[np.uint64]


def build_chance(rng: np.random.Generator) -> Chance:
    return rng.integers(2**63, size=1, dtype=np.uint64)


@subroutine
def uniform(chance: Chance) -> float:
    """From 0 up to, but not including, 1."""
    bits = chance[0] = chance[0] + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11)) * 2.0**-53)


@subroutine
def below(chance: Chance, count: int) -> int:
    return int(uniform(chance) * count)
