"""An axis is one thing that a study varies. A setting is a choice on each axis that applies."""

import functools
import json
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from metaloc_tuning.stats.ties import Floats

MOST_POINTS = 100_000


@dataclass(frozen=True)
class Axis:
    """One Optuna parameter. `key` is the search key that it sets."""

    name: str
    key: str
    distribution: BaseDistribution
    #: For a categorical axis, the value behind each of Optuna's choices, which must be scalars.
    values: dict[Any, Any]
    #: The base search's value, in Optuna's terms.
    default: Any
    #: The key under `space` that asked for it.
    asked: str = ""

    def points(self) -> list[Any] | None:
        """Every value, or None for a continuous range."""
        spread = self.distribution
        if isinstance(spread, FloatDistribution | IntDistribution):
            count = round((spread.high - spread.low) / spread.step) + 1 if spread.step else math.inf
            return (
                None
                if count > MOST_POINTS
                else [round(spread.low + i * (spread.step or 0), 12) for i in range(int(count))]
            )
        return list(self.values)

    def ends(self) -> list[Any]:
        spread = self.distribution
        return (
            [spread.low, spread.high] if isinstance(spread, FloatDistribution | IntDistribution) else list(self.values)
        )

    def holds(self, pick: Any) -> bool:
        if self.values:
            return pick in self.values
        low, high = self.ends()
        return isinstance(pick, int | float) and low <= pick <= high and pick in (self.points() or [pick])

    @functools.cached_property
    def holds_default(self) -> bool:
        return self.holds(self.default)

    def suggest(self, trial: optuna.Trial) -> Any:
        spread = self.distribution
        if isinstance(spread, IntDistribution):
            return trial.suggest_int(self.name, spread.low, spread.high, step=spread.step, log=spread.log)
        if isinstance(spread, FloatDistribution):
            return trial.suggest_float(self.name, spread.low, spread.high, step=spread.step, log=spread.log)
        return trial.suggest_categorical(self.name, list(self.values))

    @functools.cached_property
    def is_ordered(self) -> bool:
        """A range, or a list of three or more numbers."""
        return not self.values or (len(self.values) > 2 and all(type(each) in (int, float) for each in self.values))

    @functools.cached_property
    def _choices(self) -> list[Any]:
        return sorted(self.values) if self.is_ordered else list(self.values)

    def position(self, pick: Any) -> float:
        """Where a choice lies on the axis, from 0 to 1."""
        if self.values:
            return (self._choices.index(pick) + 0.5) / len(self.values)
        return float(self._positions(np.asarray(pick, float)))

    def at(self, position: float) -> Any:
        """The choice that lies nearest to a position."""
        if self.values:
            return self._choices[min(int(position * len(self.values)), len(self.values) - 1)]
        number = float(self._numbers(np.asarray(position)))
        if isinstance(self.distribution, IntDistribution):
            return round(number)
        low, high = self.ends()
        return min(max(float(f"{number:.12g}"), low), high)

    def rounded(self, positions: Floats) -> Floats:
        """The positions of the choices that lie nearest to these."""
        if self.values:
            return (np.minimum(np.floor(positions * len(self.values)), len(self.values) - 1) + 0.5) / len(self.values)
        return self._positions(self._numbers(positions))

    def _positions(self, numbers: Floats) -> Floats:
        spread: Any = self.distribution
        if spread.low == spread.high:
            return np.full_like(numbers, 0.5)
        if spread.log:
            return np.asarray(np.log(numbers / spread.low) / math.log(spread.high / spread.low))
        return np.asarray((numbers - spread.low) / (spread.high - spread.low))

    def _numbers(self, positions: Floats) -> Floats:
        spread: Any = self.distribution
        low, high, step = spread.low, spread.high, spread.step
        numbers = low * (high / low) ** positions if spread.log else low + (high - low) * positions
        return np.asarray(low + step * np.round((numbers - low) / step) if step else numbers)


def scalar(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, list | dict) else value


def categorical(name: str, key: str, values: list[Any], default: Any, asked: str) -> Axis:
    by_choice = {scalar(value): value for value in values}
    return Axis(name, key, CategoricalDistribution(list(by_choice)), by_choice, default, asked)


@dataclass
class Setting:
    #: The axes that apply, and the choice on each in Optuna's terms, by the axis's name.
    axes: list[Axis] = field(default_factory=list)
    picks: dict[str, Any] = field(default_factory=dict)
    #: What is laid over the base search.
    overrides: dict[str, Any] = field(default_factory=dict)
    #: What conditions see, by the keys under `space`.
    values: dict[str, Any] = field(default_factory=dict)
    #: For a designed list of components: which it has, and where. The model sees these in place of the list's axes.
    traits: dict[str, float] = field(default_factory=dict)

    @property
    def label(self) -> str:
        """Under this name its runs are stored, so that the same setting finds them again."""
        return json.dumps(self.overrides) if self.overrides else "default"

    def as_trial(self, score: float, **fields: Any) -> optuna.trial.FrozenTrial:
        distributions = {axis.name: axis.distribution for axis in self.axes}
        return optuna.trial.create_trial(value=score, params=self.picks, distributions=distributions, **fields)
