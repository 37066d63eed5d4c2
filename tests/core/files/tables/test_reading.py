import csv

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from metaloc import InputError
from metaloc.files import read_table, write_csv
from support import write

CLEAN = "id,name,value\n007,Café,1020\n010,Süd,0.5\n"


def contents(path, **options):
    table = read_table(path, ["id", "value"], **options)
    read = table.texts("id"), table.texts("name"), table.numbers("value", 0).tolist()
    table.findings.raise_any()
    return read


@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace(",", "\t").encode(),
        CLEAN.replace("1020", '"1,020"').encode(),
        CLEAN.replace("1020", "1\u00a0020").encode(),
        CLEAN.replace("é", "e\u0301").encode(),
        CLEAN.replace("\n", ",,\n").encode(),
        "sep=;\nid;name;value\n007;Café;1.020\n010;Süd;0,5\n".encode(),
        f"Residents, by area\nid\n\n{CLEAN}".encode(),
        " ID , Name,VALUE \n\n007, Café ,1020\n,,\n010,Süd, 0.5\n\n".encode(),
    ],
)
def test_each_saved_form_reads_like_the_clean_file(tmp_path, data):
    (tmp_path / "t.csv").write_bytes(data)
    assert contents(tmp_path / "t.csv") == (["007", "010"], ["Café", "Süd"], [1020, 0.5])


def test_a_workbook_keeps_shown_zeros_and_refuses_formulas_without_values(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Data")
    for row in (["Title"], [], ["id", "name", "value"], [7, "Café", 1.125], ["010", "Süd", "0,5"]):
        sheet.append(row)
    sheet["A4"].number_format = "000"
    book.save(tmp_path / "t.xlsx")
    assert contents(tmp_path / "t.xlsx", sheet="data") == (["007", "010"], ["Café", "Süd"], [1.125, 0.5])
    sheet["C4"] = "=1+1"
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(InputError, match="cell C4"):
        contents(tmp_path / "t.xlsx", sheet="Data")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("id;name;value\n1;a;1,020\n", r"row 2, column 'value': '1,020' could be 1020 or 1.02"),
        ("id;name;value\n1;a;0,5\n2;b;0.5\n", r"row 3.*decimal mark"),
        ("id,name,value\n1,a,1,020\n", r"row 2: more cells"),
        ("id,name,value\n1,a,-1\n\n2,b,inf\n3,c,\n", r"(?s)row 2.*0 or more.*row 4.*not a number.*row 5.*empty"),
        ("id,name,valeu\n1,a,1\n", "Did you mean 'valeu'"),
        ("id,name,value,value\n1,a,1,2\n", "twice"),
        ('id,value,name\n1,2,"a\n3,4,b\n', "quotes"),
        ("", "empty"),
    ],
)
def test_doubtful_or_wrong_tables_are_refused(tmp_path, text, expected):
    with pytest.raises(InputError, match=expected):
        contents(write(tmp_path / "t.csv", text))


def test_the_decimal_option_settles_doubt(tmp_path):
    assert contents(write(tmp_path / "t.csv", "id;name;value\n1;a;1,020\n"), decimal=",")[2] == [1.02]


@given(st.text("=+-@'\",;ab é<", min_size=1).map(str.strip), st.floats(0, 1e20))
def test_written_text_is_never_a_formula_and_reads_back(tmp_path, name, value):
    write_csv(tmp_path / "t.csv", [{"id": "1", "name": name, "value": value}])
    cell = list(csv.reader((tmp_path / "t.csv").read_text(encoding="utf-8-sig").splitlines()))[1][1]
    assert not cell.startswith(("=", "+", "-", "@"))
    assert contents(tmp_path / "t.csv") == (["1"], [name], [value])


def test_na_is_an_id_unless_it_fills_its_row(tmp_path):
    table = read_table(write(tmp_path / "t.csv", "id,existing,people\nSA,,1\nNA,,-\nNA,NA,NA\n"), ["id"])
    assert (table.texts("id"), table.row_numbers) == (["SA", "NA"], [2, 3])


@pytest.mark.parametrize("saved", ["{}\t{}\t{}\n", '"{}",{},{}\n', "{};{};{}\n"])
def test_eurostats_packed_keys_become_columns_and_its_flags_are_named(tmp_path, saved):
    rows = [("sex,age,geo\\TIME_PERIOD", "2030 ", "2035 "), ("T,Y_GE65,AT", "100 ep", ": c"), ("F,Y_GE65,NA", 7, "8 b")]
    path = write(tmp_path / "t.tsv", "".join(saved.format(*row) for row in rows))
    table = read_table(path, ["geo", "sex", "age"], numeric=["2030"])
    assert table.header == ["sex", "age", "geo", "2030", "2035"] and table.texts("geo") == ["AT", "NA"]
    assert [table.numbers(year, counts=True, suppressed=2).tolist() for year in ("2030", "2035")] == [[100, 7], [2, 8]]
    assert "the flag 'ep' behind a number is ignored." in table.notes and not table.findings.messages
    table.numbers("2035")
    assert "'8 b' is not a number" in table.findings.messages[-1]
