"""An experiment's instances: files, globs, generator grids and suites."""

import copy
import glob
import hashlib
import itertools
import json
import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from annotated_types import Ge

from metaloc.contracts.problem import Problem
from metaloc.errors import InputError
from metaloc.files import Document, Schema, beside
from metaloc.fingerprints import of_objects
from metaloc.registry import Registry

MOST_IN_GRID = 100_000


def digest(*parts: Any) -> str:
    """A short fingerprint of bytes and JSON data."""
    encoded = (part if isinstance(part, bytes) else json.dumps(part, sort_keys=True).encode() for part in parts)
    return hashlib.sha256(b"".join(hashlib.sha256(each).digest() for each in encoded)).hexdigest()[:16]


@dataclass(frozen=True)
class NamedInstance:
    """One of an experiment's instances, which is loaded or generated only when it is needed."""

    name: str
    problem: type[Problem[Any]]
    #: A file, the generator's options, or the instance itself.
    source: Path | Document | Problem[Any]
    fingerprint: str

    def load(self) -> Problem[Any]:
        """A new `Problem`, whose `source` is this instance's name."""
        if isinstance(self.source, Problem):
            problem = copy.copy(self.source)
        elif isinstance(self.source, Path):
            problem = self.problem.load(self.source)
        else:
            problem = self.problem.generate(self.source)
        problem.source = self.name
        return problem


class Generated(Schema):
    generate: dict[str, Any] = {}
    suite: str | None = None
    where: dict[str, Any] = {}
    every: Annotated[int, Ge(1)] = 1


def expand_grid(grid: Document) -> list[dict[str, Any]]:
    """Every combination of the values, where a list holds a key's alternatives."""
    if not isinstance(grid.data, Mapping | None):
        raise grid.error("expected lines of the form `key: [value, value]`.")
    axes = {key: value if isinstance(value, list) else [value] for key, value in (grid.data or {}).items()}
    if not 0 < math.prod(map(len, axes.values())) <= MOST_IN_GRID:
        raise grid.error(f"a grid must have from 1 to {MOST_IN_GRID:,} combinations.")
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def _generating_problem(entry: Document, name: str | None, registry: Registry) -> type[Problem[Any]]:
    able = [each for each in registry.problems().values() if "generate" in vars(each)]
    if name is None and len(able) != 1:
        raise entry.error("name the problem to generate for, with the key `problem`.")
    return able[0] if name is None else registry.problem(name)


def _generated(entry: Document, problem: type[Problem[Any]]) -> list[NamedInstance]:
    keys, written = entry.validate(Generated), entry.at("generate")
    try:
        bases = {"": {}} if keys.suite is None else problem.suite(keys.suite)
    except InputError as error:
        raise entry.at("suite").error(str(error)) from None
    wanted = expand_grid(entry.at("where"))
    matching = [name for name, base in bases.items() if any(base.items() >= each.items() for each in wanted)]
    if not matching:
        raise entry.at("where").error("no instance of the suite has these options.")
    instances = []
    for name, point in itertools.product(matching[:: keys.every], expand_grid(written)):
        varied = [f"{key}={value}" for key, value in point.items() if isinstance(keys.generate[key], list)]
        options = bases[name] | point
        label = " ".join(filter(None, [name, *varied])) or "generated"
        instances.append(NamedInstance(label, problem, written.holding(options), digest(problem.name, options)))
    return instances


def _files(entry: Document, config: Path, problem_of: Callable[[Path], type[Problem[Any]]]) -> list[NamedInstance]:
    literal = beside(config, entry.data)
    matches = glob.glob(entry.data, root_dir=config.parent, recursive=True)  # noqa: PTH207  (it allows absolute patterns)
    paths = [literal] if literal.exists() else sorted(config.parent / match for match in matches)
    if not paths:
        raise entry.error(f"no file matches '{entry.data}'. Paths are relative to the config.")
    problems = list(map(problem_of, paths))
    return [
        NamedInstance(
            path.stem, problem, path, digest(*(each.read_bytes() for each in problem.files(path) if each.is_file()))
        )
        for path, problem in zip(paths, problems, strict=True)
    ]


def _in_memory(name: object, problem: Problem[Any]) -> NamedInstance:
    return NamedInstance(str(name), type(problem), problem, of_objects(type(problem), problem.identity()))


def _is_by_name(data: Any) -> bool:
    return isinstance(data, Mapping) and bool(data) and all(isinstance(each, Problem) for each in data.values())


def find_instances(
    entries: Document, config: Path, problem: str | None, registry: Registry, stand_in: type[Problem[Any]] | None = None
) -> list[NamedInstance]:
    """Each gets a name of its own: a file's stem, or the options that vary in its grid.

    With a `stand_in`, that is the problem of every file.
    """
    found: dict[object, NamedInstance] = {}
    for number, entry in enumerate(entries.items(), 1):
        if isinstance(entry.data, str | Path):
            listed = _files(
                entry.holding(str(entry.data)), config, lambda path: stand_in or registry.problem(problem, path)
            )
        elif isinstance(entry.data, Problem):
            name = Path(entry.data.source).stem if entry.data.source else f"{entry.data.name} {number}"
            listed = [_in_memory(name, entry.data)]
        elif _is_by_name(entry.data):
            listed = [_in_memory(*each) for each in entry.data.items()]
        else:
            listed = _generated(entry, _generating_problem(entry, problem, registry))
        found |= {_identity(each): each for each in listed}
    instances = list(found.values())
    for rename in (_with_folder, lambda each: f"{each.name} #{each.fingerprint[:6]}"):
        uses = Counter(each.name for each in instances)
        instances = [replace(each, name=rename(each)) if uses[each.name] > 1 else each for each in instances]
    return list({each.name: each for each in instances}.values())


def _identity(instance: NamedInstance) -> object:
    """An instance that is listed twice counts once."""
    if isinstance(instance.source, Problem):
        return instance.name, instance.fingerprint
    return instance.source.resolve() if isinstance(instance.source, Path) else instance.fingerprint


def _with_folder(instance: NamedInstance) -> str:
    return (
        f"{instance.source.resolve().parent.name}/{instance.name}"
        if isinstance(instance.source, Path)
        else instance.name
    )
