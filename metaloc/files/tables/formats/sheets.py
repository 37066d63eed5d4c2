"""What the readers of workbooks share."""

import datetime
from collections.abc import Mapping
from typing import Any

from metaloc.errors import some_of
from metaloc.files.tables.cells import Stored
from metaloc.files.tables.formats.content import Content, Note

MOST_CELLS = 20_000_000

#: Top, left, bottom and right, counted from 0.
Span = tuple[int, int, int, int]


def value_text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    return Stored(int(value) if float(value).is_integer() else repr(value))


def choose_sheet(content: Content, is_visible: Mapping[str, bool], note: Note) -> str:
    """The named sheet, or the first visible one."""
    names = list(is_visible)
    if content.wanted is not None or len(names) < 2:
        return content.choose(names, "sheet")
    chosen = next(filter(is_visible.get, names), names[0])
    others = content.listed(name for name in names if name != chosen)
    note(f"the first visible sheet, '{chosen}', is read. `sheet` can name another: {others}.")
    return chosen


def check_size(cells: int, content: Content) -> None:
    if cells > MOST_CELLS:
        raise content.error(f"more than the limit of {MOST_CELLS:,} cells.")


def fill_merged(rows: list[list[str]], spans: list[Span], note: Note) -> None:
    """Each cell of a merged range gets its value, unless the range stands alone in its row, as a title does."""
    from openpyxl.utils import get_column_letter

    filled = []
    for top, left, bottom, right in spans:
        first = rows[top] if top < len(rows) else []
        if any(first[left : left + 1]) and sum(map(bool, first)) > 1:
            for row in rows[top : bottom + 1]:
                row[left : right + 1] = [first[left]] * len(row[left : right + 1])
            filled.append(f"{get_column_letter(left + 1)}{top + 1}:{get_column_letter(right + 1)}{bottom + 1}")
    if filled:
        note(f"each of the merged cells gets their value ({some_of(filled)}).")
