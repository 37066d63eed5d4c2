"""Advice that can be pasted: a table's entry in the scenario, with the options that would mend a fault."""

import json
import re
from typing import Any

from metaloc.files import Document, fold

_PLAIN = re.compile(r"[^\W\d][\w./+ -]*(?<! )|0|[1-9][0-9]{0,14}")
_YAML_WORDS = ("true", "false", "null", "yes", "no", "on", "off")


def as_yaml(value: Any) -> str:
    """On one line, with quotes only where they are needed."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{as_yaml(key)}: {as_yaml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_yaml, value)) + "]"
    if isinstance(value, str) and (value == "..." or (_PLAIN.fullmatch(value) and value.lower() not in _YAML_WORDS)):
        return value
    return json.dumps(value, ensure_ascii=False)


def _merged(old: Any, new: Any, depth: int) -> Any:
    if not (depth and isinstance(old, dict) and isinstance(new, dict)):
        return new
    merged, spelling = dict(old), {fold(key): key for key in old}
    for key, value in new.items():
        written = spelling.get(fold(key), key)
        merged[written] = _merged(old.get(written), value, depth - 1)
    return merged


def entry_with(written: Document, **options: Any) -> str:
    """The entry as the user wrote it, with these options added. Nothing that was there is lost by pasting it."""
    entry = {"file": written.data}
    if isinstance(written.data, dict):
        entry = dict(sorted(written.data.items(), key=lambda item: fold(item[0]) != "file"))
    key = written.keys[-1]
    text = as_yaml(_merged(entry, options, depth=2))  # an option, and then its columns
    return f"`{key}: {text}`" if isinstance(key, str) else f"`{text}`"
