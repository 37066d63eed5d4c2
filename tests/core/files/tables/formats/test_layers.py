import json

import pytest
import shapely

from gis import SQUARES, gdal_layer, geojson, shapefile_parts, zipped
from metaloc import InputError
from metaloc.files import centres, companions, read_table, shapes, stated_crs
from support import write

pytest.importorskip("pyogrio")

RECORDS = [{"code": "007", "label": "Čadca", "people": 100}, {"code": "B", "label": "中央区", "people": 300}]


def esri_json(folder, **more):
    rings = [shapely.get_coordinates(square.reverse()).tolist() for square in SQUARES]
    features = [{"attributes": each, "geometry": {"rings": [ring]}} for each, ring in zip(RECORDS, rings, strict=True)]
    return write(folder / "t.json", json.dumps({"spatialReference": {"wkid": 4326}, "features": features, **more}))


def topojson(folder):
    """The squares share their middle arc, and arcs are steps on a grid."""
    arcs = [[[1, 0], [0, 1]], [[1, 1], [-1, 0], [0, -1], [1, 0]], [[1, 0], [1, 0], [0, 1], [-1, 0]]]
    rings = ([0, 1], [2, -1])
    wards = [{"type": "Polygon", "arcs": [ring], "properties": each} for each, ring in zip(RECORDS, rings, strict=True)]
    objects = {"wards": {"type": "GeometryCollection", "geometries": wards}}
    topology = {"type": "Topology", "transform": {"scale": [0.2, 0.2], "translate": [5, 52]}, "arcs": arcs}
    return write(folder / "t.json", json.dumps(topology | {"objects": objects}))


def kml(folder):
    placemarks = ""
    for record, square in zip(RECORDS, SQUARES, strict=True):
        data = "".join(f'<SimpleData name="{name}">{value}</SimpleData>' for name, value in record.items())
        corners = " ".join(f"{x},{y},0" for x, y in square.exterior.coords)
        ring = f"<outerBoundaryIs><LinearRing><coordinates>{corners}</coordinates></LinearRing></outerBoundaryIs>"
        placemarks += f"<Placemark><ExtendedData><SchemaData>{data}</SchemaData></ExtendedData>"
        placemarks += f"<Polygon>{ring}</Polygon></Placemark>"
    return write(folder / "t.kml", f'<kml xmlns="http://www.opengis.net/kml/2.2"><Folder>{placemarks}</Folder></kml>')


def in_capitals(path):
    for part in list(path.parent.iterdir()):
        part.rename(part.with_name(part.name.upper()))
    return path.with_name(path.name.upper())


def moved(path, name):
    (path.parent / name).parent.mkdir(exist_ok=True)
    return path.rename(path.parent / name)


FORMS = {
    "GeoPackage": lambda folder: gdal_layer(folder / "t.gpkg"),
    "GeoPackage in an odd folder": lambda folder: moved(gdal_layer(folder / "t.gpkg"), "new! #1?/t.gpkg"),
    "zipped GeoPackage": lambda folder: zipped(folder / "z.zip", shapefile_parts(gdal_layer(folder / "t.gpkg"))),
    "Shapefile in capitals": lambda folder: in_capitals(gdal_layer(folder / "t.shp")),
    "zipped Shapefile": lambda folder: zipped(folder / "z.zip", shapefile_parts(gdal_layer(folder / "t.shp"), "a/b/")),
    "KML": kml,
    "KMZ": lambda folder: zipped(folder / "z.kmz", {"doc.kml": kml(folder).read_bytes(), "b.kml": ""}),
    "GeoJSON as text": lambda folder: moved(gdal_layer(folder / "t.geojson"), "query.txt"),
    "Esri JSON": esri_json,
    "TopoJSON": topojson,
}


@pytest.mark.parametrize("form", FORMS)
def test_each_format_gives_the_same_columns_and_shapes(tmp_path, form):
    table = read_table(FORMS[form](tmp_path), [])
    assert [table.texts(name) for name in RECORDS[0]] == [["007", "B"], ["Čadca", "中央区"], ["100", "300"]]
    assert shapely.equals_exact(shapely.normalize(shapes(table, "geometry")), shapely.normalize(SQUARES), 1e-9).all()
    assert form == "TopoJSON" or stated_crs(table, "geometry").endswith(("4326", "CRS84"))


@pytest.mark.parametrize("name", ["t.gpkg", "t.shp"])
def test_a_null_rounds_no_other_id(tmp_path, name):
    path = gdal_layer(tmp_path / name, SQUARES * 2, id=[613196570331971583, None, 613196570334068735, 1])
    assert read_table(path, []).texts("id") == ["613196570331971583", "", "613196570334068735", "1"]


def test_a_layer_may_lack_shapes_or_a_system(tmp_path):
    assert not read_table(gdal_layer(tmp_path / "plain.gpkg", None), []).has("geometry")
    assert read_table(gdal_layer(tmp_path / "t.shp").with_suffix(".dbf"), []).rows[1] == ["B", "中央区", "300"]
    local = gdal_layer(tmp_path / "t.gpkg", crs='LOCAL_CS["Undefined Cartesian SRS",UNIT["Meter",1]]')
    assert stated_crs(read_table(local, []), "geometry") is None


@pytest.mark.parametrize(
    ("saved_as", "cpg", "stated", "said"),
    [
        ("cp932", None, None, "read as cp932"),
        ("cp932", "UTF-8", None, "read as cp932"),
        ("cp932", "932", None, ""),
        ("cp932", "1252", "shift_jis", ""),
        ("utf-8", None, None, ""),
    ],
)
def test_a_shapefiles_encoding_is_stated_declared_or_guessed(tmp_path, saved_as, cpg, stated, said):
    path = gdal_layer(tmp_path / "t.shp", options={"encoding": saved_as}, **{"区名": ["中央区", "表町"], "n": [1, 2]})
    path.with_suffix(".cpg").write_text(cpg) if cpg else path.with_suffix(".cpg").unlink()
    table = read_table(path, [], encoding=stated)
    assert (
        table.texts("区名") == ["中央区", "表町"] and said in "".join(table.notes) and bool(said) == bool(table.notes)
    )


def test_a_shapefile_whose_parts_are_missing_or_do_not_match_is_refused(tmp_path):
    path = gdal_layer(tmp_path / "t.shp")
    assert sorted(part.suffix for part in companions(path)) == [".cpg", ".dbf", ".prj", ".shx"]
    gdal_layer(tmp_path / "less.shp", SQUARES[:1], id=[1]).with_suffix(".dbf").replace(tmp_path / "t.dbf")
    with pytest.raises(InputError, match="2 shapes but 1 rows"):
        read_table(path, [])
    (tmp_path / "t.dbf").unlink()
    with pytest.raises(InputError, match=r"Put t\.dbf beside"):
        read_table(path, [])


def test_kml_folders_are_read_together_or_by_name(tmp_path):
    point = "<Point><coordinates>5,52,0</coordinates></Point>"
    data = '<ExtendedData><Data name="beds"><value>4</value></Data></ExtendedData>'
    halls = f"<Folder><name>Halls</name><Placemark><name>A</name>{data}{point}</Placemark></Folder>"
    homes = f"<Folder><name>Homes</name><Placemark><name>B</name></Placemark><Placemark>{point}</Placemark></Folder>"
    path = write(tmp_path / "t.kml", f'<kml xmlns="http://earth.google.com/kml/2.1">{halls}{homes}</kml>')
    table = read_table(path, [])
    assert [row[:2] for row in table.rows] == [["A", "4"], ["B", ""], ["", ""]] and "Halls, Homes" in table.notes[0]
    assert [shape and shape.x for shape in shapes(table, "geometry")] == [5, None, 5]
    assert read_table(path, [], sheet="halls").texts("name") == ["A"]


def test_esri_json_keeps_holes_points_and_its_system(tmp_path):
    outer, hole = (shapely.get_coordinates(shapely.box(-r, -r, r, r, ccw=r < 2)).tolist() for r in (2, 1))
    features = [{"attributes": {"id": 1}, "geometry": {"rings": [outer, hole]}}, {"attributes": {"id": 2}}]
    table = read_table(esri_json(tmp_path, features=features, spatialReference={"wkid": 102100}), [])
    assert [shape and shape.area for shape in shapes(table, "geometry")] == [12, None] and table.crs == "ESRI:102100"
    points = esri_json(tmp_path, features=[{"attributes": {}, "geometry": {"x": 5, "y": 52.5}}])
    assert centres(read_table(points, []), "geometry").tolist() == [[5, 52.5]]


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ({"exceededTransferLimit": True}, "stopped after 2"),
        ({"properties": {"exceededTransferLimit": True}}, "stopped after 2"),
        ({"numberMatched": 900, "numberReturned": 2}, "2 of the 900"),
        ({"totalFeatures": 900}, "2 of the 900"),
        ({"links": [{"rel": "next"}]}, "a next page"),
        ({"exceededTransferLimit": False, "totalFeatures": 2, "numberMatched": "unknown"}, ""),
    ],
)
def test_a_layer_that_says_it_was_cut_short_is_named(tmp_path, more, said):
    for path in (geojson(tmp_path / "t.geojson", SQUARES, more), esri_json(tmp_path, **more)):
        notes = "".join(read_table(path, []).notes)
        assert said in notes and bool(said) == bool(notes)


@pytest.mark.parametrize("names", [["港区", None, "北区"], [1, None, 3]])
def test_a_shapefiles_names_stay_in_their_rows_beside_empty_cells(tmp_path, names):
    path = gdal_layer(tmp_path / "t.shp", (SQUARES * 2)[:3], **{"区名": names, "n": [1, 2, 3]})
    system = path.with_suffix(".prj")
    system.write_bytes(system.read_bytes().replace(b"GCS_WGS_1984", "測地".encode("cp932")))
    assert read_table(path, []).texts("区名") == [str(name or "") for name in names]
