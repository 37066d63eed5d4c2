"""The search space: which components to choose among, and the ranges of their parameters."""

import itertools
import json
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from metaloc import Problem, did_you_mean
from metaloc.experiments import Planner
from metaloc.files import Document
from metaloc_tuning.study.config import Span

MOST_POINTS = 100_000

_KINDS = {
    "initialiser": "initialiser",
    "acceptance": "acceptance_rule",
    "moves": "move",
    "perturbations": "perturbation",
    "destroy": "destroy_operator",
    "repair": "repair_operator",
    "selection": "selection",
    "observers": "observer",
    "neighbourhoods": "neighbourhood",
    "kicks": "neighbourhood",
}
_CHOICES = (*_KINDS, "add_moves", "add_perturbations", "add_destroy", "add_repair", "add_neighbourhoods", "add_kicks")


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

    def holds_default(self) -> bool:
        if self.values:
            return self.default in self.values
        low, high = self.ends()
        return (
            self.default is not None
            and low <= self.default <= high
            and self.default in (self.points() or [self.default])
        )


def _scalar(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, list | dict) else value


def _categorical(name: str, key: str, values: list[Any], default: Any) -> Axis:
    by_choice = {_scalar(value): value for value in values}
    return Axis(name, key, CategoricalDistribution(list(by_choice)), by_choice, default)


class Space:
    """Components are chosen first. A parameter's axis then exists only where its component was chosen."""

    def __init__(self, written: Document, planner: Planner, search: Document, sample: Problem[Any]) -> None:
        self._written, self._planner, self._search, self._sample = written, planner, search, sample
        self._base = self._resolve({})
        self._choices = [self._choice_axis(key) for key in written.data or {} if key in _CHOICES]
        self._check()

    def _resolve(self, overrides: dict[str, Any]) -> dict[str, Any]:
        return self._planner.resolve(
            self._sample, self._search, self._written.holding(overrides | self._mentioned(overrides))
        )

    def _mentioned(self, overrides: dict[str, Any]) -> dict[str, Any]:
        """The space's other dotted keys, so that the search borrows any component that they are meant for."""
        dotted = [key for key in self._written.data or {} if key.partition(".")[0] in _KINDS and "." in key]
        return {key: ... for key in dotted if key not in overrides}

    def _choice_axis(self, key: str) -> Axis:
        options = self._written.at(key)
        if not isinstance(options.data, list) or not options.data:
            raise options.error("expected a list of the alternatives.")
        same = [option for option in options.data if self._resolve({key: option}) == self._base]
        return _categorical(key, key, options.data, _scalar(same[0]) if same else None)

    def _parameters(self, config: dict[str, Any]) -> Iterator[tuple[str, str, Any, Any]]:
        """(axis name, search key, the component's Parameter or None, current value) for all that can be tuned."""
        for slot, kind in _KINDS.items():
            listed = isinstance(config[slot], list)
            for settings in config[slot] if listed else [config[slot]]:
                component = self._planner.registry.component(kind, settings["name"], self._sample.name)
                described = {parameter.name: parameter for parameter in component.parameters}
                for name in (name for name in settings if name not in ("name", "pairs_with")):
                    full = f"{slot}.{component.name}.{name}"
                    key = full if listed else f"{slot}.{name}"
                    yield full if slot in (self._written.data or {}) else key, key, described.get(name), settings[name]
        for key in ("improvement", "penalty", "restart_after"):
            yield key, key, None, config[key]
        for name, value in config["evaluation"].items():
            yield f"evaluation.{name}", f"evaluation.{name}", None, value

    def _axes(self, chosen: dict[str, Any]) -> dict[str, tuple[str, Axis]]:
        """By name: the key under `space` that asked for the axis, and the axis."""
        axes = {}
        for name, key, parameter, current in self._parameters(self._resolve(chosen)):
            asked = next((each for each in (name, key) if each in (self._written.data or {})), None)
            is_declared = parameter and (parameter.range or parameter.choices) and not key.startswith("observers.")
            if asked or (self._written.data is None and is_declared):
                axes[name] = (asked or key, self._axis(name, key, self._written.at(asked or key), parameter, current))
        return axes

    def _axis(self, name: str, key: str, written: Document, parameter: Any, current: Any) -> Axis:
        if isinstance(written.data, list) and written.data:
            return _categorical(name, key, written.data, _scalar(current))
        if isinstance(written.data, Mapping):
            span = written.validate(Span)
        elif written.data not in (None, "auto"):
            raise written.error("expected a list of values, `{low: 1, high: 10}`, or `auto` for the component's range.")
        elif parameter and parameter.choices:
            return _categorical(name, key, list(parameter.choices), current)
        elif parameter and parameter.range:
            span = Span(**vars(parameter.range))
        else:
            raise written.error("no range is declared for this. Give `{low: 1, high: 10}` or a list of values.")
        if key == "restart_after" or (parameter and parameter.type in (int, int | None)):
            if isinstance(written.data, Mapping) and any(each % 1 for each in (span.low, span.high, span.step or 1)):
                raise written.error("this parameter counts something. Give whole numbers for low, high and step.")
            whole = IntDistribution(math.ceil(span.low), math.floor(span.high), span.log, int(span.step or 1))
            return Axis(name, key, whole, {}, current)
        return Axis(name, key, FloatDistribution(span.low, span.high, span.log, span.step), {}, current)

    def _check(self) -> None:
        """Try every alternative and both ends of every range, so that a study cannot fail late."""
        used, known, count = {axis.key for axis in self._choices}, list(_CHOICES), len(self._choices)
        for chosen in [{}, *({axis.key: value} for axis in self._choices for value in axis.values.values())]:
            known += [key for _, key, _, _ in self._parameters(self._resolve(chosen))]
            for asked, axis in self._axes(chosen).values():
                used, count = used | {asked}, count + 1
                for end in axis.ends():
                    self._resolve(chosen | {axis.key: axis.values.get(end, end)})
        for key in set(self._written.data or {}) - used:
            raise self._written.at(key).error(f"the search has no such parameter. {did_you_mean(key, known)}")
        if not count:
            raise self._written.error("nothing to tune: no component declares a range. List parameters here.")

    def draw(self, pick: Callable[[Axis], Any]) -> dict[str, Any]:
        """Search overrides, from `pick`'s choice on each axis that applies."""
        chosen = {axis.key: axis.values[pick(axis)] for axis in self._choices}
        picks = [(axis, pick(axis)) for _, axis in self._axes(chosen).values()]
        return chosen | {axis.key: axis.values.get(value, value) for axis, value in picks}

    def default_axes(self) -> list[Axis]:
        """The axes on which the base search is a point."""
        axes = self._choices + [axis for _, axis in self._axes({}).values()]
        return [axis for axis in axes if axis.holds_default()]

    def is_default(self, overrides: dict[str, Any]) -> bool:
        return self._resolve(overrides) == self._base

    def grid(self) -> list[dict[str, Any]]:
        """Optuna parameters for every combination but the base search itself."""
        points: list[dict[str, Any]] = []
        for picks in itertools.product(*(axis.values for axis in self._choices)):
            chosen = {axis.key: axis.values[pick] for axis, pick in zip(self._choices, picks, strict=True)}
            columns = {axis.name: [pick] for axis, pick in zip(self._choices, picks, strict=True)}
            for asked, axis in self._axes(chosen).values():
                columns[axis.name] = axis.points() or []
                if not columns[axis.name]:
                    raise self._written.at(asked).error("the grid sampler needs a list of values, or a `step`.")
            if len(points) + math.prod(map(len, columns.values())) > MOST_POINTS:
                raise self._written.error(f"the grid is beyond the limit of {MOST_POINTS:,} points.")
            points += [dict(zip(columns, values, strict=True)) for values in itertools.product(*columns.values())]
        return [point for point in points if not self.is_default(self.draw(lambda axis, point=point: point[axis.name]))]  # type: ignore[misc]
