"""Turning the ids in a table's cells into indices."""

from collections.abc import Sequence

import numpy as np

from metaloc import did_you_mean
from metaloc.files import Table, fold
from metaloc_mcflp.model.arrays import Ints

UNKNOWN = -1
BLANK = -2


class Names:
    """The ids of one kind. Text matches exactly or, where that leaves no doubt, whatever its case and spacing."""

    def __init__(self, kind: str, ids: Sequence[str]) -> None:
        self.kind = kind
        self.ids = list(ids)
        self._exact = {name: index for index, name in enumerate(ids)}
        self._folded: dict[str, int] = {}
        for index, name in enumerate(ids):
            self._folded[fold(name)] = UNKNOWN if fold(name) in self._folded else index

    def __len__(self) -> int:
        return len(self.ids)

    def find(self, text: str) -> int:
        if self.kind == "period" and text not in self._exact:
            text = text.removesuffix(".0")  # a column of years with gaps is often saved as decimals
        return self._exact[text] if text in self._exact else self._folded.get(fold(text), UNKNOWN)

    def unknown(self, text: str) -> str:
        if not text:
            return f"empty. Name the {self.kind}."
        padded = next((name for name in self.ids if name.lstrip("0") == text.lstrip("0")), None)
        hint = f"Did a spreadsheet change the zeros of '{padded}'?" if padded else did_you_mean(text, self.ids)
        return f"unknown {self.kind} '{text:.60}'. {hint}"

    def column(self, table: Table, column: str, optional: bool = False) -> Ints:
        """Each row's index. An `optional` column gives BLANK where it is absent or empty."""
        if optional and not table.has(column):
            return np.full(len(table), BLANK)
        texts = table.texts(column)
        found = np.array([BLANK if optional and not text else self.find(text) for text in texts], np.int64)
        for row in np.flatnonzero(found == UNKNOWN):
            table.report(int(row), column, self.unknown(texts[row]))
        return found


def read_ids(table: Table, kind: str) -> Names:
    ids = table.texts("id")
    if not ids:
        table.findings.add(table.source, f"no rows. List at least one {kind}.")
    for row, name in enumerate(ids):
        if not name:
            table.report(row, "id", f"empty. Give the {kind} an id.")
        elif fold(name) in ("total", "totals", "grand_total", "sum"):
            table.report(row, "id", f"this looks like a row of totals, not like one {kind}. Remove it.")
    report_repeats(table, "id", [(name or row,) for row, name in enumerate(ids)])
    return Names(kind, ids)


def report_repeats(table: Table, column: str, keys: Sequence[tuple[object, ...]]) -> None:
    first: dict[tuple[object, ...], int] = {}
    for row, key in enumerate(keys):
        if first.setdefault(key, row) != row and UNKNOWN not in key:
            text = table.texts(column)[row]
            table.report(
                row, column, f"'{text}' repeats row {table.row_numbers[first[key]]}. Keep one of the two rows."
            )
