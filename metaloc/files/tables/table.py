"""A table that was read: its cells as text or numbers, and what became of its rows and columns."""

from __future__ import annotations

import array
import functools
import itertools
import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metaloc.errors import MOST_SHOWN, Findings, InputError, did_you_mean, some_of
from metaloc.files.tables.cells import Uncomputed, whole_number
from metaloc.files.tables.decimals import DecimalMarks
from metaloc.files.tables.packed import PackedRows
from metaloc.files.tables.values import NumberReader
from metaloc.files.text import fold

#: A column's name, or its position.
Column = str | int

_fold = functools.lru_cache(maxsize=2**16)(fold)
_TRUTHS = {True: ("true", "yes", "1"), False: ("false", "no", "0")}


def _comparable(value: object) -> str:
    return fold(whole_number(str(value)))


def _number(value: object) -> float:
    try:
        return float(str(value))
    except ValueError:
        return math.nan


def _fitting(texts: list[str], value: object) -> list[bool]:
    """Which texts stand for the value: the very text, or else those with its words, or else those with its number."""
    if str(value) in texts:
        return [text == str(value) for text in texts]
    words = _TRUTHS[value] if isinstance(value, bool) else (_comparable("" if value is None else value),)
    fits = [_comparable(text) in words for text in texts]
    return fits if any(fits) else [_number(text) == _number(value) for text in texts]


@dataclass
class Table:
    """Text cells under a header. Column names match whatever their letter case and spacing."""

    source: str
    header: list[str]
    rows: Sequence[list[str]]
    row_numbers: Sequence[int]
    aliases: dict[str, str]
    findings: Findings
    delimiter: str = ","
    decimal: str | None = None
    _marks: DecimalMarks = field(default_factory=DecimalMarks)
    #: 0 for a file that names its columns itself, as a GIS layer does.
    header_row: int = 1
    #: The coordinate system that the file states for its geometry.
    crs: str | None = None
    #: The rows that were left out as a second header.
    subheads: list[list[str]] = field(default_factory=list)
    #: What was left out or guessed.
    notes: list[str] = field(default_factory=list)
    #: By position, what each column that was read was taken for.
    used: dict[int, str] = field(default_factory=dict)
    #: What `metaloc.files.geometry` made of the cells, so that no shape is parsed twice.
    _parsed: dict[Any, Any] = field(default_factory=dict, repr=False, compare=False)

    def __len__(self) -> int:
        return len(self.rows)

    def _matches(self, column: str) -> list[int]:
        wanted = _fold(self.aliases.get(column, column))
        return [index for index, name in enumerate(self.header) if _fold(name) == wanted]

    def has(self, column: str) -> bool:
        """Whether the table has this column."""
        return bool(self._matches(column))

    def index(self, column: Column) -> int:
        """The column's position. A missing or ambiguous column raises InputError."""
        if isinstance(column, int):
            return column
        matches, name = self._matches(column), self.aliases.get(column, column)
        if not matches:
            raise InputError(f"{self.source}: no column '{name}'. {did_you_mean(name, filter(None, self.header))}")
        exact = [index for index in matches if self.header[index] == name]
        if len(matches) > 1 and len(exact) != 1:
            raise InputError(f"{self.source}: the column '{name}' stands twice in the header. Keep one.")
        return (exact or matches)[0]

    def heading(self, column: Column) -> str:
        """The column's name as the file writes it."""
        return self.header[self.index(column)] or f"unnamed {self.index(column) + 1}"

    def rows_text(self, numbers: Sequence[int]) -> str:
        """These row numbers as words for a message, such as `rows 2, 5`."""
        word = "row" if self.header_row or "geometry" not in self.header else "feature"
        return f"{word} {numbers[0]}" if len(numbers) == 1 else f"{word}s {some_of(numbers)}"

    def report(self, row: int, column: Column, message: str) -> None:
        """Add a fault in one cell to the findings."""
        place = f"{self.source}, {self.rows_text([self.row_numbers[row]])}, column '{self.heading(column)}'"
        self.findings.add(place, message)

    def note(self, text: str, warn: bool = True) -> None:
        """Tell the user of something that was left out or guessed. Without `warn`, it is only information."""
        if text not in self.notes:
            self.notes.append(text)
            logging.getLogger("metaloc").log(logging.WARNING if warn else logging.INFO, "%s: %s", self.source, text)

    def keep(self, is_kept: NDArray[np.bool_]) -> None:
        """Take out the other rows. The caller says why."""
        if isinstance(self.rows, PackedRows):
            self.rows.keep(is_kept)
            self.row_numbers = array.array("q", np.asarray(self.row_numbers, np.int64)[is_kept].tobytes())
        else:
            self.rows = list(itertools.compress(self.rows, is_kept))
            self.row_numbers = list(itertools.compress(self.row_numbers, is_kept))

    def leave_out(self, is_out: NDArray[np.bool_], why: str, label: Column | None = None, warn: bool = True) -> None:
        """Take out these rows with a note, which quotes the column `label` or else each row's first text."""
        rows = np.flatnonzero(is_out)
        if not len(rows):
            return
        shown = [self.rows[row] for row in rows[:MOST_SHOWN].tolist()]
        texts = [(label is not None and row[self.index(label)]) or next(filter(None, row), "") for row in shown]
        quoted = ", ".join(f"'{text:.40}'" for text in dict.fromkeys(texts))
        self.note(f"{self.rows_text(np.asarray(self.row_numbers)[rows].tolist())} left out {why} ({quoted}).", warn)
        self.keep(~is_out)

    def where(self, wanted: Mapping[str, Any]) -> Table:
        """Keep only the rows that have, in each of these columns, its value or one of its list of values."""
        for column, value in wanted.items():
            distinct, codes = self.coded(column)
            self.used[self.index(column)] = "where"
            is_kept = np.zeros(len(distinct), bool)
            for each in value if isinstance(value, list) else [value]:
                fits = _fitting(distinct, each)
                if not any(fits):
                    raise InputError(f"{self.source}: no row has {column}={each}. {did_you_mean(each, distinct)}")
                is_kept |= fits
            self.leave_out(~is_kept[codes], f"by `where` on {column}", column, warn=False)
        return self

    def peek(self, column: Column) -> list[str]:
        """The cells, without counting the column as read."""
        index = self.index(column)
        return self.rows.column(index) if isinstance(self.rows, PackedRows) else [row[index] for row in self.rows]

    def texts(self, column: Column) -> list[str]:
        """The column's cells as text. The column then counts as used."""
        index, texts = self.index(column), self.peek(column)
        self.used.setdefault(index, column if isinstance(column, str) else self.header[index])
        if not isinstance(self.rows, PackedRows):
            for cell in (cell for cell in texts if isinstance(cell, Uncomputed)):
                raise InputError(
                    f"{self.source}, cell {cell}: the formula has no stored value. "
                    "Open the workbook in a spreadsheet and save it."
                )
        return texts

    def coded(self, column: Column) -> tuple[list[str], NDArray[np.int64]]:
        """The column's distinct texts, and each row's position among them."""
        texts = self.texts(column)
        codes = {text: code for code, text in enumerate(dict.fromkeys(texts))}
        return list(codes), np.fromiter(map(codes.__getitem__, texts), np.int64, len(texts))

    def _is_stored(self, column: Column) -> bool:
        """Whether the file holds the whole column as numbers, so that its decimal mark is beyond doubt."""
        return isinstance(self.rows, PackedRows) and self.index(column) in self.rows.stored

    def rough_numbers(self, column: Column) -> NDArray[np.float64]:
        """The column's values without a finding or a note, and 0 for a cell that is no number."""
        texts, reader = self.peek(column), NumberReader(0, math.inf, 0.0, None, None, True, None)
        if self._is_stored(column):
            return reader.read(texts, ".", lambda row, fault: None)
        mark = replace(self._marks).settle(texts, self.decimal, self.delimiter, (0, math.inf), True, lambda text: None)
        return reader.read(texts, mark or ".", lambda row, fault: None)

    def numbers(
        self,
        column: Column,
        low: float = -math.inf,
        high: float = math.inf,
        *,
        blank: float | None = None,
        percent: bool = False,
        one_percent: float = 0.01,
        infinite: float | None = None,
        counts: bool = False,
        suppressed: float | None = None,
        whole: bool = False,
    ) -> NDArray[np.float64]:
        """The column's values. An empty cell gives `blank` and Inf gives `infinite`, or a finding where that is None.

        `percent` allows 3%, as three times `one_percent`. Among `counts`, a dash is nil, a flag as in `100 p` is
        ignored, and a mark such as `..` or `<5` gives `suppressed`. `whole` says that the values are usually whole
        numbers, as people are, which helps to tell whether `12.300` is twelve thousand.
        """
        texts = self.texts(column)
        reader = NumberReader(low, high, blank, one_percent if percent else None, infinite, counts, suppressed)

        def note(text: str) -> None:
            self.note(f"in the column '{self.heading(column)}', {text}")

        limits, is_stored = (low, high), self._is_stored(column)
        mark = "." if is_stored else self._marks.settle(texts, self.decimal, self.delimiter, limits, whole, note)
        values = reader.read(texts, mark, lambda row, fault: self.report(row, column, fault))
        for text in reader.notes:
            self.note(text)
        return values
