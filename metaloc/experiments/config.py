"""The keys of an experiment's YAML file. docs/experiments.md is their reference."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from annotated_types import Ge, Gt, Le, MinLen

from metaloc.files import Document, Schema, fold, read_yaml
from metaloc.registry.in_memory import with_names
from metaloc.solving.runfile import one_or_more

Seed = Annotated[int, Ge(0)]

TARGETS = (1.0, 0.1, 0.0)


class ReferenceTable(Schema):
    file: str
    column: str
    key: str = "instance"


class SharedKeys(Schema):
    """The keys that experiments and studies have in common."""

    name: str | None = None
    problem: str | None = None
    plugins: Annotated[list[Any], one_or_more] = []
    instances: Annotated[list[Any], MinLen(1), one_or_more]
    seeds: Annotated[int, Ge(1), Le(100_000)] | Annotated[list[Seed], MinLen(1)] = 1
    stop: Any = None
    start: str | None = None
    time_scale: Annotated[float, Gt(0)] = 1.0
    timeout: Annotated[float, Gt(0), Le(1e9)] | None = None
    reference: ReferenceTable | None = None

    def seed_list(self) -> list[int]:
        """The seeds, whether `seeds` is a count or a list."""
        return list(range(self.seeds) if isinstance(self.seeds, int) else dict.fromkeys(self.seeds))


class Comparison(Schema):
    factor: str = "search"
    response: str = "gap_percent"
    block: Annotated[list[str], one_or_more] = ["instance"]
    where: dict[str, Any] = {}


class ExperimentKeys(SharedKeys):
    format: Literal["metaloc-experiment/1"] = "metaloc-experiment/1"
    searches: Annotated[dict[str, Any], MinLen(1)] | Annotated[list[str], MinLen(1)] = ["default"]
    targets: Annotated[list[Annotated[float, Ge(0)]], one_or_more] = list(TARGETS)
    compare: Annotated[list[Comparison], one_or_more] = [Comparison()]
    group_by: Annotated[list[Annotated[list[str], one_or_more]], one_or_more] = []


def read_config(
    config: str | Path | Mapping[str, Any], overrides: Mapping[str, Any] | None = None
) -> tuple[Document, Path]:
    """A YAML file or a mapping, with dotted keys overridden, and the file that its paths are relative to."""
    if isinstance(config, Mapping):
        document, file = Document(dict(config), "the config"), Path("config")
    else:
        document, file = read_yaml(Path(config)), Path(config)
    for key, value in (overrides or {}).items():
        document = document.holding(_with(document.data, key, value))
    return document.holding(_with_plugins(document.data)), file


def _with_plugins(data: Any) -> Any:
    """Components that stand in a search or a space become its plugins."""
    if not isinstance(data, Mapping):
        return data
    found: list[Any] = []
    named = {key: value if key in ("instances", "plugins") else with_names(value, found) for key, value in data.items()}
    given = data.get("plugins") or []
    return named | {"plugins": [*(given if isinstance(given, list | tuple) else [given]), *found]} if found else data


def _with(old: Any, key: str, value: Any) -> dict[str, Any]:
    data: dict[str, Any] = dict(old) if isinstance(old, Mapping) else {}
    head, _, rest = key.partition(".")
    written = next((each for each in data if fold(each) == fold(key)), None)
    if rest and written is None and (head == "stop" or isinstance(data.get(head), Mapping)):
        return data | {head: _with(data.get(head), rest, value)}
    return data | {written or key: value}
