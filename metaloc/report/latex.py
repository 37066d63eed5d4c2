"""A table as LaTeX that fits the page of the class `article`, at 10 to 12 points, and needs no package.

A small table is one plain `tabular`. A larger one is set in a smaller type, with long texts broken into lines. If that
is not enough, it is cut into several `tabular`s. Each repeats the header and the columns that name the rows.

LaTeX is not run here, so widths are estimated. Their unit is the width of a digit.
"""

import textwrap
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from metaloc.text_tables import TextTable

#: The cells that stand out, each as the index of its row and the name of its column.
Bold = Collection[tuple[int, str]]

_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "[": "{[}",
        "*": "{*}",
        "ρ": r"$\rho$",
    }
)
_WIDTHS = (
    dict.fromkeys("0123456789acegoz$/*{}", 1.0)
    | dict.fromkeys("bdhknpquvxy", 1.12)
    | dict.fromkeys(" .,:;'!-_()[]fijlrstI", 0.8)
    | dict.fromkeys("MW", 2.1)
)
OTHER_WIDTH, BOLD_FACTOR = 1.7, 1.16
#: The width of the page and the space between two columns, in the usual type and in the small one.
PLAIN_WIDTH, PLAIN_GAP = 62.0, 2.4
SMALL_WIDTH, SMALL_GAP = 76.0, 1.9
#: The lines of one `tabular`, which leave room for a caption.
PLAIN_LINES, SMALL_LINES = 34, 40
#: In the small type, a text is broken at this width. A heading is broken at its column's width, or at least at this.
TEXT_WIDTH, LEAST_HEADING_WIDTH = 34.0, 12.0


class _Cell(NamedTuple):
    lines: list[str]
    is_bold: bool = False

    @property
    def width(self) -> float:
        widest = max(sum(_WIDTHS.get(character, OTHER_WIDTH) for character in line) for line in self.lines)
        return widest * (BOLD_FACTOR if self.is_bold else 1.0)

    def broken(self, width: float) -> "_Cell":
        cell, characters = self, int(width / min(_WIDTHS.values()))
        while cell.width > width:
            cell = self._replace(lines=textwrap.wrap(self.lines[0], characters) or [""])
            characters -= 1
        return cell

    def code(self, alignment: str) -> str:
        lines = [line.translate(_ESCAPES) for line in self.lines]
        text = r" \\ ".join(rf"\textbf{{{line}}}" if self.is_bold else line for line in lines)
        return text if len(lines) == 1 else rf"\begin{{tabular}}[t]{{@{{}}{alignment}@{{}}}}{text}\end{{tabular}}"


class _Column(NamedTuple):
    is_numeric: bool
    #: The heading, and then a cell for each row.
    cells: list[_Cell]

    @property
    def width(self) -> float:
        return max(cell.width for cell in self.cells)

    @property
    def alignment(self) -> str:
        return "r" if self.is_numeric else "l"

    def broken(self) -> "_Column":
        body = [cell.broken(TEXT_WIDTH) for cell in self.cells[1:]]
        heading = self.cells[0].broken(max([LEAST_HEADING_WIDTH, *(cell.width for cell in body)]))
        return self._replace(cells=[heading, *body])


def _width(columns: Sequence[_Column], gap: float) -> float:
    return sum(column.width + gap for column in columns)


def _tabular(columns: Sequence[_Column], rows: Sequence[int]) -> str:
    header, *body = (
        " & ".join(each.cells[row].code(each.alignment) for each in columns) + r" \\" for row in (0, *rows)
    )
    opening = rf"\begin{{tabular}}{{{''.join(column.alignment for column in columns)}}}"
    return "\n".join([opening, r"\hline", header, r"\hline", *body, r"\hline", r"\end{tabular}"])


def _side_by_side(columns: list[_Column]) -> Iterator[list[_Column]]:
    """Groups of columns that fit the page's width. Each begins with the columns that name the rows."""
    naming = 1
    while naming < len(columns) and not columns[naming].is_numeric:
        if _width(columns[: naming + 1], SMALL_GAP) + TEXT_WIDTH + SMALL_GAP > SMALL_WIDTH:
            break
        naming += 1
    group = columns[:naming]
    for column in columns[naming:]:
        if _width([*group, column], SMALL_GAP) > SMALL_WIDTH:
            yield group
            group = columns[:naming]
        group.append(column)
    yield group


def _pages(columns: list[_Column]) -> Iterator[list[int]]:
    """Groups of rows that fit the page's height under the header."""
    header, *heights = (max(len(cell.lines) for cell in row) for row in zip(*(c.cells for c in columns), strict=True))
    rows: list[int] = []
    used = header
    for row, height in enumerate(heights, 1):
        if rows and used + height > SMALL_LINES:
            yield rows
            rows, used = [], header
        rows.append(row)
        used += height
    yield rows


def latex(table: TextTable, bold: Bold = ()) -> str:
    r"""The code for `\input`."""
    columns = []
    for index, (name, is_numeric) in enumerate(zip(table.header, table.numeric, strict=True)):
        body = [_Cell([cells[index]], (row, name) in bold) for row, cells in enumerate(table.rows)]
        columns.append(_Column(is_numeric, [_Cell([name]), *body]))
    if _width(columns, PLAIN_GAP) <= PLAIN_WIDTH and len(table.rows) < PLAIN_LINES:
        return _tabular(columns, range(1, len(table.rows) + 1)) + "\n"
    groups = _side_by_side([column.broken() for column in columns])
    parts = [rf"\noindent{_tabular(group, rows)}\par" for group in groups for rows in _pages(group)]
    return "\n".join([r"{\footnotesize\setlength{\tabcolsep}{4pt}", "\n\\medskip\n".join(parts), "}", ""])
