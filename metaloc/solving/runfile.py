"""The YAML file for one run. A file that `--search` takes is the same, and needs no instance."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from annotated_types import Ge
from pydantic import BeforeValidator

from metaloc.files import Document, Schema, beside, fold, read_yaml
from metaloc.registry.discovery import is_file
from metaloc.search.config import KEYS

FORMAT = "metaloc-run/1"

one_or_more = BeforeValidator(
    lambda value: list(value) if isinstance(value, list | tuple) else [] if value is None else [value]
)


class RunSchema(Schema):
    format: Literal["metaloc-run/1"] = "metaloc-run/1"
    instance: str | None = None
    problem: str | None = None
    plugins: Annotated[list[str], one_or_more] = []
    seed: Annotated[int, Ge(0)] = 0
    search: Any = None
    start: str | None = None


@dataclass(frozen=True)
class RunFile:
    instance: Path | None
    problem: str | None
    plugins: list[str]
    seed: int
    search: Document
    start: Path | None


def plugins_beside(file: Path, plugins: list[Any]) -> list[Any]:
    return [str(beside(file, str(plugin))) if is_file(plugin) else plugin for plugin in plugins]


def is_yaml(name: object) -> bool:
    return isinstance(name, Path) or (isinstance(name, str) and name.lower().endswith((".yaml", ".yml")))


def follow(search: Document, file: Path, depth: int = 0) -> tuple[Document, list[str]]:
    """A search that is given as the name of a YAML file is read from there, with that file's plugins."""
    if not is_yaml(search.data):
        return search, []
    other = read_run_file(beside(file, search.data), depth + 1)
    return other.search, other.plugins


def read_search(search: str | Path | Mapping[str, Any] | Document) -> tuple[Document, list[str]]:
    """A search's name, file or keys as a document, with the plugins that its file lists."""
    if isinstance(search, Document):
        return search, []
    if is_yaml(search):
        file = read_run_file(Path(str(search)))
        return file.search, file.plugins
    return Document(dict(search) if isinstance(search, Mapping) else search, "search"), []


def read_run_file(path: Path, depth: int = 0) -> RunFile:
    document = read_yaml(path)
    if depth > 10:
        raise document.at("search").error("these files name each other in a circle.")
    if isinstance(document.data, dict) and "search" not in map(fold, document.data):
        # The search's keys may stand at the top, without `search:` above them.
        own = {
            key: value
            for key, value in document.data.items()
            if fold(key.split(".")[0]) in KEYS and fold(key) != "start"
        }
        search = document.holding(own)
        document = document.holding({key: value for key, value in document.data.items() if key not in own})
    else:
        search = document.at("search")
    run = document.validate(RunSchema)
    search, inherited = follow(search, path, depth)
    instance = None if run.instance is None else beside(path, run.instance)
    start = None if run.start is None else beside(path, run.start)
    return RunFile(instance, run.problem, inherited + plugins_beside(path, run.plugins), run.seed, search, start)
