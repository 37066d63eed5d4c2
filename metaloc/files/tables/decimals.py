"""Which mark is the decimal one in a column, where `12.300` could be twelve thousand or twelve."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from metaloc.files.tables.cells import Stored
from metaloc.files.tables.numbers import EITHER_WAY, bare_number, parse_number, shown_decimal

#: Where no cell shows the mark, this many are weighed for hints.
MOST_WEIGHED = 10_000

_OTHER = {".": ",", ",": "."}
#: Without zero, which is often written so among decimals too.
_WHOLE = re.compile("[1-9][0-9]*")


class Doubt(NamedTuple):
    """The cells of a column that can be read in two ways, and what its other cells suggest."""

    texts: list[str]
    #: Other cells are whole numbers, as in 900 and 12.300. Measurements with three decimals hardly ever are.
    is_mixed: bool

    @property
    def mark(self) -> str:
        return self.texts[0][-4]

    @property
    def shows_thousands(self) -> bool:
        """A program that writes 900 for 900.000 would write 12.3 for 12.300."""
        return self.is_mixed and any(text.endswith("0") for text in self.texts)


def _typed(texts: Iterable[str]) -> Iterable[str]:
    """The cells whose reading can depend on the mark."""
    return (
        text for text in texts if ("," in text or "." in text or not text.isascii()) and not isinstance(text, Stored)
    )


def _doubt(texts: list[str], typed: list[str]) -> Doubt | None:
    doubtful = [text for text in map(bare_number, typed[:MOST_WEIGHED]) if EITHER_WAY.fullmatch(text)]
    if not doubtful:
        return None
    return Doubt(doubtful, any(_WHOLE.fullmatch(bare_number(text)) for text in texts[:MOST_WEIGHED]))


def _only_in_range(doubt: Doubt, low: float, high: float) -> str | None:
    """A latitude of 52.100 cannot be in thousands."""
    fitting = [mark for mark in ".," if all(low <= (parse_number(text, mark) or 0) <= high for text in doubt.texts)]
    return fitting[0] if len(fitting) == 1 else None


@dataclass
class DecimalMarks:
    """Settles the mark of each column of a table. It remembers what the columns before it showed."""

    #: The mark that the latest column showed beyond doubt.
    shown: str | None = None
    #: The same for the columns of whole numbers, and the mark that was only guessed for them.
    shown_by_counts: str | None = None
    guessed_for_counts: str | None = None
    has_warned: bool = False

    def settle(
        self,
        texts: list[str],
        stated: str | None,
        delimiter: str,
        limits: tuple[float, float],
        whole: bool,
        note: Callable[[str], None],
    ) -> str | None:
        """The column's decimal mark, or None if the user must be asked. `whole` is for counts, such as of people."""
        typed: list[str] = []
        for text in _typed(texts):
            if mark := shown_decimal(text):
                return self._shown(mark, text, texts, stated, whole, note)
            typed.append(text)
        doubt = _doubt(texts, typed)
        if doubt is None:
            return stated or "."
        if mark := _only_in_range(doubt, *limits) or stated:
            return mark
        return self._for_counts(doubt, delimiter, note) if whole else self._for_amounts(doubt, delimiter, note)

    def _shown(
        self, mark: str, example: str, texts: list[str], stated: str | None, whole: bool, note: Callable[[str], None]
    ) -> str:
        if stated not in (None, mark):
            if stated in map(shown_decimal, _typed(texts)):
                return _OTHER[mark]
            note(f"'{example}' shows that its decimal mark is '{mark}', though `decimal` is '{stated}'.")
        self.shown = mark
        if whole:
            self.shown_by_counts = mark
        return mark

    def _by_the_table(self, delimiter: str) -> str | None:
        """Where commas part the cells, a decimal comma is rare."""
        return self.shown or ("." if delimiter == "," else None)

    def _warn(self, doubt: Doubt, mark: str, why: str, note: Callable[[str], None]) -> str:
        """Once for a table, since a matrix has thousands of columns."""
        if not self.has_warned:
            text = doubt.texts[0]
            taken, other = (f"{parse_number(text, each):g}" for each in (mark, _OTHER[mark]))
            note(f"'{text}' is read as {taken}, {why}. If it means {other}, set `decimal` to \"{_OTHER[mark]}\".")
        self.has_warned = True
        return mark

    def _for_amounts(self, doubt: Doubt, delimiter: str, note: Callable[[str], None]) -> str | None:
        mark = self._by_the_table(delimiter) or ("." if delimiter != ";" and doubt.mark == "." else None)
        if mark == doubt.mark and doubt.shows_thousands:
            return self._warn(doubt, mark, "though other cells are whole numbers", note)
        return mark

    def _for_counts(self, doubt: Doubt, delimiter: str, note: Callable[[str], None]) -> str | None:
        usual, as_thousands = self._by_the_table(delimiter), _OTHER[doubt.mark]
        if self.shown_by_counts:
            return self.shown_by_counts
        if usual == as_thousands:
            return usual
        if doubt.shows_thousands and self.guessed_for_counts != doubt.mark:
            self.guessed_for_counts = as_thousands
            return self._warn(doubt, as_thousands, "since the column counts in whole numbers", note)
        if self.guessed_for_counts == as_thousands:
            return as_thousands
        if usual is None or doubt.shows_thousands or (doubt.is_mixed and delimiter != ","):
            return None
        self.guessed_for_counts = usual
        return self._warn(doubt, usual, "though counts are usually whole numbers", note)
