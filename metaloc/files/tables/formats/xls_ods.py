"""The cells of one sheet of an .xls or .ods workbook, as text."""

import io
from dataclasses import dataclass, field
from xml.parsers import expat

from metaloc.errors import InputError
from metaloc.files.tables.formats.content import Content, Note, check_unpacked_size, open_zip, read_member, too_large
from metaloc.files.tables.formats.sheets import Span, check_size, choose_sheet, fill_merged, value_text
from metaloc.files.text import MOST_FILE_BYTES


@dataclass
class _Survey:
    """How large the sheets of an .ods file are once their repeats are written out, and where cells are merged.

    A few bytes can repeat a cell a billion times. calamine would unpack them all, and it does not report merges.
    """

    content: Content
    merged: dict[str, list[Span]] = field(default_factory=dict)
    sheet: str = ""
    #: The first row and column of the current cell, and the first ones after its repeats.
    row: int = 0
    column: int = 0
    next_row: int = 0
    next_column: int = 0
    width: int = 0
    #: The cells of this sheet and of those before it, and the characters of them all.
    cells: int = 0
    earlier_cells: int = 0
    characters: int = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        def count(name: str) -> int:
            return max(1, int(attributes.get(name, 1)))

        if tag == "table:table":
            self.sheet, self.earlier_cells = attributes.get("table:name", ""), self.earlier_cells + self.cells
            self.next_row = self.width = self.cells = 0
        elif tag == "table:table-row":
            self.row, self.next_column = self.next_row, 0
            self.next_row += count("table:number-rows-repeated")
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.column = self.next_column
            self.next_column += count("table:number-columns-repeated")
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                self.width = max(self.width, self.next_column)
                self.cells = self.width * self.next_row
                check_size(self.earlier_cells + self.cells, self.content)
                self.grow(sum(len(value) for name, value in attributes.items() if name.endswith("value")))
            rows, columns = count("table:number-rows-spanned"), count("table:number-columns-spanned")
            if rows * columns > 1:
                span = (self.row, self.column, self.row + rows - 1, self.column + columns - 1)
                self.merged.setdefault(self.sheet, []).append(span)
        elif tag == "text:s":
            self.grow(count("text:c"))

    def grow(self, characters: int) -> None:
        self.characters += characters * (self.next_row - self.row) * (self.next_column - self.column)
        if self.characters > MOST_FILE_BYTES:
            raise too_large(self.content.place)


def _surveyed(content: Content) -> dict[str, list[Span]]:
    archive, survey, parser = open_zip(content), _Survey(content), expat.ParserCreate()
    check_unpacked_size(content.place, archive.infolist())
    parser.StartElementHandler = survey.start
    parser.CharacterDataHandler = lambda text: survey.grow(len(text))
    parser.Parse(read_member(archive, "content.xml", content.place), True)
    return survey.merged


def _read(content: Content, is_ods: bool, note: Note) -> list[list[str]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    merged = _surveyed(content) if is_ods else {}
    book = CalamineWorkbook.from_filelike(io.BytesIO(content.read()))
    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    name = choose_sheet(content, {each.name: each.visible == SheetVisibleEnum.Visible for each in sheets}, note)
    sheet = book.get_sheet_by_name(name)
    bottom, right = sheet.end or (0, 0)
    check_size((bottom + 1) * (right + 1), content)
    rows = [list(map(value_text, row)) for row in sheet.to_python(skip_empty_area=False)]
    spans = [(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
    fill_merged(rows, spans or merged.get(name, []), note)
    return rows


def read_xls_or_ods(content: Content, is_ods: bool, note: Note) -> list[list[str]]:
    """The named sheet, or the first visible one. All its rows have the same length."""
    if not is_ods and "EncryptedPackage".encode("utf-16-le") in content.read():
        raise content.error("the workbook is locked with a password. Save a copy without one.")
    try:
        return _read(content, is_ods, note)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # where calamine's Rust code gives up, what it raises is no Exception
        raise content.error(f"not a readable workbook ({error}). Save it again as .xlsx or CSV.") from None
