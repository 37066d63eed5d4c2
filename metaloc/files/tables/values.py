"""A column of cells as numbers."""

import contextlib
import itertools
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from metaloc.files.tables.cells import DASHES, Stored, is_infinite, is_missing, is_suppressed
from metaloc.files.tables.numbers import PLAIN, in_ascii, parse_number, shown_decimal, without_currency, without_flag


class _CellError(Exception):
    pass


@dataclass
class NumberReader:
    """`Table.numbers` explains the fields. `one_percent` is None where no percent sign is allowed."""

    low: float
    high: float
    blank: float | None
    one_percent: float | None
    infinite: float | None
    counts: bool
    suppressed: float | None
    notes: list[str] = field(default_factory=list)
    _currency: str = ""

    def read(self, texts: list[str], decimal: str | None, report: Callable[[int, str], None]) -> NDArray[np.float64]:
        """A cell with a fault is reported, and gives 0. Without `decimal`, a cell that depends on it is a fault."""
        is_plain = np.fromiter(map(bool, map(PLAIN[decimal].fullmatch, texts)), bool, len(texts))
        plain = itertools.compress(texts, is_plain.tobytes())
        values = np.zeros(len(texts))
        values[is_plain] = np.fromiter(
            map(float, (t.replace(",", ".") for t in plain) if decimal == "," else plain), float
        )
        is_plain &= (self.low <= values) & (values <= self.high)
        known: dict[tuple[str, type], float] = {}
        for row in map(int, np.flatnonzero(~is_plain)):
            key = (texts[row], type(texts[row]))
            try:
                values[row] = known[key] if key in known else known.setdefault(key, self._value(key[0], decimal))
            except _CellError as fault:
                values[row] = 0
                report(row, str(fault))
        return values

    def _value(self, written: str, decimal: str | None) -> float:
        with contextlib.suppress(LookupError):
            return self._word(in_ascii(written))
        text, currency = without_currency(self._unflagged(in_ascii(written)))
        self._currency = self._currency or currency
        if currency and currency != self._currency:
            raise _CellError(f"'{written}' is in another currency than {self._currency} above. Use one throughout.")
        if currency and text in DASHES:  # how accountants write nothing
            return 0.0
        if self.one_percent is not None and text.endswith("%"):
            value = _number(text[:-1].strip(), decimal) / (1 / self.one_percent)
        else:
            value = float(written) if isinstance(written, Stored) else _number(text, decimal)
        if not self.low <= value <= self.high:
            allowed = (
                f"between {self.low:g} and {self.high:g}" if self.low < 0 or value > 0 else f"{self.low:g} or more"
            )
            hint = "" if self.one_percent is None else " Write three percent as 0.03 or 3%."
            raise _CellError(f"{written} is out of range. It must be {allowed}.{hint}")
        return value

    def _unflagged(self, text: str) -> str:
        """Only counts have flags. After another number, a letter may be its unit."""
        number, flag = without_flag(text) if self.counts else (text, "")
        if flag:
            self.notes.append(f"the flag '{flag}' behind a number is ignored.")
        return number

    def _word(self, text: str) -> float:
        """The value of a word or a mark. Raises LookupError for any other text."""
        if self.counts and text in DASHES:
            self.notes.append("a dash is read as 0.")
            return 0.0
        if self.counts and is_suppressed(text):
            if self.suppressed is None:
                raise _CellError(
                    f"'{text}' marks a suppressed count. Say what such cells count as with the table's option "
                    "`suppressed`, as in `suppressed: 2`."
                )
            self.notes.append(f"'{text}' is read as {self.suppressed:g}, as `suppressed` says.")
            return self.suppressed
        if self.blank is not None and is_missing(text):
            if text in DASHES:
                self.notes.append("a dash is read as an empty cell. Write 0 if you mean that.")
            return self.blank
        if self.infinite is not None and is_infinite(text) and not (text.startswith("-") and self.low >= 0):
            return self.infinite
        raise LookupError


def _number(text: str, decimal: str | None) -> float:
    value = parse_number(text, decimal or ".")
    if value is None and text.endswith("%"):
        raise _CellError(f"'{text:.40}' is not a number but a percentage. Give the amount itself.")
    if value is None:
        other_mark = f" with '{decimal}' as the decimal mark, which this column uses" if shown_decimal(text) else ""
        raise _CellError(f"'{text:.40}' is not a number{other_mark}." if text else "empty. Give a number.")
    if decimal is None and (other := parse_number(text, ",")) not in (value, None):
        raise _CellError(
            f"'{text}' could be {value:g} or {other:g}, and no other cell shows the decimal mark. Set `decimal` to "
            f'"." for {value:g} or to "," for {other:g}, or save the table without thousands separators.'
        )
    return value
