"""Eurostat's tables, which pack all their keys into the first column."""

import re
from collections.abc import Iterable, Iterator

#: The names of the keys, and behind a backslash what the other columns stand for.
_HEADING = re.compile(r"\w+(,\w+)*\\(time_period|time|geo)|\w+(,\w+)+\\\w+", re.IGNORECASE)


def is_packed(heading: str) -> bool:
    return len(heading) < 1000 and bool(_HEADING.fullmatch(heading.strip()))


def unpacked(rows: Iterable[list[str]], heading: str) -> Iterator[list[str]]:
    """The rows with a cell for each key. A title or a footnote stays as it is."""
    names = heading.partition("\\")[0].split(",")
    for row in rows:
        keys = (names if row[0] == heading else row[0].split(",")) if row else []
        yield [*keys, *row[1:]] if len(keys) == len(names) else row
