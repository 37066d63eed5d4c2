"""From a function `(state, rng, **keywords)` to a component whose parameters are the function's keywords."""

import contextlib
import functools
import inspect
import itertools
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from metaloc.errors import InputError
from metaloc.files import Schema, fold
from metaloc.registry.components import CALL_ARGUMENTS, RESERVED, Component, Precedence
from metaloc.search.context import Context

Operator = Callable[..., Any]
Operators = Iterable[Operator] | Mapping[str, Operator]

_Parameter = inspect.Parameter


def _unwrapped(operator: Operator) -> Operator:
    return _unwrapped(operator.func) if isinstance(operator, functools.partial) else operator


def name_of(operator: Operator) -> str:
    """A partial has a name only if it was given one. Dotted keys could not reach a name with a dot."""
    function = _unwrapped(operator)
    name: str = getattr(operator, "__name__", None) or getattr(function, "__name__", type(function).__name__)
    return name.strip("<>").replace(".", "_")


def by_name(operators: Operators) -> dict[str, Operator]:
    """A name that is taken gets a number, as in `lambda`, `lambda_2`."""
    pairs = list(operators.items() if isinstance(operators, Mapping) else ((name_of(each), each) for each in operators))
    reserved = {fold(name) for name, _ in pairs}
    named: dict[str, Operator] = {}
    for name, operator in pairs:
        if fold(name) in map(fold, named):
            numbered = (f"{name}_{number}" for number in itertools.count(2))
            name = next(each for each in numbered if fold(each) not in reserved)
            reserved.add(fold(name))
        named[name] = operator
    return named


def _arguments(operator: Operator) -> tuple[dict[str, _Parameter], bool]:
    """Its named arguments after the state and the generator, and whether it also takes any other keyword."""
    try:
        signature = inspect.signature(operator)
    except ValueError:  # compiled code may not say
        return {}, True
    except TypeError:
        raise InputError(f"An operator must be a function (state, rng, **keywords), not {operator!r:.60}.") from None
    with contextlib.suppress(Exception):  # annotations that are text may name what is not there
        signature = inspect.signature(operator, eval_str=True)
    declared = list(signature.parameters.values())
    passed = [each for each in declared if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD)][:2]
    named = [each for each in declared if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)]
    takes_any = any(each.kind is each.VAR_KEYWORD for each in declared)
    return {each.name: each for each in named if not any(each is other for other in passed)}, takes_any


def takes(operator: Operator, keyword: str) -> bool:
    named, takes_any = _arguments(operator)
    return takes_any or keyword in named


def _as_parameter(name: str, value: Any, annotation: Any) -> _Parameter | None:
    """None for a keyword that a config cannot hold, such as the instance's data."""
    value = value.item() if isinstance(value, np.generic) else value
    is_simple = type(value) in (bool, int, str, type(None)) or (type(value) is float and math.isfinite(value))
    is_free = name.isidentifier() and not name.startswith(("_", "model_")) and not hasattr(Schema, name)
    if not is_simple or not is_free or name in (*RESERVED, "pairs_with", "solution", "partial", "context"):
        return None
    try:
        TypeAdapter(annotation).validate_python(value)
    except Exception:  # nothing has checked the annotation before, so it may not suit the value
        annotation = _Parameter.empty
    return _Parameter(name, _Parameter.KEYWORD_ONLY, default=value, annotation=annotation)


def _parameters(operator: Operator, keywords: dict[str, Any]) -> list[_Parameter]:
    named, _ = _arguments(operator)
    values = {name: None if each.default is each.empty else each.default for name, each in named.items()}
    values |= operator.keywords if isinstance(operator, functools.partial) else {}
    annotations = {name: each.annotation for name, each in named.items()}
    found = (_as_parameter(*each, annotations.get(each[0], _Parameter.empty)) for each in (values | keywords).items())
    return [each for each in found if each is not None]


def adapted(kind: str, name: str, operator: Operator, keywords: dict[str, Any]) -> Operator:
    """A component that calls the operator with these keywords, and with any value that a search sets instead."""
    parameters = _parameters(operator, keywords)
    defaults = {each.name: each.default for each in parameters}

    def component(state: Any, context: Context[Any], /, **settings: Any) -> Any:
        changed = {} if settings == defaults else {key: each for key, each in settings.items() if each != defaults[key]}
        return operator(state, context.rng, **keywords | changed)

    passed = [_Parameter(each, _Parameter.POSITIONAL_ONLY) for each in CALL_ARGUMENTS[kind]]
    component.__name__, component.__doc__ = name, inspect.getdoc(_unwrapped(operator))
    vars(component)["__signature__"] = inspect.Signature([*passed, *parameters])
    vars(component)["_metaloc_component"] = Component(kind, name, component, precedence=Precedence.ADAPTED)
    return component


def of_an_instance(component: Operator, problem: str) -> Operator:
    """Mark the component as one that only one instance has, so that other instances may use the same name."""
    marked = vars(component)["_metaloc_component"]
    vars(component)["_metaloc_component"] = replace(marked, problems=(problem,), precedence=Precedence.OF_AN_INSTANCE)
    return component
