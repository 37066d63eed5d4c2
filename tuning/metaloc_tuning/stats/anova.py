"""One-way and blocked ANOVA, with Tukey's and Scheffé's pairwise intervals."""

import functools
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import stats

from metaloc_tuning.stats.ties import Floats, rounding_noise


@dataclass(frozen=True)
class Pair:
    """`diff` is a − b, and `low` to `high` its simultaneous interval."""

    a: str
    b: str
    diff: float
    low: float
    high: float
    p: float


class Anova:
    """Where `blocked`, the groups have equal length and position i of each belongs to block i."""

    def __init__(self, groups: dict[str, Floats], blocked: bool, noise: float | None = None) -> None:
        self.names = list(groups)
        columns = list(groups.values())
        self.noise = rounding_noise(columns) if noise is None else noise
        # Taking off the common part first keeps the digits that differ.
        origin = columns[0] if blocked else columns[0][0]
        columns = [column - origin for column in columns]
        self.sizes = np.array([len(column) for column in columns])
        self.means = np.array([column.mean() for column in columns])
        self.residuals = [column - mean for column, mean in zip(columns, self.means, strict=True)]
        self.df_between, self.df_within = len(columns) - 1, int(self.sizes.sum()) - len(columns)
        if blocked:
            self.residuals = list(self.residuals - np.mean(self.residuals, axis=0))
            self.df_within -= len(columns[0]) - 1
        grand = np.average(self.means, weights=self.sizes)
        # Squares are taken in this unit, so that they neither overflow nor vanish.
        self._unit = float(max(np.abs(column).max() for column in columns)) or 1.0
        between, flat = (self.means - grand) / self._unit, np.concatenate(self.residuals) / self._unit
        self.ss_between = float(self.sizes @ between**2) if np.ptp(self.means) > self.noise else 0.0
        self.ss_within = float(flat @ flat) if np.abs(flat).max() * self._unit > self.noise else 0.0

    @property
    def mean_square_error(self) -> float:
        return self.ss_within / self.df_within

    @property
    def f(self) -> float:
        """0 where the means are equal, and infinite where they differ but nothing else varies."""
        if not self.ss_between or not self.ss_within:
            return math.inf if self.ss_between else 0.0
        return self.ss_between / self.df_between / self.mean_square_error

    @property
    def p(self) -> float:
        return float(stats.f.sf(self.f, self.df_between, self.df_within))

    @property
    def eta_squared(self) -> float:
        """The factor's share of the variation, not counting that between blocks."""
        return self.ss_between / ((self.ss_between + self.ss_within) or 1.0)

    def _pairs(self, critical: float, p_of: Callable[[float], float]) -> list[Pair]:
        pairs = []
        for b, a in itertools.combinations(range(len(self.names)), 2):
            diff = float(self.means[a] - self.means[b])
            error = self._unit * math.sqrt(self.mean_square_error * (1 / self.sizes[a] + 1 / self.sizes[b]))
            p = min(1.0, max(0.0, float(p_of(abs(diff) / error)))) if error else float(abs(diff) <= self.noise)
            pairs.append(Pair(self.names[a], self.names[b], diff, diff - critical * error, diff + critical * error, p))
        return pairs

    def tukey(self, alpha: float) -> list[Pair]:
        """Tukey's HSD, in Kramer's form where the groups differ in size."""
        shape = (len(self.names), self.df_within)
        return self._pairs(
            range_quantile(alpha, *shape) / math.sqrt(2),
            lambda t: range_tail(t * math.sqrt(2), *shape),
        )

    def scheffe(self, alpha: float) -> list[Pair]:
        shape = (self.df_between, self.df_within)
        critical = math.sqrt(self.df_between * stats.f.isf(alpha, *shape))
        return self._pairs(critical, lambda t: stats.f.sf(t * t / self.df_between, *shape))


def range_tail(value: float, groups: int, df: float) -> float:
    """The probability that the studentized range of so many groups exceeds `value`."""
    return float(stats.studentized_range.sf(value, groups, df))


@functools.cache
def range_quantile(alpha: float, groups: int, df: float) -> float:
    """The value that the studentized range of so many groups exceeds with the probability `alpha`."""
    return float(stats.studentized_range.isf(alpha, groups, df))
