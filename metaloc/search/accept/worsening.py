"""A scale for cost differences that needs no positive objective."""

import math

SAMPLE = 100


class TypicalWorsening:
    """The geometric mean of the first worsenings seen, which one huge penalty cannot dominate."""

    def __init__(self) -> None:
        self._count = 0
        self._mean_log = 0.0

    def after(self, worsening: float) -> float:
        if self._count < SAMPLE and math.isfinite(worsening):
            self._count += 1
            self._mean_log += (math.log(worsening) - self._mean_log) / self._count
        return math.exp(self._mean_log)
