"""The public surface as JSON data. At a release, store it: python tests/surface.py tests/surfaces/NAME.json"""

import dataclasses
import importlib
import inspect
import json
import sys
from pathlib import Path

import typer

from metaloc.cli.app import build_app
from metaloc.files import Schema
from metaloc.registry import HOOKS, Registry
from metaloc.registry.components import CALL_ARGUMENTS
from metaloc.search.config import KEYS

CORE = [
    "metaloc",
    *(f"metaloc.{name}" for name in ("alns", "cli", "compiling", "experiments", "files", "report", "testing")),
    "metaloc.compiling.random",
    "metaloc.tours",
]
MODULES = [*CORE, "metaloc_tuning", "metaloc_pmedian", "metaloc_mcflp", "metaloc_mcflp.edit", "metaloc_mcflp.planning"]


def arguments(function):
    """Each as `name`, `*name` if only a keyword, and with `=` and the default where it has one."""
    listed = []
    for each in inspect.signature(function).parameters.values():
        mark = {each.KEYWORD_ONLY: "*", each.VAR_POSITIONAL: "...", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        default = repr(each.default) if isinstance(each.default, str | int | float | None) else "..."
        if not each.name.startswith("_"):
            listed.append(mark + each.name + ("" if each.default is each.empty else f"={default}"))
    return listed


def _members(name, kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("metaloc")]
    fields = [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    keys = [*fields, *getattr(kind, "model_fields", ()), *(key for base in own for key in vars(base))]
    for key in keys:
        if key == "__init__" or not key.startswith(("_", "model_")):
            member = getattr(kind, key, None)
            is_method = inspect.isfunction(member) or inspect.ismethod(member)
            yield f"{name}.{key}", arguments(member) if is_method else []
    if hasattr(kind, "_fields"):
        yield f"{name}.__new__", arguments(kind)


def _python():
    for module in map(importlib.import_module, MODULES):
        for key in module.__all__:
            name, value = f"{module.__name__}.{key}", getattr(module, key)
            yield name, arguments(value) if inspect.isfunction(value) else []
            if inspect.isclass(value):
                yield from _members(name, value)


def _commands():
    for name, command in typer.main.get_command(build_app()).commands.items():
        yield f"command {name}", [each.name for each in command.params if each.param_type_name == "argument"]
        for flag in (flag for each in command.params for flag in each.opts + each.secondary_opts if flag[0] == "-"):
            yield f"command {name} {flag}", []


def _plugins():
    registry = Registry()
    for component in (each for kind in CALL_ARGUMENTS for each in registry.components(kind)):
        yield f"{component.kind} {component.name}", []
        yield from ((f"{component.kind} {component.name}.{each.name}", []) for each in component.parameters)
    yield from ((f"formulation {each.problem_name}.{each.name}", []) for each in registry.formulations())
    for name, problem in registry.problems().items():
        yield from ((f"search {name}.{search}", []) for search in problem.samples()[0].searches())
    yield from ((f"hook {name}", []) for name in HOOKS)


def _keys():
    yield from ((f"key search.{key}", []) for key in KEYS)
    for package in ("metaloc_mcflp.io.scenario", "metaloc_tuning.study.config"):
        importlib.import_module(package)
    schemas = Schema.__subclasses__()
    for schema in [*schemas, *(child for each in schemas for child in each.__subclasses__())]:
        is_of_a_component = getattr(sys.modules[schema.__module__], schema.__name__, None) is not schema
        if schema.__module__.startswith("metaloc") and not is_of_a_component:
            yield from ((f"key {schema.__name__}.{key}", []) for key in schema.model_fields)


def surface():
    """Every public name, with its arguments."""
    return dict(sorted([*_python(), *_commands(), *_plugins(), *_keys()]))


if __name__ == "__main__":
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(listed)}" for name, listed in surface().items())
    with Path(sys.argv[1]).open("x", encoding="utf-8") as stream:
        stream.write(f"{{\n{lines}\n}}\n")
