"""Atomic writes: a reader sees the old file or the new one, never a part."""

import contextlib
import csv
import io
import json
import os
import re
import secrets
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from metaloc.errors import InputError

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_TEXT_OR_NO_NUMBER = re.compile(r'"(?:[^"\\]|\\.)*"|Infinity|NaN')
_IN_JSON = {"Infinity": "1e999", "NaN": "null"}


def make_folder(folder: Path) -> Path:
    """Create an output folder. Call it before long work, so that a bad path fails early."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot make this folder: {error.strerror}. Choose another.") from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"{folder}: no permission to write here. Choose another folder.")
    return folder


def sync_folder(folder: Path) -> None:
    """Make the folder's new and renamed files outlast a power cut, where the system can do that."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def write_bytes(path: Path, content: bytes) -> None:
    """Write a file atomically, and make its folder if need be. A failure raises InputError."""
    draft = make_folder(path.parent) / f".{secrets.token_hex(6)}.part"
    try:
        with draft.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Write text as UTF-8, atomically."""
    write_bytes(path, text.encode("utf-8", "backslashreplace"))


def _as_plain_data(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise TypeError(f"a {type(value).__name__} is not JSON data")
    return value.tolist()


def json_with_any_number(data: Any, separators: tuple[str, str] | None = None) -> str:
    """Valid JSON, also for NumPy's values. Infinity becomes 1e999, which is read as infinity again, and NaN null."""
    try:
        return json.dumps(data, allow_nan=False, separators=separators, default=_as_plain_data)
    except ValueError:
        text = json.dumps(data, separators=separators, default=_as_plain_data)
    return _TEXT_OR_NO_NUMBER.sub(lambda found: _IN_JSON.get(found[0], found[0]), text)


def write_json(path: Path, data: Any, *, any_number: bool = False) -> None:
    """Write JSON data on one line, atomically.

    An infinite number or NaN raises ValueError, unless `any_number` is set. They are then written as 1e999 and null.
    """
    tight = (",", ":")
    text = json_with_any_number(data, tight) if any_number else json.dumps(data, allow_nan=False, separators=tight)
    write_text(path, text + "\n")


def write_yaml(path: Path, data: Any, comment: str = "") -> None:
    """Write JSON data as YAML, atomically, with the comment at the top."""
    heading = "".join(f"# {line}\n" for line in textwrap.wrap(" ".join(comment.split()), 118))
    write_text(path, heading + yaml.safe_dump(json.loads(json.dumps(data)), sort_keys=False, allow_unicode=True))


def _cell(value: object) -> object:
    # A leading apostrophe stops a spreadsheet from running a name as a formula. read_table takes it off again.
    is_formula = isinstance(value, str) and value.lstrip("' ").startswith(FORMULA_STARTS)
    return f"'{value}" if is_formula else value


def header_of(rows: Iterable[Mapping[str, object]], columns: Sequence[str] = ()) -> list[str]:
    """`columns`, then every other key in order of appearance."""
    return list(dict.fromkeys([*columns, *(key for row in rows for key in row)]))


def write_csv(path: Path, rows: Iterable[Mapping[str, object]], columns: Sequence[str] = ()) -> None:
    """Write one row for each mapping. The header is `columns`, then every other key in order of appearance."""
    rows = list(rows)
    header = header_of(rows, columns)
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows([_cell(row.get(key)) for key in header] for row in rows)
    text = buffer.getvalue()
    # Excel reads UTF-8 only behind a byte-order mark.
    write_text(path, text if text.isascii() else "\ufeff" + text)
