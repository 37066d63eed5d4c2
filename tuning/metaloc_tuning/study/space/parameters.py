"""What can be tuned in a resolved search or program, and the axis for each such parameter."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from optuna.distributions import FloatDistribution, IntDistribution

from metaloc import Range
from metaloc.experiments import Planner
from metaloc.files import Document
from metaloc_tuning.study.config import Span
from metaloc_tuning.study.space.axes import Axis, categorical, scalar

#: The kind of component that each search key holds.
KINDS = {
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
CHOICES = (*KINDS, "add_moves", "add_perturbations", "add_destroy", "add_repair", "add_neighbourhoods", "add_kicks")
#: For the weight of a component in a designed list.
WEIGHTS = Range(0.1, 10, log=True)


class Tunable(NamedTuple):
    #: The search key that sets it.
    key: str
    current: Any
    #: Its other name: with its component's name in it, or after `parameters.` for a program.
    full_name: str = ""
    #: The search key and the name of its component.
    slot: str = ""
    component: str = ""
    #: What its component declares.
    range: Range | None = None
    choices: tuple[Any, ...] = ()
    #: None for a program's parameter, which has no type.
    is_whole: bool | None = False


def tunables(config: dict[str, Any], planner: Planner, problem: str) -> Iterator[Tunable]:
    if "program" in config:
        for name, value in config["program"]["parameters"].items():
            choices = (False, True) if isinstance(value, bool) else ()
            yield Tunable(name, value, f"parameters.{name}", choices=choices, is_whole=None)
        return
    for slot, kind in KINDS.items():
        listed = isinstance(config[slot], list)
        for settings in config[slot] if listed else [config[slot]]:
            component = planner.registry.component(kind, settings["name"], problem)
            described = {parameter.name: parameter for parameter in component.parameters}
            for name in (name for name in settings if name not in ("name", "pairs_with")):
                full = f"{slot}.{component.name}.{name}"
                found = Tunable(full if listed else f"{slot}.{name}", settings[name], full, slot, component.name)
                if own := described.get(name):
                    found = found._replace(range=own.range, choices=own.choices, is_whole=own.type in (int, int | None))
                yield found
    for key in ("improvement", "after_improvement", "penalty", "restart_after"):
        yield Tunable(key, config[key], is_whole=key == "restart_after")
    for name, value in config["evaluation"].items():
        yield Tunable(f"evaluation.{name}", value)


def _is_whole(tunable: Tunable, written: Document) -> bool:
    if tunable.is_whole is not None:
        return tunable.is_whole
    numbers = [tunable.current, *(written.at(key).data for key in ("low", "high", "step"))]
    return all(type(number) is int for number in numbers if number is not None)


def axis_for(tunable: Tunable, name: str, asked: str, written: Document) -> Axis:
    """`written` is what the space says of it: a list, a span, or nothing."""
    key, current = tunable.key, tunable.current
    if isinstance(written.data, list) and written.data:
        return categorical(name, key, written.data, scalar(current), asked)
    if isinstance(written.data, Mapping):
        span = written.validate(Span)
    elif written.data not in (None, "auto"):
        raise written.error("expected a list of values, `{low: 1, high: 10}`, or `auto` for the component's range.")
    elif tunable.choices:
        return categorical(name, key, list(tunable.choices), current, asked)
    elif tunable.range:
        span = Span(**vars(tunable.range))
    else:
        raise written.error("no range is declared for this. Give `{low: 1, high: 10}` or a list of values.")
    if _is_whole(tunable, written):
        if isinstance(written.data, Mapping) and any(each % 1 for each in (span.low, span.high, span.step or 1)):
            raise written.error("this parameter counts something. Give whole numbers for low, high and step.")
        whole = IntDistribution(math.ceil(span.low), math.floor(span.high), span.log, int(span.step or 1))
        return Axis(name, key, whole, {}, current, asked)
    return Axis(name, key, FloatDistribution(span.low, span.high, span.log, span.step), {}, current, asked)
