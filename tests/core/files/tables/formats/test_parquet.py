import json
import sys

import pytest
import shapely

from gis import SQUARES
from metaloc import InputError
from metaloc.files import read_table, shapes, stated_crs
from metaloc.files.tables.formats import parquet

pa, pq = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")


def saved(folder, metadata=None, **columns):
    pq.write_table(pa.table(columns, metadata=metadata), folder / "t.parquet", row_group_size=2)
    return folder / "t.parquet"


def test_each_type_becomes_the_text_that_a_csv_would_hold(tmp_path):
    columns = {
        "id": pa.array(["007", None, "NA"]).dictionary_encode(),
        "cell": [613196570331971583, None, 1],
        "tract": [36061000100.0, float("nan"), 1e-7],
        "people": pa.array([12.345, 900, 0.1], pa.float32()),
        "open": [True, False, None],
        "tags": [["a"], [], None],
        "nothing": [None] * 3,
    }
    table = read_table(saved(tmp_path, **columns), ["id"], decimal=",")
    assert list(table.rows) == [
        ["007", "613196570331971583", "36061000100", "12.345", "True", '["a"]', ""],
        ["", "", "", "900", "False", "[]", ""],
        ["NA", "1", "1e-07", "0.1", "", "", ""],
    ]
    assert table.numbers("people", whole=True).tolist() == [12.345, 900, 0.1]
    table.where({"id": "NA"}).numbers("cell", 5)
    assert "row 3, column 'cell'" in table.findings.messages[0]


def test_the_index_of_pandas_is_a_column_without_a_name(tmp_path):
    pytest.importorskip("pandas").DataFrame({"people": [1, 2]}, ["A", "B"]).to_parquet(tmp_path / "t.parquet")
    table = read_table(tmp_path / "t.parquet", ["id"])
    assert (table.header, table.rows[0]) == (["", "people"], ["A", "1"])


@pytest.mark.parametrize(
    ("about", "crs"),
    [({}, "OGC:CRS84"), ({"crs": None}, None), ({"crs": {"id": {"authority": "EPSG", "code": 27700}}}, "EPSG:27700")],
)
def test_geoparquet_gives_its_shapes_and_their_system(tmp_path, about, crs):
    geo = {"primary_column": "Shape", "columns": {"Shape": {"encoding": "WKB", **about}}}
    table = read_table(saved(tmp_path, {"geo": json.dumps(geo)}, Shape=shapely.to_wkb(SQUARES)), [])
    assert shapes(table, "geometry").tolist() == SQUARES and stated_crs(table, "geometry") == crs


def test_a_file_that_is_too_large_or_damaged_or_lacks_its_library_is_refused(tmp_path, monkeypatch):
    path = tmp_path / "t.parquet"
    pq.write_table(pa.table({"id": ["x" * 100] * 1000}), path)
    monkeypatch.setattr(parquet, "MOST_FILE_BYTES", 10_000)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read_table(path, ["id"])
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InputError, match="cannot be read as Parquet"):
        read_table(path, ["id"])
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match=r'pip install "\.\[parquet\]"'):
        read_table(path, ["id"])
