"""Where a table lies among its titles, second headers and footnotes."""

import re
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from metaloc.files.tables.cells import Uncomputed, is_infinite, is_missing, is_suppressed
from metaloc.files.tables.numbers import is_number
from metaloc.files.text import fold

HEADER_WITHIN, FOOTNOTES_WITHIN, MOST_SUBHEADS = 100, 200, 3
#: Text of this many words, and of more than any id has, is a sentence.
SENTENCE = 4
#: Text of this many characters may describe a column.
DESCRIPTION = 15

#: Text that begins so is a note, whatever else stands in its row.
_NOTE_WORD = re.compile(
    r"(data )?(sources?|notes?|footnotes?|quellen?|fuente|bron|symbols?|legend) ?\d*:|(foot)?notes$"
    r"|(crown )?copyright\b|\u00a9|[-_`]{3}",
    re.IGNORECASE,
)
#: A footnote's mark, which a name may have too.
_NOTE_MARK = re.compile(r"([*\u2020\u2021#]+|[\[(]?\w{1,2}[\])]) ?\w")

Row = Sequence[str]


def _never(text: str) -> bool:
    return False


@dataclass(frozen=True)
class Expected:
    """What the caller knows of a table. Names are folded."""

    names: frozenset[str]
    #: The columns that hold numbers.
    numeric: frozenset[str] = frozenset()
    #: Whether a text is one that may head a further column of numbers, such as a period.
    is_label: Callable[[str], bool] = _never
    #: Whether a text is the id of something, and so shows its row to be data.
    is_id: Callable[[str], bool] = _never
    #: A row with fewer of the names is no header by that alone.
    least_names: int = 1

    def names_in(self, row: Row) -> int:
        return len(self.names.intersection(fold(cell) for cell in row if len(cell) < 1000))

    def labels_in(self, row: Row) -> int:
        return sum(self.is_label(cell) for cell in {cell.strip() for cell in row} if cell)

    def holds_numbers(self, heading: str) -> bool:
        return fold(heading) in self.numeric or self.is_label(heading)


def _extent(row: Row) -> int:
    return max((position + 1 for position, cell in enumerate(row) if cell), default=0)


def lacks_a_corner(rows: Sequence[Row], top: int) -> bool:
    """R leaves out the heading of its row names, so that every row is one cell longer than the header."""
    below = [row for row in rows[top + 1 :] if _extent(row) > 1]
    return bool(below) and _extent(rows[top]) == len(rows[top]) and all(len(row) == len(rows[top]) + 1 for row in below)


def find_header(rows: Sequence[Row], expected: Expected) -> int | None:
    """The first row with most of the names. Without names, the first that spans the table and stands above all data.

    Labels alone never choose between rows, since a row of whole numbers can hold more of them than the header.
    """
    named = [index for index, row in enumerate(rows) if expected.names_in(row) >= expected.least_names]
    if named:
        return max(
            named, key=lambda at: (expected.names_in(rows[at]) + expected.labels_in(rows[at]), _extent(rows[at]) > 1)
        )
    wide = [index for index, row in enumerate(rows) if _extent(row) > 1]
    if not wide:
        return next((index for index, row in enumerate(rows) if any(row)), None)
    spanning = []
    for index in range(wide[-1] + 1):
        row, below = rows[index], [_extent(rows[each]) for each in wide if each > index]
        if row and expected.is_id(row[0]) and lacks_a_corner(rows, index):
            return index
        if index in wide and expected.is_id(row[0]) and not expected.names_in(row):
            break
        if index in wide and _extent(row) >= statistics.median_low(below or [0]):
            if expected.labels_in(row if expected.names_in(row) else row[1:]):
                return index
            spanning.append(index)
    return spanning[0] if spanning else None


def joined_header(upper: Row, lower: Row, expected: Expected) -> list[str] | None:
    """Where a heading spans several columns and the row below names each: the one header that they make."""
    own = [cell for cell, above in zip(lower, upper, strict=False) if cell and cell != above]
    first = next((position for position, cell in enumerate(upper) if cell), 0)
    is_open_below = first < len(lower) and lower[first] in ("", upper[first])
    if not (is_open_below and any(map(expected.holds_numbers, own))):
        return None
    if any(is_number(cell) and not expected.is_label(cell) for cell in own) or expected.labels_in(upper):
        return None
    padded = [*upper, *[""] * (len(lower) - len(upper))]
    below = [*lower, *[""] * (len(upper) - len(lower))]
    return [
        cell if expected.holds_numbers(cell) or not above else above for above, cell in zip(padded, below, strict=True)
    ]


def _shape(text: str) -> str:
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", text))


def _is_like_the_ids(row: Row, data: Sequence[Row]) -> bool:
    """Whether its first text is a code of the kind that the data have in that column."""
    position, text = next(((position, cell) for position, cell in enumerate(row) if cell), (0, ""))
    return "9" in _shape(text) and any(_shape(other[position]) == _shape(text) for other in data)


def _is_value(cell: str) -> bool:
    if isinstance(cell, Uncomputed):
        return True
    return bool(cell) and (is_number(cell) or is_missing(cell) or is_suppressed(cell) or is_infinite(cell))


def _described_columns(header: Row, rows: Sequence[Row], expected: Expected) -> list[int]:
    """Columns that the caller does not read, with a long text above numbers alone."""
    return [
        position
        for position, heading in enumerate(header)
        if len(rows) > 2
        and fold(heading) not in expected.names
        and len(rows[0][position]) >= DESCRIPTION
        and all(_is_value(row[position]) for row in rows[1:])
    ]


def count_subheads(header: Row, rows: Sequence[Row], expected: Expected) -> int:
    """How many of the first rows describe the columns, with words where the rows below have numbers."""
    if len(header) > 2 and not header[0] and not expected.holds_numbers(header[1]):  # an index, which tells nothing
        header, rows = header[1:], [row[1:] for row in rows]
    numeric = [position for position, heading in enumerate(header) if expected.holds_numbers(heading)]
    numeric = numeric or _described_columns(header, rows, expected)
    first = next((index for index, row in enumerate(rows) if any(_is_value(row[at]) for at in numeric)), 0)
    for row in rows[:first]:
        words = [row[at] for at in numeric if row[at]]
        labels = [cell for position, cell in enumerate(row) if cell and position not in numeric]
        is_described = any(re.search(r"[^\W\d]{2}", word) or not re.search(r"\d", word) for word in words)
        is_index_name = not words and len(labels) == 1 and fold(labels[0]) in expected.names
        if any(map(expected.is_id, labels)) or _is_like_the_ids(row, rows[first:]):
            return 0
        if not (is_described or is_index_name or not labels):
            return 0
    return first if first <= MOST_SUBHEADS else 0


def _first_text(row: Row) -> str:
    return next(cell for cell in row if cell)


def _could_be_a_note(row: Row, numeric: list[int], expected: Expected) -> bool:
    text, cells = _first_text(row), [cell for cell in row if cell]
    if expected.is_id(text):
        return False
    if _NOTE_WORD.match(text):
        return True
    if len(cells) == 1:
        return not is_number(text)
    if any(is_number(row[position]) for position in numeric):
        return False
    is_numbered = is_number(text) and len(text) < 3 and all(len(cell.split()) >= SENTENCE for cell in cells[1:])
    is_cut_by_commas = bool(numeric) and len(" ".join(cells).split()) >= 2 * SENTENCE
    return is_numbered or is_cut_by_commas


def count_footnotes(header: Row, rows: Sequence[Row], numbers: Sequence[int], expected: Expected) -> int:
    """How many of these last rows are notes. A row that only lacks its numbers stays, and is reported as a fault."""
    numeric = [position for position, heading in enumerate(header) if expected.holds_numbers(heading)]
    start = len(rows)
    while start > 1 and _could_be_a_note(rows[start - 1], numeric, expected):
        start -= 1
    for index in range(start, len(rows)):
        row, data = rows[index], rows[:index]
        text, position = _first_text(row), list(row).index(_first_text(row))
        is_apart = numbers[index] > numbers[index - 1] + 1
        is_sentence = len(text.split()) >= max(SENTENCE, *(len(other[position].split()) + 1 for other in data))
        is_prose = is_sentence or bool(_NOTE_MARK.match(text))
        # Where no number is due, a lone text is a whole row of data, so it takes both signs.
        seems_a_note = (is_apart or is_prose) if numeric else (is_apart and is_prose)
        if _NOTE_WORD.match(text) or (seems_a_note and not _is_like_the_ids(row, data)):
            return len(rows) - index
    return 0
