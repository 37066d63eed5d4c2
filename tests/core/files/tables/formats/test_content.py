import gzip
import io
import re

import openpyxl
import pytest

from gis import gdal_layer, shapefile_parts, zipped
from metaloc import InputError
from metaloc.files import read_table
from metaloc.files.tables.formats import content

CSV = b"id,people\nA,100\n"


def people(path, **options):
    return read_table(path, ["id", "people"], **options).numbers("people").tolist()


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, count in sheets.items():
        for row in (["id", "people"], ["A", count]):
            (book[name] if name in book else book.create_sheet(name)).append(row)
    book.save(stream)
    return stream.getvalue()


def test_the_first_bytes_decide_whether_a_file_is_packed(tmp_path):
    files = {"a.csv.gz": gzip.compress(CSV), "b.csv.gz": CSV, "c.csv": gzip.compress(CSV), "d.xls": workbook(one=100)}
    files |= {"e.json.gz": gzip.compress(b'[{"id": "A", "people": 100}]'), "f.xls": CSV}
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
        assert people(tmp_path / name) == [100], name


def test_an_archives_only_table_is_read_whatever_lies_beside_it(tmp_path):
    others = {"__MACOSX/data/._t.csv": b"\0", "readme.txt": "Hello", "t.pdf": "%PDF-", "metadata.json": "{}"}
    assert people(zipped(tmp_path / "t.zip", others | {"../data/t.csv": CSV})) == [100]
    assert people(zipped(tmp_path / "t.zip", {"t.xlsx": workbook(one=1, t=2)}), sheet="t") == [2]
    assert [path.name for path in tmp_path.iterdir()] == ["t.zip"]


def test_each_name_that_an_archive_of_several_tables_offers_can_be_given(tmp_path, caplog):
    files = shapefile_parts(gdal_layer(tmp_path / "wards.shp", people=[1, 2]), "gis/")
    path = zipped(tmp_path / "t.zip", files | {"2030/t.csv": CSV, "book.xlsx": workbook(one=3, two=4)})
    with pytest.raises(InputError, match="option `layer`") as refusal:
        people(path)
    offered = str(refusal.value).rpartition(": ")[2].removesuffix(".").split(", ")
    assert [people(path, sheet=name) for name in offered] == [[1, 2], [100], [3]]
    assert people(path, sheet=re.search(r"can name another: (.*)\.", caplog.text)[1]) == [4]
    assert people(path, sheet="Wards") == [1, 2]
    with pytest.raises(InputError, match=r"Did you mean '2030/t\.csv'"):
        people(path, sheet="2031/t.csv")


def test_unpacked_sizes_obey_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(content, "MOST_FILE_BYTES", 10_000)
    long = CSV + b"A,1\n" * 3000
    (tmp_path / "t.gz").write_bytes(gzip.compress(long))
    (tmp_path / "t.xlsx").write_bytes(workbook(one=1))
    zipped(tmp_path / "text.zip", {"t.csv": long})
    zipped(tmp_path / "parts.zip", {"t.shp": bytes(6000), "t.dbf": bytes(6000)})
    zipped(tmp_path / "twice.zip", {"t.csv.gz": gzip.compress(long)})
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match="unpacks to more than the limit"):
            people(path)


def test_a_damaged_or_endless_packing_is_named(tmp_path):
    whole, deep = zipped(tmp_path / "t.zip", {"t.csv": CSV}).read_bytes(), CSV
    for _ in range(4):
        deep = gzip.compress(deep)
    for data, said in ((whole[:-30], "Download it again"), (gzip.compress(CSV)[:-9], "Download"), (deep, "too many")):
        (tmp_path / "t.zip").write_bytes(data)
        with pytest.raises(InputError, match=said):
            people(tmp_path / "t.zip")
