"""The one table reader: CSV in its many dialects, and .xlsx."""

from __future__ import annotations

import csv
import io
import itertools
import math
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from metaloc.errors import Findings, InputError, did_you_mean
from metaloc.files.numbers import parse_number, shown_decimal
from metaloc.files.sheets import Stored, read_sheet
from metaloc.files.text import fold, read_text
from metaloc.files.writing import FORMULA_STARTS

MOST_ROWS = 5_000_000
HEADER_WITHIN = 50
_INVISIBLE = str.maketrans({"\u200b": "", "\u00a0": " "})
MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "\u2013", "\u2014"})


@dataclass
class Table:
    """Text cells under a header. Column names match whatever their letter case and spacing."""

    source: str
    header: list[str]
    rows: list[list[str]]
    row_numbers: list[int]
    aliases: dict[str, str]
    findings: Findings
    delimiter: str = ","
    decimal: str | None = None
    _decimal_seen: str | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def _matches(self, column: str) -> list[int]:
        wanted = fold(self.aliases.get(column, column))
        return [index for index, name in enumerate(self.header) if fold(name) == wanted]

    def has(self, column: str) -> bool:
        return bool(self._matches(column))

    def index(self, column: str) -> int:
        matches, name = self._matches(column), self.aliases.get(column, column)
        if not matches:
            raise InputError(f"{self.source}: no column '{name}'. {did_you_mean(name, filter(None, self.header))}")
        exact = [index for index in matches if self.header[index] == name]
        if len(matches) > 1 and len(exact) != 1:
            raise InputError(f"{self.source}: the column '{name}' stands twice in the header. Keep one.")
        return (exact or matches)[0]

    def where(self, wanted: Mapping[str, object]) -> Table:
        """Only the rows with these values."""
        for column, value in wanted.items():
            texts = self.texts(column)
            kept = [row for row, text in enumerate(texts) if text == str(value)]
            if not kept:
                raise InputError(f"{self.source}: no row has {column}={value}. {did_you_mean(value, texts)}")
            self.rows, self.row_numbers = [self.rows[row] for row in kept], [self.row_numbers[row] for row in kept]
        return self

    def report(self, row: int, column: str, message: str) -> None:
        """Add a fault in one cell to the findings."""
        place = f"{self.source}, row {self.row_numbers[row]}, column '{self.header[self.index(column)]}'"
        self.findings.add(place, message)

    def texts(self, column: str) -> list[str]:
        index = self.index(column)
        return [row[index] for row in self.rows]

    def numbers(
        self,
        column: str,
        low: float = -math.inf,
        high: float = math.inf,
        *,
        blank: float | None = None,
        percent: bool = False,
        infinite: float | None = None,
    ) -> NDArray[np.float64]:
        """The column's values. An empty cell gives `blank`, or a finding where that is None. `percent` allows 3%."""
        written = self.texts(column)
        texts = [text[:-1].strip() if text.endswith("%") else text for text in written] if percent else written
        decimal = self._decimal_of(texts)
        values = np.zeros(len(texts))
        for row, text in enumerate(texts):
            if text.casefold() in MISSING and blank is not None:
                values[row] = blank
            elif infinite is not None and text.casefold().lstrip("+-") in ("inf", "infinity"):
                values[row] = infinite
            elif (value := self._number(row, column, text, decimal)) is not None:
                values[row] = value if text is written[row] else value / 100
                if not low <= values[row] <= high:
                    allowed = f"between {low:g} and {high:g}" if low < 0 or value > 0 else f"{low:g} or more"
                    hint = " Write three percent as 0.03 or 3%." if percent else ""
                    self.report(row, column, f"{written[row]} is out of range. It must be {allowed}.{hint}")
        return values

    def _decimal_of(self, texts: list[str]) -> str | None:
        """The decimal mark that this column shows, or else an earlier one."""
        typed = (text for text in texts if not isinstance(text, Stored) and ("," in text or "." in text))
        self._decimal_seen = next(filter(None, map(shown_decimal, typed)), self._decimal_seen)
        return self.decimal or self._decimal_seen

    def _number(self, row: int, column: str, text: str, decimal: str | None) -> float | None:
        if isinstance(text, Stored):
            return float(text)
        value = parse_number(text, decimal or ".")
        if value is None:
            other_mark = f" with '{decimal}' as the decimal mark, which this table uses" if shown_decimal(text) else ""
            self.report(row, column, f"'{text:.40}' is not a number{other_mark}." if text else "empty. Give a number.")
        elif decimal is None and self._in_doubt(text) and (other := parse_number(text, ",")) != value:
            self.report(
                row,
                column,
                f"'{text}' could be {value:g} or {other:g}, and no other cell shows the decimal mark. "
                "State it with the `decimal` option, or save the table without thousands separators.",
            )
        return value

    def _in_doubt(self, text: str) -> bool:
        return self.delimiter == ";" or (self.delimiter != "," and "," in text)


def _clean(cell: str) -> str:
    if isinstance(cell, Stored):
        return cell
    cell = cell.strip() if cell.isascii() else unicodedata.normalize("NFC", cell).translate(_INVISIBLE).strip()
    return cell[1:] if cell.startswith("'") and cell.lstrip("' ").startswith(FORMULA_STARTS) else cell


def _header_rank(rows: Sequence[Sequence[str]], wanted: set[str]) -> tuple[int, int, int]:
    """Of the row that best fits as the header: how many wanted names it has, how many cells, and minus its index."""
    ranks = [(0, 0, 0)]
    for index, row in enumerate(rows):
        cells = [fold(cell) for cell in row if cell.strip()]
        ranks.append((len(wanted.intersection(cells)), len(cells), -index))
    most = max(ranks)[0]
    return max(ranks, key=lambda rank: (rank[0], rank[1] > 1, rank[2]) if most else rank)


def _split(path: Path, wanted: set[str]) -> tuple[list[list[str]], str]:
    text = read_text(path)
    if text.count("\n") > MOST_ROWS:
        raise InputError(f"{path}: more than the limit of {MOST_ROWS:,} rows.")
    start = [line[:100_000] for line in itertools.islice(io.StringIO(text), HEADER_WITHIN)]

    def fit(delimiter: str) -> tuple[int, int, int]:
        return _header_rank(
            [next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in start], wanted
        )

    delimiter = max(",;\t|", key=fit)
    rows: list[list[str]] = []
    try:
        # A quote that never closes would silently swallow the rows below it, and this last line with them.
        rows.extend(csv.reader(io.StringIO(f"{text}\nend"), delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"{path}, row {len(rows) + 1}: broken CSV: {error}. Check the quotes.") from None
    if rows.pop() != ["end"]:
        raise InputError(f"{path}, row {len(rows) + 1}: a quote is never closed. Check the quotes.")
    return rows, delimiter


def read_table(
    path: Path,
    expect: Sequence[str],
    *,
    aliases: Mapping[str, str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    findings: Findings | None = None,
) -> Table:
    """Read a table. Its header is the first row that holds most of the `expect`ed column names.

    `aliases` maps our column names to the file's. Faults in cells go to `findings`: call `raise_any` after reading.
    """
    aliases = dict(aliases or {})
    wanted = {fold(aliases.get(name, name)) for name in expect}
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        cells, delimiter = read_sheet(path, sheet), ","
    else:
        cells, delimiter = _split(path, wanted)
    source = f"{path}, sheet '{sheet}'" if sheet else str(path)
    if not any(map(any, cells)):
        raise InputError(f"{source}: the table is empty. It needs a header row and data.")
    top = -_header_rank(cells[:HEADER_WITHIN], wanted)[2]
    header = [_clean(cell) for cell in cells[top]]
    table = Table(source, header, [], [], aliases, findings or Findings(), delimiter, decimal)
    for number, raw in enumerate(cells[top + 1 :], start=top + 2):
        row = [_clean(cell) for cell in raw]
        if any(row[len(header) :]):
            fault = f"more cells than the header has. Put quotes around a value that holds '{delimiter}'."
            table.findings.add(f"{source}, row {number}", fault)
        elif any(row) and row != header:
            table.rows.append(row + [""] * (len(header) - len(row)))
            table.row_numbers.append(number)
    return table
