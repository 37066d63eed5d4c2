"""From a file to a Table, with a note on everything that was left out or guessed."""

import array
import contextlib
import gc
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from metaloc.errors import Findings, InputError
from metaloc.files.tables import structure
from metaloc.files.tables.cells import MISSING, clean, is_missing
from metaloc.files.tables.formats import delimited, eurostat
from metaloc.files.tables.formats.content import Content, Note, open_content
from metaloc.files.tables.formats.geopackage import read_geopackage
from metaloc.files.tables.formats.json_layers import read_json_layer
from metaloc.files.tables.formats.kinds import Kind, kind_of
from metaloc.files.tables.formats.kml import read_kml
from metaloc.files.tables.formats.layers import Layer
from metaloc.files.tables.formats.parquet import read_parquet
from metaloc.files.tables.formats.shapefile import read_shapefile
from metaloc.files.tables.formats.xls_ods import read_xls_or_ods
from metaloc.files.tables.formats.xlsx import read_xlsx
from metaloc.files.tables.packed import PackedRows
from metaloc.files.tables.structure import Expected
from metaloc.files.tables.table import Table
from metaloc.files.text import fold
from metaloc.files.text.decoding import as_text

#: Rows are taken in batches that fit the processor's cache.
BATCH_CELLS, LEAST_BATCH_ROWS = 6000, 50
#: The rows of a larger text file stay packed.
MOST_LISTED_CELLS = 1_000_000


def _cleaned(column: Sequence[str], is_text: bool) -> list[str]:
    joined = "".join(column)
    return list(map(str.strip if is_text and joined.isascii() and "'" not in joined else clean, column))


def _take_header(table: Table, head: list[list[str]], stated: int | None, expected: Expected, is_safe: bool) -> None:
    """`is_safe` says that a row cannot be too long by accident."""
    if not any(map(any, head)):
        raise InputError(f"{table.source}: the table is empty. It needs a header row and data.")
    top = structure.find_header(head, expected) if stated is None else stated - 1
    if top is None:
        raise InputError(f"{table.source}: no header stands above the data. Add one, or state its row with `header`.")
    if top >= len(head) or not any(head[top]):
        raise InputError(f"{table.source}: row {top + 1} is empty, so it cannot be the header. Correct `header`.")
    table.header, table.header_row = head[top], top + 1
    if above := [number for number, row in enumerate(head[:top], 1) if any(row)]:
        first = next(cell for cell in head[above[0] - 1] if cell)
        table.note(f"{table.rows_text(above)} above the header left out ('{first:.40}').", warn=stated is None)
    if (is_safe or expected.is_id(head[top][0])) and structure.lacks_a_corner(head, top):
        table.header = ["", *table.header]
        table.note("the header is one cell short, so the first column is taken to have no name.")
    elif top + 1 < len(head) and (joined := structure.joined_header(head[top], head[top + 1], expected)):
        table.header, table.header_row = joined, top + 2
        table.note(f"rows {top + 1} and {top + 2} are read as one header.")


@contextlib.contextmanager
def _without_collecting() -> Iterator[None]:
    """Millions of short-lived rows would set off Python's collector of cycles again and again, to find nothing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _is_all_missing(row: list[str], header: list[str], expected: Expected) -> bool:
    """R writes NA in every cell of an empty row. But NA is also the code of Naples, beside other cells or none."""
    if len(row) < 2 or not all(map(is_missing, row)) or expected.is_id(row[0]):
        return False
    return not row[0].isalpha() or all(cell == row[0] for cell, heading in zip(row, header, strict=True) if heading)


def _idle_rows(columns: list[list[str]], header: list[str], expected: Expected) -> dict[int, bool]:
    """By position, the rows that hold no data, and whether they have any text."""
    if header[0] not in columns[0] and MISSING.isdisjoint(map(str.lower, columns[0])):
        return {}
    suspects = [at for at, text in enumerate(columns[0]) if text == header[0] or is_missing(text)]
    rows = {at: [column[at] for column in columns] for at in suspects}
    return {
        at: any(row)
        for at, row in rows.items()
        if row == header or not any(row) or _is_all_missing(row, header, expected)
    }


def _take_rows(table: Table, rows: Iterator[list[str]], is_text: bool, expected: Expected) -> set[int]:
    """Fill the table, but for empty rows and repeats of the header. Returns the rows that have too many cells."""
    width, first = len(table.header), table.header_row + 1
    packed, listed, numbers = PackedRows(), list[list[str]](), array.array("q")
    too_long, noted = set(), []
    while batch := list(itertools.islice(rows, max(LEAST_BATCH_ROWS, BATCH_CELLS // width))):
        if set(map(len, batch)) != {width}:
            too_long |= {first + at for at, row in enumerate(batch) if any(map(clean, row[width:]))}
            batch = [row[:width] + [""] * (width - len(row)) for row in batch]
        columns = [_cleaned(column, is_text) for column in zip(*batch, strict=True)]
        own_numbers: Iterable[int] = range(first, first + len(batch))
        if idle := _idle_rows(columns, table.header, expected):
            noted += [first + at for at, has_text in idle.items() if has_text]
            is_kept = [at not in idle for at in range(len(batch))]
            columns = [list(itertools.compress(column, is_kept)) for column in columns]
            own_numbers = itertools.compress(own_numbers, is_kept)
        numbers.extend(own_numbers)
        if is_text:
            packed.add(columns)
        else:
            listed += map(list, zip(*columns, strict=True))
        first += len(batch)
    if len(packed) * width > MOST_LISTED_CELLS:
        table.rows, table.row_numbers = packed, numbers
    else:
        listed += map(list, zip(*map(packed.column, range(width)), strict=True))
        table.rows, table.row_numbers = listed, numbers.tolist()
    if noted:
        table.note(f"{table.rows_text(noted)} left out, as a repeat of the header or with every cell missing.")
    return too_long


def _trim(table: Table, expected: Expected) -> None:
    positions = np.arange(len(table))
    if count := structure.count_subheads(table.header, table.rows[: structure.HEADER_WITHIN], expected):
        table.subheads = list(table.rows[:count])
        table.leave_out(positions < count, "as a second header")
    last = slice(-structure.FOOTNOTES_WITHIN, None)
    if count := structure.count_footnotes(table.header, table.rows[last], table.row_numbers[last], expected):
        table.leave_out(np.arange(len(table)) >= len(table) - count, "as footnotes")


def _read_layer(content: Content, kind: Kind, encoding: str | None, note: Note) -> Layer:
    if kind == "json":
        return read_json_layer(content, encoding, note)
    if kind == "kml":
        return read_kml(content, note)
    if kind == "parquet":
        return read_parquet(content)
    if kind == "geopackage":
        return read_geopackage(content)
    return read_shapefile(content, kind == "shapefile", encoding, note)


def _take_layer(table: Table, layer: Layer) -> None:
    table.header, table.rows, table.crs = layer
    if not table.header:
        raise InputError(f"{table.source}: the table is empty. It needs columns and data.")
    table.row_numbers, table.header_row = range(1, len(table) + 1), 0
    if len(table) * len(table.header) <= MOST_LISTED_CELLS:
        table.row_numbers = list(table.row_numbers)


def _take_grid(
    table: Table, content: Content, kind: Kind, header: int | None, expected: Expected, encoding: str | None
) -> None:
    """From a text file or a sheet, where the table may stand among titles and notes."""
    is_text, is_safe = kind == "text", False
    rows: Iterator[list[str]]
    if is_text:
        text = as_text(content.read(), content.place, table.note, encoding)
        table.delimiter = delimited.find_delimiter(text, expected)
        rows, is_safe = delimited.split_rows(text, table.delimiter, content.place), delimited.quotes_each_row(text)
    elif kind == "xlsx":
        rows = iter(read_xlsx(content, table.note))
    else:
        rows = iter(read_xls_or_ods(content, kind == "ods", table.note))
    head = list(itertools.islice(rows, max(structure.HEADER_WITHIN, (header or 0) + 1)))
    if packed := next((row[0] for row in head if row and eurostat.is_packed(row[0])), None):
        head, rows = list(eurostat.unpacked(head, packed)), eurostat.unpacked(rows, packed)
        table.note(f"the first column, '{packed}', is split into its parts.", warn=False)
    _take_header(table, [list(map(clean, row)) for row in head], header, expected, is_safe)
    with _without_collecting():
        too_long = _take_rows(table, itertools.chain(head[table.header_row :], rows), is_text, expected)
    _trim(table, expected)
    for number in sorted(too_long):
        if not table or number <= table.row_numbers[-1]:
            fault = f"more cells than the header has. Put quotes around a value that holds '{table.delimiter}'."
            table.findings.add(f"{table.source}, row {number}", fault)


def read_table(
    path: Path,
    expect: Sequence[str],
    *,
    aliases: Mapping[str, str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    findings: Findings | None = None,
    header: int | None = None,
    numeric: Iterable[str] = (),
    is_label: Callable[[str], bool] = Expected.is_label,
    is_id: Callable[[str], bool] = Expected.is_id,
    least_names: int = 1,
    encoding: str | None = None,
) -> Table:
    """Read a table. Its header is the row numbered `header`, or the first that holds most of the `expect`ed names.

    `aliases` maps our column names to the file's. `sheet` names a sheet, a layer, or a file in a zip archive.
    Without `encoding`, that of the text is detected. Faults in cells go to `findings`: call `raise_any` after reading.

    The rest helps to tell data from titles and notes. `numeric` names the columns of numbers, `is_label` knows the
    other headings of such columns, and `is_id` the texts that only data hold. A row needs `least_names` of the names
    to be the header by them, and otherwise the header is found by its place.
    """
    aliases = dict(aliases or {})
    source = f"{path}, sheet '{sheet}'" if sheet else str(path)
    table = Table(source, [], [], [], aliases, findings or Findings(), decimal=decimal)
    content = open_content(path, sheet, lambda text: table.note(text, warn=False))
    if (kind := kind_of(content)) in ("text", "xlsx", "xls", "ods"):
        names, numeric = (frozenset(fold(aliases.get(name, name)) for name in each) for each in (expect, numeric))
        _take_grid(table, content, kind, header, Expected(names, numeric, is_label, is_id, least_names), encoding)
    else:
        _take_layer(table, _read_layer(content, kind, encoding, table.note))
    return table
