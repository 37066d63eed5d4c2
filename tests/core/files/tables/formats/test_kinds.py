import bz2
import io
import lzma
import pickle
import tarfile

import pytest

from gis import zipped
from metaloc import InputError
from metaloc.files import read_table
from support import write


def tar():
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("t.csv"))
    return stream.getvalue()


@pytest.mark.parametrize(
    ("name", "data", "said"),
    [
        ("t.pdf", b"%PDF-1.7\n", "a PDF document"),
        ("t.csv.bz2", bz2.compress(b"id\n"), "a bzip2 file"),
        ("t.csv.xz", lzma.compress(b"id\n"), "an xz file"),
        ("t.tgz", tar(), "a tar archive"),
        ("t.pkl", pickle.dumps([1]), "a Python pickle"),
        ("t.xls", b"\n<!DOCTYPE html><html><table>", "a web page"),
        ("t.csv", b"<html lang=en>Not found", "a web page"),
        ("t.xls", b'<?xml version="1.0"?>\n<?mso-application?><Workbook xmlns="urn:x">', "Excel 2003 XML"),
        ("t.gml", b'<?xml version="1.0"?><!-- c --><wfs:FeatureCollection a="b">', "a GML file"),
        ("t.shx", b"\0\0\x27\x0a", "Name the .shp file"),
        ("t.gpkg", b"id,people\n", "not a .gpkg file"),
        ("t.json", b'{"error": {"code": 499, "message": "Token Required"}}', "error message .Token Required"),
        ("t.json", b'{"class": "dataset", "dimension": {"geo": {}}}', "JSON-stat"),
        ("t.json", b"[[1, 2]]", "not GeoJSON, TopoJSON"),
        ("t.docx", {"[Content_Types].xml": "", "word/document.xml": ""}, "a text document"),
        ("t.xlsb", {"[Content_Types].xml": "", "xl/workbook.bin": ""}, "binary Excel"),
        ("t.zip", {"t.gdb/a00000001.gdbtable": ""}, "a file geodatabase"),
        ("t.zip", {"map.png": ""}, "no table that metaloc reads, only: map.png"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named(tmp_path, name, data, said):
    zipped(tmp_path / name, data) if isinstance(data, dict) else (tmp_path / name).write_bytes(data)
    with pytest.raises(InputError, match=said):
        read_table(tmp_path / name, ["id"])


@pytest.mark.parametrize("first", ["PAR1", "<5", "<none> ", "{a}", "[1]", "PK"])
def test_a_table_may_begin_like_another_format(tmp_path, first):
    assert read_table(write(tmp_path / "t.csv", f"{first},id\n1,A\n"), ["id"]).texts("id") == ["A"]
