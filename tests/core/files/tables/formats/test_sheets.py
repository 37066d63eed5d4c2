from pathlib import Path

import openpyxl
import pytest

from gis import gdal_layer, zipped
from metaloc import InputError
from metaloc.files import read_table


def ods(path, *rows):
    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    table = f'<table:table table:name="Wards">{"".join(rows)}</table:table>'
    body = f"<office:body><office:spreadsheet>{table}</office:spreadsheet></office:body>"
    files = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "META-INF/manifest.xml": "<manifest/>"}
    return zipped(path, files | {"content.xml": f"<office:document-content {names}>{body}</office:document-content>"})


def row(*cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'


def cell(text, more=""):
    return f'<table:table-cell office:value-type="string" {more}><text:p>{text}</text:p></table:table-cell>'


def test_an_xls_workbook_is_read_like_an_xlsx():
    """It has a hidden first sheet, a title over merged cells, and a district that is merged over both rows."""
    table = read_table(Path(__file__).with_name("wards.xls"), ["id", "people"], decimal=",")
    assert table.rows == [["007", "Čadca", "1.125", "North"], ["8", "中央区", "300", "North"]]
    assert (table.row_numbers, table.numbers("people", whole=True).tolist()) == ([5, 6], [1.125, 300])


def test_an_ods_workbook_that_gdal_wrote(tmp_path):
    table = read_table(gdal_layer(tmp_path / "t.ods", None), ["code", "people"])
    assert table.rows == [["007", "Čadca", "100"], ["B", "中央区", "300"]]


def test_an_ods_sheet_has_merged_cells_and_a_million_empty_rows(tmp_path):
    empty = '<table:table-cell table:number-columns-repeated="1000"/>'
    merged = (
        row(cell("A"), cell("North", 'table:number-rows-spanned="2"')),
        row(cell("B"), "<table:covered-table-cell/>"),
    )
    path = ods(tmp_path / "t.ods", row(cell("id"), cell("district"), empty), *merged, row(empty, times=10**6))
    assert read_table(path, ["id"]).rows == [["A", "North"], ["B", "North"]]


@pytest.mark.parametrize(
    "rows",
    [
        row(cell("x", 'table:number-columns-repeated="16000"'), times=10**6),
        row(cell("x" * 10_000), times=10**6),
        row(cell('<text:s text:c="2000000000"/>')),
    ],
    ids=["cells", "text", "spaces"],
)
def test_the_repeats_of_an_ods_sheet_obey_the_limits(tmp_path, rows):
    with pytest.raises(InputError, match="more than the limit"):
        read_table(ods(tmp_path / "t.ods", rows), ["id"])


def test_a_damaged_xls_workbook_is_named(tmp_path):
    for size in (100, 600, 3000):
        (tmp_path / "t.xls").write_bytes(Path(__file__).with_name("wards.xls").read_bytes()[:size])
        with pytest.raises(InputError, match="not a readable workbook"):
            read_table(tmp_path / "t.xls", ["id"])


def test_the_escapes_of_xlsx_become_their_characters(tmp_path):
    book = openpyxl.Workbook()
    for text in ("name", "Old_x000D_\nTown", "_xD83C__xDFE0_ Hall", "max_x", "A_x0000__xD800_"):
        book.active.append([text])
    book.save(tmp_path / "t.xlsx")
    assert read_table(tmp_path / "t.xlsx", ["name"]).texts("name") == [
        "Old\nTown",
        "\U0001f3e0 Hall",
        "max_x",
        "A\ufffd",
    ]
