"""The registry: everything that the installed and the requested plugins offer."""

from __future__ import annotations

import copy
import functools
import inspect
import logging
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import pluggy

from metaloc.contracts.formulation import Formulation
from metaloc.contracts.problem import Problem
from metaloc.errors import InputError, did_you_mean
from metaloc.registry import hookspecs
from metaloc.registry.discovery import import_plugin, installed_entry_points, shipped_packages, with_implied_hooks

if TYPE_CHECKING:
    from metaloc.registry.components import Component

Item = TypeVar("Item")
HOOKS = [name for name in vars(hookspecs) if name.startswith("metaloc_")]

_installed = functools.cache(installed_entry_points)


@functools.cache
def _warn_once(message: str) -> None:
    logging.getLogger("metaloc").warning(message)


class Registry:
    """A fault in an installed plugin is noted in `faults` and skipped. A fault in a requested one is an InputError.

    `plugins` holds .py files, module names, modules, decorated components or Problem classes.
    """

    def __init__(self, plugins: Iterable[Any] = ()) -> None:
        self.faults: list[str] = []
        self._manager = pluggy.PluginManager("metaloc")
        self._manager.add_hookspecs(hookspecs)
        self._origins: dict[int, str] = {}
        self.requested: set[str] = set()
        self._collected: dict[str, list[Any]] = {}
        self._of_instances: list[Component] = []
        for entry in _installed():
            try:
                self._register(entry.load(), entry.name)
            except (Exception, SystemExit) as error:
                self._fault(entry.name, f"{type(error).__name__}: {error}")
        for plugin in plugins:
            self._request(plugin)

    def _request(self, plugin: Any) -> None:
        named = isinstance(plugin, str | Path)
        loaded = import_plugin(plugin) if named else plugin
        origin = str(plugin) if named else getattr(plugin, "__name__", type(plugin).__name__)
        origin = self._origins.get(id(loaded), origin)
        self.requested.add(origin)
        try:
            self._register(loaded, origin)
        except (TypeError, pluggy.PluginValidationError) as error:
            self._fault(origin, str(error))

    def _register(self, plugin: Any, origin: str) -> None:
        if id(plugin) in self._origins:
            return
        hooks = with_implied_hooks(plugin)
        names = [name for name in dir(hooks) if hasattr(getattr(hooks, name), "metaloc_impl")]
        for name in names:
            if name not in HOOKS:
                raise TypeError(f"there is no hook '{name}'. {did_you_mean(name, HOOKS)}")
        if not names:
            raise TypeError("it defines no hook, problem or component. Decorate one, as with @metaloc.move")
        self._origins[id(plugin)] = self._origins[id(hooks)] = origin
        self._manager.register(hooks, f"{origin}#{len(self._origins)}")

    def _fault(self, origin: str, message: str) -> None:
        if origin in self.requested:
            raise InputError(f"{origin}: {message}") from None
        self.faults.append(f"The installed plugin '{origin}' is faulty and was skipped: {message}")
        _warn_once(self.faults[-1])

    def collect(
        self, hook: str, convert: Callable[[Any, str], Item], clash: Callable[[Item, Item], str | None]
    ) -> list[Item]:
        """Call each plugin's hook by itself, so that one failure leaves the others working."""
        if hook in self._collected:
            return self._collected[hook]
        kept: list[tuple[Item, str]] = []
        seen: dict[int, int] = {}
        for implementation in getattr(self._manager.hook, hook).get_hookimpls():
            origin = self._origins[id(implementation.plugin)]
            try:
                items = {id(each): convert(each, origin) for each in implementation.function()}
            except (Exception, SystemExit) as error:
                self._fault(origin, f"{hook}: {type(error).__name__}: {error}")
                continue
            for identity, item in items.items():
                taken = [(what, owner) for other, owner in kept if (what := clash(item, other))]
                if identity in seen:  # installed, and requested too
                    kept[seen[identity]] = (item, origin)
                elif taken:
                    self._fault(origin, "the {} is already registered by '{}'. Rename it.".format(*taken[0]))
                else:
                    seen[identity] = len(kept)
                    kept.append((item, origin))
        return self._collected.setdefault(hook, [item for item, _ in kept])

    def for_instances(self, *instances: Problem[Any]) -> Registry:
        """This registry with the components that these instances bring, which come before all others."""
        from metaloc.registry.components import Precedence

        view = copy.copy(self)
        view._of_instances = [
            replace(
                vars(each)["_metaloc_component"],
                problems=(instance.name,),
                origin=instance.name,
                precedence=Precedence.OF_AN_INSTANCE,
            )
            for instance in instances
            for each in instance.own_components()
        ]
        return view

    def components(self, kind: str) -> list[Component]:
        from metaloc.registry.components import Precedence, as_component

        def convert(target: Any, origin: str) -> Component:
            component = replace(as_component(kind, target), origin=origin)
            component.schema  # noqa: B018  (a wrong signature fails here, where the plugin can be named)
            return component

        def clash(new: Component, old: Component) -> str | None:
            overlap = not new.problems or any(map(old.suits, new.problems))
            is_tied = new.precedence == old.precedence < Precedence.OF_AN_INSTANCE
            return new.title if new.name == old.name and overlap and is_tied else None

        return [each for each in self._of_instances if each.kind == kind] + self.collect(
            f"metaloc_{kind}s", convert, clash
        )

    def component(self, kind: str, name: str, problem: str) -> Component:
        from metaloc.files import fold

        named = [each for each in self.components(kind) if fold(each.name) == fold(name)]
        for each in sorted(named, key=lambda each: -each.precedence):
            if each.suits(problem):
                return each
        if named:
            raise InputError(f"the {named[0].title} is for {', '.join(named[0].problems)}, not for {problem}.")
        choices = [each.name for each in self.components(kind) if each.suits(problem)]
        unknown = f"unknown {kind.replace('_', ' ')} '{name}'. {did_you_mean(name, choices)}"
        raise InputError("\n".join([unknown, *self.faults]))

    def problems(self) -> dict[str, type[Problem[Any]]]:
        def convert(problem: type[Problem[Any]], origin: str) -> type[Problem[Any]]:
            if inspect.isabstract(problem):
                raise TypeError(f"{problem.__name__} lacks {', '.join(sorted(problem.__abstractmethods__))}")
            if not problem.name or getattr(problem, "sense", None) not in ("min", "max"):
                raise TypeError(f"{problem.__name__} needs a name, and sense = 'min' or 'max'")
            return problem

        found = self.collect("metaloc_problems", convert, lambda a, b: f"problem '{a.name}'" * (a.name == b.name))
        return {problem.name: problem for problem in found}

    def problem(self, name: str | None, path: Path | None = None) -> type[Problem[Any]]:
        """The problem of this name, or else the one that recognises the file."""
        from metaloc.files import peek, read_json, read_yaml

        problems = self.problems()
        if name is not None or path is None:
            if name not in problems:
                raise InputError("\n".join([f"Unknown problem '{name}'. {did_you_mean(name, problems)}", *self.faults]))
            return problems[name]
        if not peek(path).strip():
            raise InputError(f"{path}: the file is empty.")
        matching = [problem for problem in problems.values() if problem.recognises(path)]
        if not matching and (
            read := {".json": read_json, ".yaml": read_yaml, ".yml": read_yaml}.get(path.suffix.lower())
        ):
            read(path)  # a fault in the syntax says more than "unknown format"
        if len(matching) != 1:
            fault = "several problems recognise this file" if matching else "unknown format"
            raise InputError(f"{path}: {fault}. Name the problem with --problem: {', '.join(problems)}.")
        return matching[0]

    def formulations(self) -> list[type[Formulation]]:
        def convert(formulation: type[Formulation], origin: str) -> type[Formulation]:
            if inspect.isabstract(formulation) or not (formulation.name and formulation.problem_name):
                raise TypeError(f"{formulation.__name__} needs a name, a problem_name, __init__ and solution")
            return formulation

        def clash(new: type[Formulation], old: type[Formulation]) -> str:
            return f"formulation '{new.name}'" * ((new.name, new.problem_name) == (old.name, old.problem_name))

        return self.collect("metaloc_formulations", convert, clash)

    def tie_breaker(self, problem: str) -> Callable[..., Any] | None:
        """The last one registered, so that a user's plugin replaces an installed one."""

        def convert(pair: Any, origin: str) -> tuple[str, Callable[..., Any]]:
            if not (isinstance(pair, tuple) and len(pair) == 2 and isinstance(pair[0], str) and callable(pair[1])):
                raise TypeError("each item must be a pair of a problem's name and a function")
            return pair

        return dict(self.collect("metaloc_tie_breakers", convert, lambda new, old: None)).get(problem)

    def packages_behind(self, problem: type[Problem[Any]], names: set[str]) -> set[str]:
        """The top-level modules that define this problem, and the components and formulations of these names."""
        from metaloc.registry.components import CALL_ARGUMENTS

        used: list[Any] = [
            each.target for kind in CALL_ARGUMENTS for each in self.components(kind) if each.name in names
        ]
        used += [problem, *(each for each in self.formulations() if each.name in names)]
        return {str(each.__module__).partition(".")[0] for each in used} - shipped_packages()

    def functions(self, hook: str) -> list[Callable[..., Any]]:
        """What a hook for plain functions offers, such as `metaloc_commands`."""

        def convert(function: Callable[..., Any], origin: str) -> Callable[..., Any]:
            if not inspect.isfunction(function):
                raise TypeError(f"{function!r} is not a function")
            return function

        return self.collect(hook, convert, lambda a, b: f"name '{a.__name__}'" * (a.__name__ == b.__name__))
