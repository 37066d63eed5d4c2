"""Tables as the sheets of one .xlsx workbook."""

import datetime
import io
import math
import numbers
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from metaloc.files.writing import header_of, write_bytes

Rows = Sequence[Mapping[str, object]]

#: Excel's limits: the rows of a sheet below its header, its columns, a cell's characters, and those of a sheet's name.
MOST_ROWS, MOST_COLUMNS, LONGEST_TEXT, LONGEST_NAME = 1_048_575, 16_384, 32_767, 31
#: A column is as wide as its first rows need, within these bounds.
ROWS_MEASURED, NARROWEST, WIDEST = 200, 8, 70
#: A fixed date, so that the same tables give the same bytes.
CREATED = datetime.datetime(2000, 1, 1)


def _sheet_name(title: str, taken: set[str]) -> str:
    """The nearest name that Excel allows, with a number if it is among those `taken`. It adds the name to them."""
    base = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", title)[:LONGEST_NAME].strip("' ") or "Sheet"
    name, number = base, 1
    while name.lower() in taken:
        number += 1
        name = f"{base[: LONGEST_NAME - len(str(number)) - 1]} {number}"
    taken.add(name.lower())
    return name


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    text = text.encode("utf-8", "backslashreplace").decode()
    text = text if len(text) <= LONGEST_TEXT else f"{text[: LONGEST_TEXT - 1]}…"
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own markup of rich text
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


def _width(heading: str, values: Sequence[object]) -> int:
    """A heading needs room for the button of its filter."""
    texts = (f"{value:,.2f}" if isinstance(value, float) else str(value) for value in values if value is not None)
    return min(WIDEST, max(NARROWEST, len(heading) + 4, *(len(text) + 2 for text in texts)))


def _fill(sheet: Any, header: Sequence[str], rows: Rows, styles: Mapping[str, Any]) -> None:
    for column, key in enumerate(header):
        sheet.set_column(column, column, _width(key, [row.get(key) for row in rows[:ROWS_MEASURED]]))
        _write_text(sheet, 0, column, key, styles["heading"])
    for line, row in enumerate(rows, 1):
        for column, value in enumerate(map(row.get, header)):
            if isinstance(value, bool):
                sheet.write_boolean(line, column, value)
            elif isinstance(value, float | numbers.Real) and math.isfinite(value):
                sheet.write_number(line, column, value)
            elif value is not None and value != "" and value == value:  # NaN is an empty cell
                _write_text(sheet, line, column, str(value), styles["text"])
    if header:
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(rows), len(header) - 1)


def write_xlsx(path: Path, tables: Mapping[str, Rows]) -> None:
    """Write a sheet for each table, atomically. The header has every key of its rows, in order of appearance.

    Text stays text, whatever it looks like: it never becomes a formula, a link, a number or a date. A table that is
    too large for one sheet goes on in further ones.
    """
    import xlsxwriter

    buffer, taken = io.BytesIO(), {"history"}  # Excel keeps that name for itself
    with xlsxwriter.Workbook(buffer, {"constant_memory": True, "use_zip64": True}) as book:
        book.set_properties({"created": CREATED})
        # The format "@" keeps a cell text even after someone has edited it.
        styles = {"heading": book.add_format({"bold": True, "bottom": 1}), "text": book.add_format({"num_format": "@"})}
        for title, rows in tables.items():
            header = header_of(rows)
            for left in range(0, len(header) or 1, MOST_COLUMNS):
                for top in range(0, len(rows) or 1, MOST_ROWS):
                    sheet = book.add_worksheet(_sheet_name(title, taken))
                    _fill(sheet, header[left : left + MOST_COLUMNS], rows[top : top + MOST_ROWS], styles)
    write_bytes(path, buffer.getvalue())
