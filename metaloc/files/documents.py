"""YAML and JSON documents that remember where each key stands, and their validation."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails, PydanticCustomError

from metaloc.errors import Findings, InputError, did_you_mean
from metaloc.files.text import fold, read_text
from metaloc.files.yaml_values import Keys, parse_yaml

MOST_YAML_BYTES = 2 * 2**20

Model = TypeVar("Model", bound=BaseModel)


class Schema(BaseModel):
    """A pydantic model that refuses NaN, forgives the letter case of keys, and suggests the key that was meant."""

    model_config = ConfigDict(allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        known = {fold(each.alias or name): each.alias or name for name, each in cls.model_fields.items()}
        matched = {}
        for key, value in data.items():
            name = known.get(fold(key))
            if name is None or name in matched:
                fault = "given twice. Keep one." if name else f"unknown key. {did_you_mean(key, known.values())}"
                raise PydanticCustomError("key", "{fault}", {"key": key, "fault": fault})
            matched[name] = value
        return matched


@dataclass(frozen=True)
class Document:
    """A value with its place in a file (or on the command line), for error messages."""

    data: Any
    source: str
    lines: dict[tuple[str, ...], int] = field(default_factory=dict)
    keys: Keys = ()

    def at(self, *keys: str | int) -> Document:
        """The part under these keys. Its data is None where there is none."""
        data = self.data
        for key in keys:
            if isinstance(data, dict):
                data = data[key] if key in data else next((v for k, v in data.items() if fold(k) == fold(key)), None)
            else:
                data = (
                    data[key] if isinstance(data, list | tuple) and isinstance(key, int) and key < len(data) else None
                )
        return replace(self, data=data, keys=self.keys + keys)

    def holding(self, data: Any) -> Document:
        """Other data, reported at the same place."""
        return replace(self, data=data)

    def items(self) -> list[Document]:
        """The items of a list. A lone value counts as a list of one."""
        if isinstance(self.data, list | tuple):
            return [self.at(index) for index in range(len(self.data))]
        return [] if self.data is None else [self]

    @property
    def place(self) -> str:
        """The file, the line and the dotted key of this value, as text."""
        path = tuple(fold(key) for key in self.keys)
        line = next((self.lines[path[:end]] for end in range(len(path), 0, -1) if path[:end] in self.lines), None)
        dotted = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in self.keys).removeprefix(".")
        return ", ".join(filter(None, [self.source, f"line {line}" if line else "", dotted]))

    def error(self, message: str) -> InputError:
        """An error to raise, whose message begins with the place of this value."""
        return InputError(f"{self.place}: {message}")

    def validate(self, model: type[Model]) -> Model:
        """The data as an instance of the model, or an InputError that lists the faults with their places."""
        findings = Findings()
        try:
            value = model.model_validate(self.data)
        except ValidationError as error:
            for keys, message in dict(map(self._explain, reversed(error.errors()))).items():
                findings.add(self.at(*keys).place, message)
            findings.messages.reverse()
        else:
            for keys in _truths_read_as_numbers(self.data, value):
                findings.add(self.at(*keys).place, "expected a number, not true or false.")
        findings.raise_any()
        return value

    def _explain(self, detail: ErrorDetails) -> tuple[Keys, str]:
        # pydantic puts the names of a union's branches into the path. Keep the keys that the user wrote.
        keys: Keys = ()
        for key in detail["loc"]:
            holder = self.at(*keys).data
            is_key = isinstance(holder, dict) and fold(key) in map(fold, holder)
            if is_key or (isinstance(holder, list) and isinstance(key, int)):
                keys += (key,)
        if detail["type"] == "key":
            return (*keys, detail["ctx"]["key"]), detail["msg"]
        if detail["type"] == "missing":
            return (*keys, detail["loc"][-1]), "this key is required. Add it."
        if detail["type"] == "model_type":
            return keys, "expected lines of the form `key: value`."
        message = detail["msg"].removeprefix("Value error, ").replace("Input should", "should")
        return keys, f"{message} (found {detail['input']!r:.60})."


def _truths_read_as_numbers(raw: Any, value: Any, keys: Keys = ()) -> Iterator[Keys]:
    if isinstance(raw, bool) and not isinstance(value, bool):
        yield keys
    elif isinstance(raw, dict) and isinstance(value, BaseModel):
        for key, item in raw.items():
            yield from _truths_read_as_numbers(item, getattr(value, fold(key), item), (*keys, key))
    elif isinstance(raw, list) and isinstance(value, list | tuple):
        for index, (item, parsed) in enumerate(zip(raw, value, strict=False)):
            yield from _truths_read_as_numbers(item, parsed, (*keys, index))


def read_yaml(path: Path) -> Document:
    """Read a YAML file. The document knows the line of each key, for error messages."""
    data, lines = parse_yaml(read_text(path, MOST_YAML_BYTES), str(path))
    if data is None:
        raise InputError(f"{path}: the file is empty. It needs lines of the form `key: value`.")
    return Document(data, str(path), lines)


def read_json(path: Path) -> Document:
    """Read a JSON file. Broken JSON, or a key that is given twice, raises InputError."""
    return parse_json(read_text(path), str(path))


def parse_json(text: str, place: str) -> Document:
    def refuse_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for key, value in pairs:
            if key in mapping:
                raise InputError(f"{place}, {key}: the key is given twice. Keep one.")
            mapping[key] = value
        return mapping

    try:
        return Document(json.loads(text, object_pairs_hook=refuse_repeats), place)
    except json.JSONDecodeError as error:
        raise InputError(f"{place}, line {error.lineno}, column {error.colno}: broken JSON: {error.msg}.") from None
    except (RecursionError, ValueError):
        raise InputError(f"{place}: broken JSON: nested too deeply, or a number is too long.") from None


def read_versioned(path: Path, expected: str, *others: str) -> Document:
    """Read a JSON or YAML file whose `format` key must be `expected`, such as `mcflp/1`, or one of the others."""
    document = read_yaml(path) if path.suffix.lower() in (".yaml", ".yml") else read_json(path)
    found = document.at("format")
    if fold(found.data) not in map(fold, (expected, *others)):
        fault = "missing" if found.data is None else f"unknown format {found.data!r:.60}"
        known = " or ".join(f"'{name}'" for name in (expected, *others))
        raise found.error(f"{fault}. This release of metaloc reads {known} here.")
    return document
