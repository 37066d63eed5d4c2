"""The cells of one sheet of an .xlsx workbook, as text."""

import io
import re
import warnings
from typing import Any

from metaloc.errors import InputError
from metaloc.files.tables.cells import Stored, Uncomputed
from metaloc.files.tables.formats.content import Content, Note, check_unpacked_size, open_zip
from metaloc.files.tables.formats.sheets import check_size, choose_sheet, fill_merged, value_text

_STALE = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")


def _unescaped(text: str) -> str:
    """The format writes a character that XML cannot hold by its code, such as `_x000D_` for a carriage return."""
    from openpyxl.utils.escape import unescape

    whole = unescape(text).encode("utf-16", "surrogatepass").decode("utf-16", "replace")  # an emoji has two codes
    return str(re.sub(r"\r\n?", "\n", whole).replace("\0", ""))


def _text(cell: Any) -> str:
    text = value_text(cell.value)
    if not isinstance(text, Stored):
        return _unescaped(text) if "_x" in text else text
    padded = float(cell.value).is_integer() and re.fullmatch("0+", cell.number_format or "")
    return Stored(text.zfill(len(padded[0]))) if padded else text


def _cells(computed: Any, written: Any, content: Content, is_stale: bool) -> list[list[str]]:
    """A program that cannot compute stores nothing for a formula, or stores 0 and marks the workbook as stale."""
    rows, count = [], 0
    for each in (computed, written):
        each.reset_dimensions()
    for values, formulas in zip(computed.iter_rows(), written.iter_rows(), strict=True):
        count += len(values) + 1
        check_size(count, content)
        rows.append([_text(cell) for cell in values])
        for position, (cell, formula) in enumerate(zip(values, formulas, strict=True)):
            is_unknown = (cell.value is None and cell.data_type == "n") or (is_stale and cell.value == 0)
            if formula.data_type == "f" and is_unknown:
                rows[-1][position] = Uncomputed(formula.coordinate)
    width = max(map(len, rows), default=0)
    check_size(width * len(rows), content)
    return [row + [""] * (width - len(row)) for row in rows]


def _read(content: Content, note: Note) -> list[list[str]]:
    import openpyxl
    from openpyxl.utils import range_boundaries

    archive, data = open_zip(content), content.read()
    check_unpacked_size(content.place, archive.infolist())
    books = [openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=each) for each in (True, False)]
    name = choose_sheet(content, {each.title: each.sheet_state == "visible" for each in books[0].worksheets}, note)
    # openpyxl reads no merges in this mode, and takes every workbook for stale.
    settings = b"".join(archive.read(part) for part in archive.namelist() if part.endswith("/workbook.xml"))
    rows = _cells(books[0][name], books[1][name], content, bool(_STALE.search(settings)))
    merged = (range_boundaries(each.decode()) for each in _MERGED.findall(archive.read(books[0][name]._worksheet_path)))
    fill_merged(rows, [(top - 1, left - 1, bottom - 1, right - 1) for left, top, right, bottom in merged], note)
    return rows


def read_xlsx(content: Content, note: Note) -> list[list[str]]:
    """The named sheet, or the first visible one. All its rows have the same length."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            return _read(content, note)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in the zip, XML or openpyxl layer, each in its own way
        raise content.error(f"not a readable workbook ({error}). Save it again as .xlsx or CSV.") from None
