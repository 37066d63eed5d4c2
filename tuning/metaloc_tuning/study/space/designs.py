"""Designing a part of a search from whatever components are registered."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from annotated_types import Ge
from optuna.distributions import CategoricalDistribution
from pydantic import BeforeValidator, Field

from metaloc import Problem, did_you_mean
from metaloc.experiments import Planner
from metaloc.files import Document, Schema
from metaloc_tuning.study.space.axes import Axis
from metaloc_tuning.study.space.conditions import plain
from metaloc_tuning.study.space.parameters import KINDS

#: The choice that leaves a place in a list empty.
NOTHING = "(none)"
#: The lists whose order means something. The others are drawn from by weight.
ORDERED = ("moves", "neighbourhoods")
#: The lists that may be empty even if the base search fills them.
OPTIONAL = ("moves", "observers", "kicks")

Names = Annotated[list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]


class DesignKeys(Schema):
    among: Names | None = None
    without: Names = Field(default_factory=list)
    least: Annotated[int, Ge(0)] | None = None
    most: Annotated[int, Ge(1)] | None = None
    parameters: bool = True


def is_design(written: Document) -> bool:
    return written.data == "auto" or isinstance(written.data, Mapping)


class Design:
    """A list has an axis for each of its places. A component that is drawn twice counts once, at its first place."""

    def __init__(self, key: str, written: Document, base: dict[str, Any], planner: Planner, sample: Problem[Any]):
        self.key, self.slot = key, key.removeprefix("add_")
        keys = written.holding({} if written.data == "auto" else written.data).validate(DesignKeys)
        self.tunes_parameters, self.is_list = keys.parameters, isinstance(base[self.slot], list)
        self.is_ordered = self.slot in ORDERED
        had = {each["name"]: each for each in (base[self.slot] if self.is_list else [base[self.slot]])}
        present = list(had) or (list(sample.implied_neighbourhoods) if self.slot == "neighbourhoods" else [])
        #: The names of the base search's components that the design replaces.
        self.default = list(had) if key == self.slot else []
        components = _components(planner, KINDS[self.slot], sample)
        for name in (*(keys.among or []), *keys.without):
            if name not in components:
                raise written.error(f"'{name}' is no component for this key. {did_you_mean(name, components)}")
        left_out = keys.without + (present if key != self.slot else [])
        #: Each component as it is written into the search, by its name.
        self.options = {
            name: _entry(components[name], had.get(name))
            for name in keys.among or sorted(components)
            if name not in left_out and (name in had or not any(each.required for each in components[name].parameters))
        }
        is_needed = bool(self.default) and self.slot not in OPTIONAL
        self.least = int(is_needed) if keys.least is None else keys.least
        places = min(keys.most or len(self.options), len(self.options))
        if not self.is_list and (keys.least, keys.most) != (None, None):
            raise written.error("a search has exactly one of these, so `least` and `most` do not apply.")
        if places < max(1, self.least):
            raise written.error(f"there is room for only {places} of the {len(self.options)} components that are left.")
        self.axes = [self._axis(place, places) for place in range(places if self.is_list else 1)]

    def _axis(self, place: int, places: int) -> Axis:
        choices = list(self.options) + [NOTHING] * (place >= self.least)
        default = self.default[place] if place < len(self.default) else NOTHING
        name, values = f"{self.key}.{place + 1}" if self.is_list else self.key, {each: each for each in choices}
        fits = len(self.default) <= places
        return Axis(name, self.key, CategoricalDistribution(choices), values, default if fits else None, self.key)

    def names(self, picks: Sequence[str]) -> list[str]:
        """One list of components has one form, which for the base search's own is the base search's."""
        names = [name for name in dict.fromkeys(picks) if name != NOTHING]
        order = list(dict.fromkeys([*self.default, *self.options]))
        return names if self.is_ordered else sorted(names, key=order.index)

    def value(self, names: Sequence[str]) -> Any:
        entries = [self.options.get(name, name) for name in names]
        return entries if self.is_list else entries[0]

    def picks_for(self, value: Any) -> dict[str, Any]:
        names = plain(value if isinstance(value, list) else [value])
        if len(names) > len(self.axes):
            return {self.axes[0].name: None}  # which no axis holds
        return {axis.name: name for axis, name in zip(self.axes, names + [NOTHING] * len(self.axes), strict=False)}

    def traits(self, names: Sequence[str]) -> dict[str, float]:
        traits = {f"{self.key} has {name}": 1.0 for name in names}
        if self.is_ordered and len(names) > 1:
            traits |= {f"{self.key} place {name}": place / (len(names) - 1) - 0.5 for place, name in enumerate(names)}
        return traits


def _components(planner: Planner, kind: str, sample: Problem[Any]) -> dict[str, Any]:
    registry = planner.registry
    names = {each.name for each in registry.components(kind) if each.suits(sample.name)}
    found = {name: registry.component(kind, name, sample.name) for name in names}
    return {name: each for name, each in found.items() if each.fits(sample)}


def _entry(component: Any, had: dict[str, Any] | None) -> Any:
    """A component of the base search keeps the settings that it has there."""
    usual = {each.name: each.to_dict()["default"] for each in component.parameters} | {"weight": 1.0, "pairs_with": []}
    own = {key: value for key, value in (had or {}).items() if key != "name" and value != usual.get(key)}
    return {"name": component.name} | own if own else component.name
