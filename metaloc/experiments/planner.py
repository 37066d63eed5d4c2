"""From the keys that experiments and studies share to tasks, which are checked before any run starts."""

import functools
import json
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any

from metaloc.contracts.problem import Problem
from metaloc.errors import InputError
from metaloc.experiments.config import SharedKeys
from metaloc.experiments.gaps import read_references
from metaloc.experiments.instances import NamedInstance, digest, find_instances
from metaloc.experiments.programs.config import (
    Installation,
    find_installation,
    is_program,
    resolve_program,
    stand_in_problem,
)
from metaloc.experiments.tasks import TIME_RULES, Task
from metaloc.files import Document, beside
from metaloc.fingerprints import of_objects
from metaloc.processes import pack
from metaloc.registry import Registry
from metaloc.registry.discovery import is_file
from metaloc.registry.in_memory import portable
from metaloc.registry.sources import modules_beside, package_code
from metaloc.search.config import resolve_search, resolve_stop
from metaloc.solving.by_model import ExactSettings, find_formulation
from metaloc.solving.runfile import follow, is_yaml, plugins_beside

UNTIMED_TIMEOUT = 3600.0
#: On a busy machine, a second of CPU time may take this many.
MOST_SHARING = 10


def _name_of(plugin: Any) -> Any:
    return plugin.__name__ if isinstance(plugin, ModuleType) else plugin


class Planner:
    """Turns the keys that experiments and studies share into tasks."""

    def __init__(self, document: Document, keys: SharedKeys, file: Path, searches: Mapping[str, Document]) -> None:
        """`searches` are as written. One that names a YAML file is read from there."""
        self.document, self.keys, self.file = document, keys, file
        followed = {label: follow(search, file) for label, search in searches.items()}
        self.searches = {label: search for label, (search, _) in followed.items()}
        inherited = [plugin for _, plugins in followed.values() for plugin in plugins]
        given = [_name_of(each) for each in (*plugins_beside(file, portable(keys.plugins)), *inherited)]
        #: The files and modules. Any others are objects.
        self.plugins = list(dict.fromkeys(each for each in given if isinstance(each, str)))
        objects = [each for each in given if not isinstance(each, str)]
        self.registry = Registry([*self.plugins, *objects])
        self._in_memory: list[Problem[Any]] = []
        self._objects = (pack(objects), of_objects(objects)) if objects else (b"", "")
        #: By instance, its value in the `reference` table.
        self.references: dict[str, float] = {}
        self._sources = tuple((name, Path(name).read_bytes() if is_file(name) else None) for name in self.plugins)
        self._modules = tuple(
            (name, file, code)
            for name in filter(is_file, self.plugins)
            for file, code in modules_beside(Path(name)).items()
        )
        self._search_files = [beside(file, search.data) for search in searches.values() if is_yaml(search.data)]
        self._package_marks = functools.cache(lambda package: digest(*package_code(package)))
        programs = list(filter(is_program, self.searches.values()))
        self._installations = {search.place: find_installation(search, file) for search in programs}
        needs_no_problem = programs and len(programs) == len(self.searches) and keys.problem is None
        self._stand_in = stand_in_problem(programs) if needs_no_problem else None

    def inputs(self, instances: list[NamedInstance]) -> list[Path]:
        """The files that the config and these instances are read from."""
        files = [each.problem.files(each.source) for each in instances if isinstance(each.source, Path)]
        table = [beside(self.file, self.keys.reference.file)] if self.keys.reference else []
        return [self.file, *table, *self._search_files, *(path for paths in files for path in paths)]

    def packages(self, problem: type[Problem[Any]], settings: Any) -> str:
        """A fingerprint of the requested modules, and the packages behind the problem and the names in `settings`."""
        used = self.registry.packages_behind(problem, set(re.findall(r'"([^"]*)"', json.dumps(settings, default=str))))
        used |= {name.partition(".")[0] for name in self.plugins if not is_file(name)}
        return digest(*map(self._package_marks, sorted(used)))

    def instances(self, key: str = "instances") -> list[NamedInstance]:
        """Their values in the `reference` table join `references`."""
        found = find_instances(self.document.at(key), self.file, self.keys.problem, self.registry, self._stand_in)
        for each in found:
            if self._installations and not isinstance(each.source, Path):
                raise self.document.at(key).error(
                    f"a program reads files, and the instance '{each.name}' has none. `metaloc generate` writes one."
                )
        self._in_memory += [each.source for each in found if isinstance(each.source, Problem)]
        self.registry = self.registry.for_instances(*self._in_memory)
        if self.keys.reference:
            self.references |= read_references(self.keys.reference, self.file, [each.name for each in found])
        return found

    def reference(self, problem: Problem[Any]) -> float | None:
        """The table's value for the instance, or else its best known one."""
        if problem.source in self.references:
            return self.references[problem.source]
        known = problem.known_values()
        return known.best if known else None

    def resolve(self, problem: Problem[Any], search: Document, overrides: Document | None = None) -> dict[str, Any]:
        """The search's own stopping rules are laid over the shared ones, and time limits are scaled."""
        if isinstance(search.data, Mapping) and "exact" in search.data:
            return {"exact": self._exact(problem, search, overrides)}
        layers = [search, overrides or Document({}, "")]
        if is_program(search):
            stop = resolve_stop([self.document, *layers], problem, self.registry, self.reference(problem))
            config = {"program": resolve_program(search, layers[1], problem, stop), "stop": stop}
        else:
            if self.keys.start is not None and all(layer.at("start").data is None for layer in layers):
                layers.append(self.document.holding({"start": self.keys.start}))
            config = resolve_search(layers, problem, self.registry, self.document.at("stop"), self.reference(problem))
        for name in config["stop"].keys() & TIME_RULES:
            config["stop"][name]["seconds"] *= self.keys.time_scale
        return config

    def _exact(self, problem: Problem[Any], search: Document, overrides: Document | None) -> dict[str, Any]:
        written = search.at("exact")
        if len(search.data) > 1 or not isinstance(written.data, Mapping | None):
            raise search.error("the exact baseline looks like `exact: {solver: highs, time_limit: 60}`.")
        changes = {key.removeprefix("exact."): value for key, value in (overrides.data if overrides else {}).items()}
        settings = written.holding(dict(written.data or {}) | changes).validate(ExactSettings)
        try:
            name = find_formulation(problem, settings.formulation, self.registry).name
        except InputError as error:
            raise written.error(f"{problem.source}: {error}") from None
        return settings.model_dump() | {"formulation": name, "time_limit": settings.time_limit * self.keys.time_scale}

    def installation(self, search: Document) -> Installation | None:
        """For a search that is an outside program: the folder that it runs in, and its files."""
        return self._installations.get(search.place)

    def task(
        self, instance: NamedInstance, label: str, config: dict[str, Any], seed: int, search: Document | None = None
    ) -> Task:
        """The run of a config from `resolve` on one instance with one seed.

        An outside program also needs the `search` that the config came from, unless it is the planner's only one.
        """
        rules = set(config.get("stop", ()))
        has_own_rule = any(
            self.registry.component("stopping_rule", name, instance.problem.name).origin != "metaloc" for name in rules
        )
        packages = self.packages(instance.problem, {key: config[key] for key in config if key != "start"})
        task = Task(
            instance, label, config, seed, self._sources, UNTIMED_TIMEOUT, self._modules, packages, self._objects
        )
        if "program" in config:
            task = replace(task, installation=self.installation(search or next(iter(self.searches.values()))))
        slowness = MOST_SHARING if "cpu_time" in rules else 2
        timeout = self.keys.timeout or (slowness * task.time_limit + 30 if task.time_limit else task.timeout)
        return replace(task, timeout=timeout, time_scale=self.keys.time_scale if has_own_rule else 1.0)
