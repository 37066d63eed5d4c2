"""The cells of one sheet of an .xlsx workbook, as text."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from metaloc.errors import InputError, did_you_mean, some_of
from metaloc.files.tables.cells import Stored, Uncomputed
from metaloc.files.text import MOST_FILE_BYTES, fold, read_bytes

MOST_CELLS = 20_000_000

_STALE = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")

Note = Callable[[str], None]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    if not float(value).is_integer():
        return Stored(repr(value))
    padded = re.fullmatch("0+", cell.number_format or "")
    return Stored(str(int(value)).zfill(len(padded[0]) if padded else 0))


def _choose(book: Any, path: Path, sheet: str | None, note: Note) -> Any:
    sheets = {fold(each.title): each for each in book.worksheets}
    if sheet is not None:
        if fold(sheet) not in sheets:
            raise InputError(f"{path}: no sheet named '{sheet}'. {did_you_mean(sheet, book.sheetnames)}")
        return sheets[fold(sheet)]
    chosen = next((each for each in book.worksheets if each.sheet_state == "visible"), book.worksheets[0])
    if others := [each.title for each in book.worksheets if each is not chosen]:
        note(f"the first visible sheet, '{chosen.title}', is read. `sheet` can name another: {', '.join(others)}.")
    return chosen


def _check_size(cells: int, path: Path) -> None:
    if cells > MOST_CELLS:
        raise InputError(f"{path}: more than the limit of {MOST_CELLS:,} cells.")


def _cells(computed: Any, written: Any, path: Path, is_stale: bool) -> list[list[str]]:
    """A program that cannot compute stores nothing for a formula, or stores 0 and marks the workbook as stale."""
    rows, count = [], 0
    for each in (computed, written):
        each.reset_dimensions()
    for values, formulas in zip(computed.iter_rows(), written.iter_rows(), strict=True):
        count += len(values) + 1
        _check_size(count, path)
        rows.append([_text(cell) for cell in values])
        for position, (cell, formula) in enumerate(zip(values, formulas, strict=True)):
            is_unknown = (cell.value is None and cell.data_type == "n") or (is_stale and cell.value == 0)
            if formula.data_type == "f" and is_unknown:
                rows[-1][position] = Uncomputed(formula.coordinate)
    width = max(map(len, rows), default=0)
    _check_size(width * len(rows), path)
    return [row + [""] * (width - len(row)) for row in rows]


def _fill_merged(rows: list[list[str]], ranges: list[str], note: Note) -> None:
    """Each cell of a merged range gets its value, unless the range stands alone in its row, as a title does."""
    from openpyxl.utils import range_boundaries

    filled = []
    for cells in ranges:
        left, top, right, bottom = range_boundaries(cells)
        first = rows[top - 1] if top <= len(rows) else []
        if any(first[left - 1 : left]) and sum(map(bool, first)) > 1:
            for row in rows[top - 1 : bottom]:
                row[left - 1 : right] = [first[left - 1]] * len(row[left - 1 : right])
            filled.append(cells)
    if filled:
        note(f"each of the merged cells gets their value ({some_of(filled)}).")


def _read(data: bytes, path: Path, sheet: str | None, note: Note) -> list[list[str]]:
    import openpyxl

    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > MOST_FILE_BYTES:
        raise InputError(f"{path}: unpacks to more than the limit of {MOST_FILE_BYTES // 2**20} MB.")
    books = [openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=each) for each in (True, False)]
    chosen = _choose(books[0], path, sheet, note)
    # openpyxl reads no merges in this mode, and takes every workbook for stale.
    settings = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("/workbook.xml"))
    rows = _cells(chosen, books[1][chosen.title], path, bool(_STALE.search(settings)))
    _fill_merged(rows, [each.decode() for each in _MERGED.findall(archive.read(chosen._worksheet_path))], note)
    return rows


def read_sheet(path: Path, sheet: str | None, note: Note) -> list[list[str]]:
    """The named sheet, or the first visible one. All its rows have the same length."""
    data = read_bytes(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            return _read(data, path, sheet, note)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in the zip, XML or openpyxl layer, each in its own way
        raise InputError(f"{path}: not a readable workbook ({error}). Save it again as .xlsx or CSV.") from None
