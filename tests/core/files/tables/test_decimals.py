import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from metaloc.files import read_table
from support import write


def read(folder, delimiter, decimal=None, **columns):
    """The last column's values, and all that was said. Columns whose names begin with `people` count people."""
    rows = [list(columns), *zip(*(cells.split() for cells in columns.values()), strict=True)]
    text = "".join(delimiter.join([f"r{at}", *(f'"{cell}"' for cell in row)]) + "\n" for at, row in enumerate(rows))
    table = read_table(write(folder / "t.csv", text), list(columns), decimal=decimal)
    for name in columns:
        limits = (-90, 90) if name == "lat" else ()
        values = table.numbers(name, *limits, counts=name.startswith("people"), whole=name.startswith("people"))
    return None if table.findings.messages else values.tolist(), " ".join(table.notes + table.findings.messages)


@pytest.mark.parametrize(
    ("delimiter", "columns", "expected", "said"),
    [
        *((each, {"people": "900 12.300"}, [900, 12300], "read as 12300") for each in ",;\t|"),
        ("\t", {"lat": "52.1 52.2", "people": "900 12.300"}, [900, 12300], "read as 12300"),
        (";", {"lat": "52,1 52,2", "people": "900 12,300"}, [900, 12300], "read as 12300"),
        (";", {"lat": "52,1 52,2", "people": "900 12.345"}, [900, 12345], ""),
        (",", {"people": "900 12,345"}, [900, 12345], ""),
        ("\t", {"people": "900 12.300", "people_later": "1.050 12.345"}, [1050, 12345], "read as 12300"),
        ("\t", {"people": "0.125 12.300"}, [0.125, 12.3], ""),
        (",", {"people": "0.125 7.5", "people_later": "3 12.300"}, [3, 12.3], ""),
        ("\t", {"people": "4500 12.300"}, [4500, 12300], "read as 12300"),
        (",", {"people": "900 12.345"}, [900, 12.345], "counts are usually whole"),
        (",", {"people": "1.125 12.345"}, [1.125, 12.345], "counts are usually whole"),
        ("\t", {"cost": "900 12.300"}, [900, 12.3], "other cells are whole"),
        (";", {"lat": "52.100 52.125"}, [52.1, 52.125], ""),
        (";", {"lat": "52.1 52.2", "cost": "0,5 1.200"}, [0.5, 1200], ""),
        ("\t", {"people": "1.125 12.345"}, None, "could be 1.125 or 1125"),
        ("\t", {"lat": "52.1 52.2", "people": "900 12.345"}, None, "could be 12.345 or 12345"),
        (",", {"people": "1.050 2.500", "people_later": "900 2.600"}, None, "could be 2.6 or 2600"),
    ],
)
def test_each_column_gets_its_mark_or_a_question(tmp_path, delimiter, columns, expected, said):
    values, notes = read(tmp_path, delimiter, **columns)
    assert values == expected and said in notes and bool(said) == bool(notes)


@pytest.mark.parametrize("people", ["900 12.345", "900 12.300", "1.125 12.300", "900 12,345", "1,125 12,300"])
@pytest.mark.parametrize("lat", ["52.1 52.2", "52,1 52,2", "52.100 52.200"])
def test_the_advice_on_decimal_gives_the_number_that_it_promises(tmp_path, people, lat):
    said = read(tmp_path, "\t", lat=lat, people=people)[1]
    promised = re.findall(r'"(.)" for ([\d.]*\d)', said)
    promised += [(mark, value) for value, mark in re.findall(r'means ([\d.]+), set `decimal` to "(.)"', said)]
    assert promised or read(tmp_path, "\t", lat=lat, people=people)[0][1] > 12_000
    for mark, value in promised:
        assert float(value) in read(tmp_path, "\t", mark, lat=lat, people=people)[0]
        assert read(tmp_path, "\t", mark, lat=lat)[0] == [52.1, 52.2]


@given(st.lists(st.integers(0, 2_000_000), min_size=1, max_size=5), st.sampled_from(".,"), st.sampled_from(",;\t"))
def test_people_in_thousands_are_never_misread_in_silence(tmp_path, people, separator, delimiter):
    cells = " ".join(f"{count:,}".replace(",", separator) for count in people)
    values, said = read(tmp_path, delimiter, lat=" ".join(["52.1"] * len(people)), people=cells)
    assert values == people or "`decimal`" in said


def test_the_digits_of_any_script_are_digits_but_a_footnotes_mark_is_none(tmp_path):
    full_width = "".join(each if each == " " else chr(ord(each) + 0xFEE0) for each in "1,234 5.5 -")
    assert read(tmp_path, ",", people=f"{full_width} \u0664\u0662")[0] == [1234, 5.5, 0, 42]
    assert "'100²' is not a number" in read(tmp_path, ",", people="100²")[1]
