"""A file may name other files and addresses. Reading it opens none of them."""

import contextlib
import json
import sqlite3
import subprocess
import sys

import numpy as np
import pytest

from gis import SQUARES, gdal_layer, geojson, zipped
from metaloc import InputError
from metaloc.files import read_table, stated_crs, to_lon_lat
from support import write

pytest.importorskip("pyogrio")

#: A process of its own, since GDAL would keep a thread of ours from answering. It prints each request.
SERVER = """
import http.server as web
class Handler(web.BaseHTTPRequestHandler):
    def log_message(self, *_):
        print(self.path, flush=True)
server = web.HTTPServer(("127.0.0.1", 0), Handler)
print(server.server_port, flush=True)
server.serve_forever()
"""


@pytest.fixture
def address(monkeypatch):
    """Of a server that nobody may ask for anything."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with subprocess.Popen([sys.executable, "-c", SERVER], stdout=subprocess.PIPE, text=True) as server:
        try:
            yield f"http://127.0.0.1:{int(server.stdout.readline())}/other"
        finally:
            server.terminate()
        assert server.stdout.read() == ""


def test_no_address_is_opened(tmp_path, address):
    link = {"crs": {"type": "link", "properties": {"href": address, "type": "proj4"}}}
    assert read_table(geojson(tmp_path / "t.geojson", SQUARES, link), []).crs is None
    point = {"type": "Point", "coordinates": [5, 52], **link}
    topology = {"type": "Topology", "objects": {"a": point}, "arcs": [], **link}
    esri = {"features": [{"attributes": {}, "geometry": {"x": 5, "y": 52, **link}}], "exceededTransferLimit": True}
    for layer in (topology, esri | link):
        assert len(read_table(write(tmp_path / "t.json", json.dumps(layer)), [])) == 1
    linked = f"<NetworkLink><Link><href>{address}</href></Link></NetworkLink>"
    styled = f'<styleUrl>{address}#a</styleUrl><ExtendedData><SchemaData schemaUrl="{address}#b"/></ExtendedData>'
    place = f"<Placemark>{styled}<Point><coordinates>5,52</coordinates></Point></Placemark>"
    table = read_table(write(tmp_path / "t.kml", f"<kml><Document>{linked}{place}</Document></kml>"), [])
    assert len(table) == 1 and "links to other files" in table.notes[0]
    for text in (f"<kml>{linked}</kml>", f'<!DOCTYPE kml SYSTEM "{address}"><kml>{place}</kml>'):
        with pytest.raises(InputError, match="other files"):
            read_table(write(tmp_path / "t.kml", text), [])


@pytest.mark.parametrize("name", ["t.kml", "t.json", "t.shp", "t.gpkg", "t.csv", "t.zip"])
def test_a_virtual_layer_is_not_followed_under_any_name(tmp_path, name):
    other = write(tmp_path / "other.csv", "id,n\nA,1\n")
    layer = f'<OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    text = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
    path = zipped(tmp_path / name, {"t.shp": text}) if name == "t.zip" else write(tmp_path / name, text)
    with pytest.raises(InputError, match="a GDAL virtual layer"):
        read_table(path, [])


def test_a_geopackage_with_a_table_that_is_another_file_is_refused(tmp_path):
    path, other = gdal_layer(tmp_path / "t.gpkg"), write(tmp_path / "other.csv", "id\nA\n")
    definition = f"CREATE VIRTUAL TABLE other USING VirtualText('{other}', 'UTF-8')"
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'other', 'other', 0, ?)", [definition])
    with pytest.raises(InputError, match="'other' refers to other files"):
        read_table(path, [], sheet="t")


@pytest.mark.parametrize("written", ["+init={}:1", "+proj=longlat +ellps=airy +nadgrids={}", "+proj=tinshift +file={}"])
def test_a_system_that_names_a_file_gives_way_to_crs(tmp_path, written):
    crs = written.format(write(tmp_path / "other", "<1> +proj=longlat +datum=WGS84 <>"))
    shapefile = gdal_layer(tmp_path / "t.shp")
    write(tmp_path / "t.prj", crs)
    for path in (shapefile, geojson(tmp_path / "t.geojson", SQUARES, {"crs": {"properties": {"name": crs}}})):
        table = read_table(path, [])
        with pytest.raises(InputError, match=r"refers to other files.*Give the table's `crs`"):
            stated_crs(table, "geometry")
        assert stated_crs(table, "geometry", crs="EPSG:4326") == "EPSG:4326"


def test_the_usual_definition_of_web_mercator_names_no_file(tmp_path):
    crs = pytest.importorskip("pyproj").CRS(3857).to_wkt("WKT1_GDAL")
    table = read_table(geojson(tmp_path / "t.geojson", SQUARES, {"crs": {"properties": {"name": crs}}}), [])
    assert "nadgrids=@null" in crs and not to_lon_lat(np.zeros((1, 2)), stated_crs(table, "geometry"), "").any()
