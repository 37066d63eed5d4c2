"""The rows of a text file, whichever character parts its cells."""

import csv
import io
import itertools
from collections.abc import Iterator

from metaloc.errors import InputError
from metaloc.files.tables.formats.eurostat import is_packed
from metaloc.files.tables.structure import HEADER_WITHIN, Expected
from metaloc.files.text import MOST_FILE_BYTES

MOST_ROWS = 20_000_000
DELIMITERS = ",;\t|"
#: Lines are cut from blocks of this many characters, since a StringIO takes four bytes for each.
BLOCK = 2**20
#: A quote that never closes would silently swallow the rows below it, and this last line with them.
_LAST_LINE = "\x1aend"


def _lines(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + BLOCK) + 1 or len(text)
        yield from io.StringIO(text[start:end] if text[end - 1] == "\n" else text[start:end] + "\n")
        start = end


def find_delimiter(text: str, expected: Expected) -> str:
    """The one that shows most of the expected words in a row, and then most rows of that row's length."""
    lines = [line[:100_000] for line in itertools.islice(_lines(text), HEADER_WITHIN)]
    for delimiter in "\t;":
        if any(is_packed(line.partition(delimiter)[0]) for line in lines):
            return delimiter

    def fit(delimiter: str) -> tuple[int, int, int, int]:
        rows = [next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in lines]
        lengths = [len(row) for row in rows if len(row) > 1]
        fits = [(expected.names_in(row), expected.labels_in(row), lengths.count(len(row)), len(row)) for row in rows]
        return max(fits, default=(0, 0, 0, 0))

    return max(DELIMITERS, key=fit)


def quotes_each_row(text: str) -> bool:
    """Whether the first lines all begin with a quote, so that no cell can have spilled into the next."""
    return all(line.startswith('"') for line in itertools.islice(_lines(text), 3))


def split_rows(text: str, delimiter: str, place: str) -> Iterator[list[str]]:
    if text.count("\n") > MOST_ROWS:
        raise InputError(f"{place}: more than the limit of {MOST_ROWS:,} rows.")
    csv.field_size_limit(max(csv.field_size_limit(), MOST_FILE_BYTES))  # a boundary can fill megabytes
    reader = csv.reader(itertools.chain(_lines(text), [_LAST_LINE]), delimiter=delimiter, skipinitialspace=True)
    count = 0
    try:
        row = next(reader)
        for following in reader:
            yield row
            row, count = following, count + 1
    except csv.Error as error:
        raise InputError(f"{place}, line {reader.line_num}: broken CSV: {error}. Check the quotes.") from None
    if row != [_LAST_LINE]:
        raise InputError(f"{place}, row {count + 1}: a quote is never closed. Check the quotes.")
