"""Turning the ids in a table's cells into indices."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from metaloc import did_you_mean
from metaloc.files import Document, Table, fold, is_missing, whole_number
from metaloc_mcflp.model.arrays import Ints

UNKNOWN = -1
BLANK = -2


def _positions(keys: Iterable[str]) -> dict[str, int]:
    """A key that several ids share names none of them."""
    positions: dict[str, int] = {}
    for index, key in enumerate(keys):
        positions[key] = UNKNOWN if key in positions else index
    return positions


def _as_r_names_it(name: str) -> str:
    return re.sub(r"[^\w.]", ".", name if re.match(r"[^\W\d_]", name) else f"X{name}")


class Names:
    """The ids of one kind. Text matches exactly or, where that leaves no doubt, whatever its case and spacing."""

    def __init__(self, kind: str, ids: Sequence[str]) -> None:
        self.kind = kind
        self.ids = list(ids)
        self._exact = {name: index for index, name in enumerate(ids)}

    @cached_property
    def _folded(self) -> dict[str, int]:
        return _positions(fold(whole_number(name)) for name in self.ids)

    @cached_property
    def _in_r(self) -> dict[str, int]:
        return _positions(map(_as_r_names_it, self.ids))

    def __len__(self) -> int:
        return len(self.ids)

    def find(self, text: str) -> int:
        return self._exact[text] if text in self._exact else self._folded.get(fold(whole_number(text)), UNKNOWN)

    def index(self, text: str, written: Document) -> int:
        """The index of an id that must exist. The error for an unknown one names the place of `written`."""
        if (index := self.find(text.strip())) == UNKNOWN:
            raise written.error(self.unknown(text))
        return index

    def has(self, text: str) -> bool:
        return self.find(text) != UNKNOWN

    def find_heading(self, text: str) -> int:
        """R turns the heading 2030 into X2030, and `Town Hall` into Town.Hall."""
        if (found := self.find(text)) != UNKNOWN:
            return found
        return self._in_r.get(text, UNKNOWN)

    def heads(self, text: str) -> bool:
        return self.find_heading(text) != UNKNOWN

    def unknown(self, text: str) -> str:
        if not text:
            return f"empty. Name the {self.kind}."
        padded = next((name for name in self.ids if name.lstrip("0") == whole_number(text).lstrip("0")), None)
        hint = f"Did a spreadsheet change the zeros of '{padded}'?" if padded else did_you_mean(text, self.ids)
        return f"unknown {self.kind} '{text:.60}'. {hint}"

    def column(self, table: Table, column: str, optional: bool = False) -> Ints:
        """Each row's index. An `optional` column gives BLANK where it is absent or empty."""
        if optional and not table.has(column):
            return np.full(len(table), BLANK)
        texts, codes = table.coded(column)
        found = [BLANK if optional and is_missing(text) and not self.has(text) else self.find(text) for text in texts]
        indices = np.array(found, np.int64)[codes]
        for row in np.flatnonzero(indices == UNKNOWN):
            table.report(int(row), column, self.unknown(texts[codes[row]]))
        return indices


def distinct(kind: str, names: list[str], written: Document) -> Names:
    names, seen = [name.strip() for name in names], set()
    for index, name in enumerate(names):
        if fold(name) in seen:
            raise written.at(index).error(f"the {kind} '{name}' is listed twice. Keep one.")
        seen.add(fold(name))
    return Names(kind, names)


def read_ids(table: Table, kind: str) -> Names:
    ids = table.texts("id")
    if all(whole_number(name) != name for name in ids):
        ids = list(map(whole_number, ids))
    if not ids:
        table.findings.add(table.source, f"no rows. List at least one {kind}.")
    for row, name in enumerate(ids):
        if not name:
            table.report(row, "id", f"empty. Give the {kind} an id.")
        elif fold(name) in ("total", "totals", "grand_total", "sum"):
            table.report(row, "id", f"this looks like a row of totals, not like one {kind}. Remove it.")
    report_repeats(table, "id", [(name or row,) for row, name in enumerate(ids)])
    return Names(kind, ids)


def report_repeats(table: Table, column: str | int, keys: Sequence[tuple[object, ...]]) -> None:
    first: dict[tuple[object, ...], int] = {}
    for row, key in enumerate(keys):
        if first.setdefault(key, row) != row and UNKNOWN not in key:
            text = table.texts(column)[row]
            table.report(
                row, column, f"'{text}' repeats row {table.row_numbers[first[key]]}. Keep one of the two rows."
            )
