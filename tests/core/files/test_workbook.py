import zipfile

import numpy as np
import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from metaloc import InputError
from metaloc.files import workbook, write_xlsx

TEXTS = [
    *("=1+1", "{=SUM(A1:A2)}", "+44 20", "-3", "@home", "007", "1e5", "2030-01-02", "TRUE", "https://example.org/a"),
    *("<r>bold</r>", "<b>&amp;</b>", " padded ", "two\nlines", "bell\x07", "_x0041_", "'quoted", "Café 老人 🙂"),
]


def sheets_of(path):
    book = CalamineWorkbook.from_path(path)
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_text_stays_text(tmp_path):
    write_xlsx(tmp_path / "a.xlsx", {"Names": [{"=name": text} for text in TEXTS]})
    assert sheets_of(tmp_path / "a.xlsx") == {"Names": [["=name"], *([text] for text in TEXTS)]}
    cells = [row[0] for row in openpyxl.load_workbook(tmp_path / "a.xlsx")["Names"]]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


def test_numbers_stay_numbers_and_gaps_stay_empty(tmp_path):
    rows = [{"a": 1, "b": np.float32(0.5)}, {"a": np.int64(7), "c": True}, {"a": None, "b": np.nan, "c": np.inf}]
    write_xlsx(tmp_path / "a.xlsx", {"One": rows, "None": []})
    expected = [["a", "b", "c"], [1, 0.5, ""], [7, "", True], ["", "", "inf"]]
    assert sheets_of(tmp_path / "a.xlsx") == {"One": expected, "None": []}


def test_what_is_beyond_the_limits_of_a_sheet_goes_on_in_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 2)
    monkeypatch.setattr(workbook, "MOST_COLUMNS", 1)
    write_xlsx(tmp_path / "a.xlsx", {"T": [{"a": at, "b": -at} for at in (1, 2, 3)]})
    parts = {"T": [["a"], [1], [2]], "T 2": [["a"], [3]], "T 3": [["b"], [-1], [-2]], "T 4": [["b"], [-3]]}
    assert sheets_of(tmp_path / "a.xlsx") == parts


def test_names_and_texts_that_a_workbook_cannot_hold_are_fitted(tmp_path):
    titles = ["a/b?", "A B", "History", "", "'" + "x" * 40, "x" * 40]
    write_xlsx(tmp_path / "a.xlsx", {title: [{"text": "y" * 40_000, "odd": "\udc80"}] for title in titles})
    sheets = sheets_of(tmp_path / "a.xlsx")
    assert list(sheets) == ["a b", "A B 2", "History 2", "Sheet", "x" * 30, "x" * 31]
    assert sheets["Sheet"][1] == ["y" * 32_766 + "…", "\\udc80"]


def test_a_failure_leaves_the_old_workbook(tmp_path):
    class Unsayable:
        def __str__(self):
            raise RuntimeError

    path = tmp_path / "a.xlsx"
    write_xlsx(path, {"T": [{"a": 1}]})
    old = path.read_bytes()
    with pytest.raises(RuntimeError):
        write_xlsx(path, {"T": [{"a": 2}], "U": [{"a": Unsayable()}]})
    assert path.read_bytes() == old and zipfile.is_zipfile(path) and list(tmp_path.iterdir()) == [path]
    with pytest.raises(InputError, match="cannot make this folder"):
        write_xlsx(path / "b.xlsx", {})
