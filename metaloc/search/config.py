"""From what the user wrote to a complete, validated search configuration (plain JSON data)."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

from annotated_types import Ge, Gt
from pydantic import BeforeValidator

from metaloc.contracts.problem import Problem
from metaloc.errors import InputError, did_you_mean
from metaloc.files import Document, Schema, fold
from metaloc.registry import Registry
from metaloc.registry.components import WEIGHTED, Component
from metaloc.search.compatibility import Lender
from metaloc.search.formulas import evaluate_formula, is_formula
from metaloc.search.starts import read_start

SINGLE = {"initialiser": "initialiser", "selection": "selection", "acceptance": "acceptance_rule"}
LISTED = {
    "moves": "move",
    "perturbations": "perturbation",
    "destroy": "destroy_operator",
    "repair": "repair_operator",
    "observers": "observer",
    "neighbourhoods": "neighbourhood",
    "kicks": "neighbourhood",
}


class LoopSettings(Schema):
    improvement: Literal["first", "best"] = "first"
    after_improvement: Literal["restart", "next", "stop"] = "restart"
    penalty: Annotated[float, Ge(0)] = 1.0
    restart_after: Annotated[int, Ge(1)] | None = None
    verify: bool = False
    compiled: bool = True


class Pairing(Schema):
    pairs_with: Annotated[list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)] = []


class Weight(Schema):
    weight: Annotated[float, Gt(0)] = 1.0


KEYS = [
    "extends",
    "borrows",
    *SINGLE,
    *LISTED,
    *(f"add_{key}" for key in LISTED),
    "stop",
    "evaluation",
    "start",
    *LoopSettings.model_fields,
]


def resolve_search(
    layers: Sequence[Document],
    problem: Problem[Any],
    registry: Registry,
    default_stop: Document | None = None,
    reference: float | None = None,
) -> dict[str, Any]:
    """Apply the layers in order. The first is a search's name or its keys. Later ones hold keys, which may be dotted.

    The named search's stopping rules hold only where no layer and no `default_stop` sets one. `reference` is the
    instance's known value, for their formulas.
    """
    builder = _Builder(problem, registry.for_instances(problem), reference)
    first = layers[0]
    named = first if isinstance(first.data, str) else first.at("extends")
    builder.start_from(named)
    fallback_stop, builder.config["stop"] = builder.config["stop"], {}
    for layer in layers[1:] if named is first else layers:
        builder.apply(layer, may_extend=layer is first)
    config = builder.config
    own_stop = config["stop"]
    if default_stop is not None and default_stop.data is not None:
        builder.set("stop", default_stop)
    config["stop"] |= own_stop
    if set(config["stop"]) <= {"target"}:  # a target alone might never end the search
        config["stop"] = fallback_stop | config["stop"]
    _check_whole(config, first)
    return config


def resolve_stop(
    layers: Sequence[Document], problem: Problem[Any], registry: Registry, reference: float | None = None
) -> dict[str, Any]:
    """The stopping rules of these layers alone, for what is no search of ours. A later layer's limit wins."""
    rules: dict[str, Any] = {}
    for layer in layers:
        own = {key: value for key, value in (layer.data or {}).items() if fold(key.partition(".")[0]) == "stop"}
        builder = _Builder(problem, registry, reference)
        builder.config["stop"] = {}
        builder.apply(layer.holding({key: value for key, value in own.items() if value is not None}), may_extend=False)
        rules |= builder.config["stop"]
    return rules


def _check_whole(config: dict[str, Any], written: Document) -> None:
    if not config["initialiser"]:
        raise written.error("the search has no initialiser. Name one.")
    if not config["perturbations"] and not config["destroy"]:
        raise written.error("the search has no perturbations. Name one, or `destroy` and `repair` operators.")
    if bool(config["destroy"]) != bool(config["repair"]):
        raise written.error("`destroy` and `repair` operators work in pairs. Name at least one of each, or none.")
    repairs = [each["name"] for each in config["repair"]]
    for name in (name for each in config["destroy"] for name in each["pairs_with"] if name not in repairs):
        raise written.error(f"pairs_with: '{name}' is not among the search's `repair`. {did_you_mean(name, repairs)}")


def limits(time_limit: float | None, iterations: int | None) -> Document:
    """The layer that the two common flags stand for."""
    given = {"stop.time": time_limit, "stop.iterations": iterations}
    return Document({key: value for key, value in given.items() if value is not None}, "the limits")


class _Builder:
    """Validates the configuration as it goes, so that a fault is reported where it was written."""

    def __init__(self, problem: Problem[Any], registry: Registry, reference: float | None) -> None:
        self.problem, self.reference = problem, reference
        self.registry = registry
        self.lender = Lender({})
        self.config: dict[str, Any] = {
            "initialiser": None,
            **{key: [] for key in LISTED},
            "start": None,
            "selection": {"name": "random"},
            "acceptance": {"name": "better"},
            "stop": {"time": {"seconds": 10.0}},
            "evaluation": (problem.evaluation_options or Schema)().model_dump(mode="json"),
            **LoopSettings().model_dump(),
        }

    def start_from(self, named: Document) -> None:
        searches = self.problem.searches()
        name = "default" if named.data is None else fold(named.data)
        if name not in searches:
            raise named.error(f"unknown search '{named.data}'. {did_you_mean(name, searches)} A file ends in .yaml.")
        preset = Document(searches[name], f"the search '{name}' of {self.problem.name}")
        if "extends" in preset.data:
            self.start_from(preset.at("extends"))
        self.apply(preset, may_extend=True)

    def apply(self, layer: Document, may_extend: bool) -> None:
        if not isinstance(layer.data, Mapping | None):
            raise layer.error("expected the name of a search, or lines of the form `key: value`.")
        keys = list(layer.data or {})
        for key, following in itertools.zip_longest(keys, keys[1:]):
            head, *rest = map(fold, key.removeprefix("search.").split("."))
            value = layer.at(key)
            if head not in KEYS and head in self.config["evaluation"]:
                head, rest = "evaluation", [head, *rest]
            if head == "command":
                raise value.error("an outside program runs only in an experiment or a study. List it under `searches`.")
            if head not in KEYS:
                raise value.error(f"unknown key. {did_you_mean(head, KEYS)}")
            if head == "add_neighbourhoods" or (head == "neighbourhoods" and rest):
                self._spell_out_neighbourhoods(value)
            if head != "extends" and rest:
                self._set_part(head, value, rest, is_last=not _continues(layer, key, following))
            elif head != "extends":
                self.set(head, value)
            elif not may_extend:
                raise value.error("choose the search with --search, or with `extends` in its own keys.")

    def _spell_out_neighbourhoods(self, place: Document) -> None:
        """Before one is added or changed. A search that lists none has those that the problem implies."""
        if not self.config["neighbourhoods"]:
            self.set("neighbourhoods", place.holding(list(self.problem.implied_neighbourhoods)))

    def set(self, key: str, value: Document) -> None:
        listed = key.removeprefix("add_")
        self.lender.withdraw(key)
        if key == "borrows":
            self.lender = Lender(self._named(value))
        elif key in SINGLE:
            self.config[key] = self._settings(SINGLE[key], value)
        elif listed in LISTED:
            kept = self.config[listed] if key != listed else []
            self.config[listed] = kept + [self._settings(LISTED[listed], item) for item in value.items()]
        elif key == "stop" and isinstance(value.data, str) and fold(value.data) in self.problem.searches():
            self.config["stop"] = self._named(value)["stop"]
        elif key == "stop":
            if not isinstance(value.data, Mapping) or not value.data:
                raise value.error("expected rules with their limits, such as `stop: {time: 10}`, or a search's name.")
            self.config["stop"] = {}
            for name in value.data:
                self._set_stop(name, value.at(name))
        elif key == "start":
            self.config[key] = read_start(value, self.problem)
        elif key == "penalty" and value.data == "adaptive":
            self.set("add_observers", value.holding("adaptive_penalty"))
        elif key == "evaluation":
            self.config[key] = value.validate(self.problem.evaluation_options or Schema).model_dump(mode="json")
        else:
            self.config[key] = getattr(_under(key, value).validate(LoopSettings), key)

    def _named(self, name: Document) -> dict[str, Any]:
        other = _Builder(self.problem, self.registry, self.reference)
        other.start_from(name)
        return other.config

    def _set_part(self, key: str, value: Document, path: list[str], is_last: bool) -> None:
        """A dotted key: `acceptance.rho`, `moves.NAME.PARAMETER`, `stop.time` or `evaluation.allocation`.

        The value `...` changes no parameter, but still borrows the component. Of several keys in a row for one
        component, only the last has it validated. That is quicker, and lets parameters that must agree change together.
        """
        self.lender.lend(self.config, key, path[0])
        if value.data is ...:
            return
        if key == "stop" and len(path) <= 2:
            self._set_stop(path[0], value.holding({path[1]: value.data}) if path[1:] else value)
        elif key == "evaluation" and len(path) == 1:
            self.set(key, _under(path[0], value, self.config[key]))
        elif key in SINGLE and len(path) == 1:
            kept = {} if path[0] == "name" else self.config[key]
            if is_last or path[0] == "name":
                self.set(key, _under(path[0], value, kept))
            else:
                self.lender.withdraw(key)
                self.config[key] = kept | {path[0]: value.data}
        elif key in LISTED and len(path) == 2:
            entries = self.config[key]
            names = [fold(entry["name"]) for entry in entries]
            if path[0] not in names:
                raise value.error(f"'{path[0]}' is not among this search's {key}. {did_you_mean(path[0], names)}")
            for index in (index for index, name in enumerate(names) if name == path[0]):
                entry = _under(path[1], value, entries[index])
                entries[index] = self._settings(LISTED[key], entry) if is_last or path[1] == "name" else entry.data
        else:
            raise value.error("a dotted key looks like acceptance.rho, moves.NAME.PARAMETER or stop.time.")

    def _set_stop(self, name: str, value: Document) -> None:
        component = self._find("stopping_rule", value.holding(name))
        if not isinstance(value.data, Mapping):
            value = value.holding(dict.fromkeys(list(component.schema.model_fields)[:1], value.data))
        settings = dict(value.data)
        for parameter in component.parameters:
            written = value.at(parameter.name)
            if parameter.type in (int, float) and is_formula(written.data) and parameter.name in settings:
                known = self.problem.factors() | ({} if self.reference is None else {"reference": self.reference})
                number = evaluate_formula(written, known)
                settings[parameter.name] = round(number) if parameter.type is int else number
        self.config["stop"][component.name] = value.holding(settings).validate(component.schema).model_dump(mode="json")

    def _find(self, kind: str, name: Document) -> Component:
        if not isinstance(name.data, str):
            raise name.error("expected a component: its name, or `{name: NAME, PARAMETER: VALUE}`.")
        try:
            component = self.registry.component(kind, name.data, self.problem.name)
        except InputError as error:
            raise name.error(str(error)) from None
        if not component.fits(self.problem):
            raise name.error(f"the {component.title} is for {component.audience}, not for {self.problem.name}.")
        return component

    def _settings(self, kind: str, entry: Document) -> dict[str, Any]:
        given = {fold(key): item for key, item in entry.data.items()} if isinstance(entry.data, Mapping) else {}
        component = self._find(kind, entry.at("name") if given.pop("name", None) else entry)
        settings: dict[str, Any] = {"name": component.name}
        if kind == "destroy_operator":
            settings |= entry.holding({"pairs_with": given.pop("pairs_with", [])}).validate(Pairing).model_dump()
        if kind in WEIGHTED:
            settings |= entry.holding({"weight": given.pop("weight", 1.0)}).validate(Weight).model_dump()
        settings |= entry.holding(given).validate(component.schema).model_dump(mode="json")
        try:
            component.build({key: settings[key] for key in component.schema.model_fields})
        except (TypeError, ValueError) as error:
            raise entry.error(f"the {component.title} refuses these parameters: {error}") from None
        return settings


def _continues(layer: Document, key: str, following: str | None) -> bool:
    """Whether the following key sets another parameter of the same component."""
    if following is None or layer.data[following] is ...:
        return False
    owner, _, parameter = following.rpartition(".")
    return owner == key.rpartition(".")[0] and fold(parameter) != "name"


def _under(key: str, value: Document, others: Mapping[str, Any] | None = None) -> Document:
    """`{key: value}` beside the others, with faults reported at the value's own place."""
    *parents, last = value.keys
    written = str(last).rpartition(".")[0]
    lines = value.lines | {(*map(fold, parents), fold(written)): value.lines.get(tuple(map(fold, value.keys)), 0)}
    prefix = f"{fold(written)}."
    for path, line in value.lines.items():  # the same component's other dotted keys
        if path and path[-1].startswith(prefix):
            lines[(*path[:-1], *path[-1].rsplit(".", 1))] = line
    data = dict(others or {}) | {key: value.data}
    return Document(data, value.source, lines, (*parents, written) if written else tuple(parents))
