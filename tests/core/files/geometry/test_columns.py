import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from shapely import MultiPolygon, Polygon, box

from gis import geojson
from metaloc.files import centres, read_table, shapes, stated_crs
from metaloc.files.geometry import parsing
from strategies import seeds
from support import write


def table_of(folder, *cells):
    return read_table(write(folder / "t.csv", "id,geometry\n" + "".join(f'A,"{each}"\n' for each in cells)), ["id"])


@settings(max_examples=60)
@given(seeds)
def test_any_tangle_of_rings_becomes_a_valid_shape_with_its_point_in_the_largest_part(tmp_path, seed):
    rng = np.random.default_rng(seed)
    rings = [Polygon(rng.random((rng.integers(3, 8), 2)) + 3 * rng.random(2)) for _ in range(rng.integers(1, 4))]
    table = table_of(tmp_path, MultiPolygon(rings).wkb_hex)
    (shape,), (point,) = shapes(table, "geometry"), centres(table, "geometry")
    assert shape.is_valid and max(shapely.get_parts(shape), key=shapely.area).contains(shapely.Point(point))
    tried = 4 * rng.random((2, 200))
    assert (shapely.contains_xy(shape, *tried) == np.any([shapely.contains_xy(r, *tried) for r in rings], 0)).all()


def test_the_centroid_stays_unless_it_is_outside_the_main_part(tmp_path):
    near, far = (MultiPolygon([box(0, 0, 4, 4), box(x, 1, x + 1, 3)]) for x in (5, 500))
    horseshoe = box(0, 0, 10, 10) - box(2, 2, 8, 10)
    points = centres(table_of(tmp_path, near, far, horseshoe), "geometry")
    assert points[:2].ravel() == pytest.approx([(16 * 2 + 2 * 5.5) / 18, 2, 2, 2])
    assert points[2] == pytest.approx([5, 1.5], abs=0.1)


@pytest.mark.parametrize(
    "shape",
    [
        MultiPolygon([box(179, -17, 180, -16), box(-180, -17, -178, -16)]),
        Polygon([(179, -17), (-178, -17), (-178, -16), (179, -16)]),
        Polygon([(179, -17), (179.5, -17), (-179, -17), (-178, -17), (-178, -16), (179.5, -16), (179, -16)]),
        box(179, -17, 182, -16),
    ],
)
def test_a_shape_across_the_180th_meridian_is_one_piece(tmp_path, shape):
    for table in (table_of(tmp_path, shape), read_table(geojson(tmp_path / "t.geojson", [shape]), [])):
        assert shapes(table, "geometry")[0].equals(box(179, -17, 182, -16)) and not table.notes
        assert centres(table, "geometry")[0] == pytest.approx([180.5, -16.5])


def test_a_wide_shape_on_a_plane_stays_as_it_is(tmp_path):
    assert centres(table_of(tmp_path, box(-100, -50, 100, 50)), "geometry").tolist() == [[0, 0]]
    assert centres(table_of(tmp_path, box(-170, -50, 170, 50)), "geometry", crs="planar").tolist() == [[0, 0]]


def test_geojson_may_have_heights_measures_and_open_rings_but_no_rubbish(tmp_path):
    ring = [[0, 0], [2, 0], [2, 2], [0, 2]]
    rings = [ring, [[*corner, 7, None] for corner in [*ring, ring[0]]], [*ring[:3], [0, 2, 5]]]
    sound = [{"type": "Polygon", "coordinates": [each]} for each in rings]
    sound += [{"type": "GeometryCollection", "geometries": sound[:1]}, {"type": "Point", "coordinates": [1, 1, 0, 0]}]
    broken = [{"type": "Polygon", "coordinates": each} for each in ([[[0, 0]]], "x", [[["a", 1]] * 4], [], None, [1])]
    table = read_table(geojson(tmp_path / "t.geojson", [*sound, *broken, {"type": 1}]), [])
    assert centres(table, "geometry")[:5].tolist() == [[1, 1]] * 5 and len(table.findings.messages) == 7


def test_each_shape_is_read_in_the_system_that_it_names(tmp_path):
    pytest.importorskip("pyproj")
    degree = 6378137 * np.pi / 180  # on Web Mercator's equator
    on_grid = shapely.to_wkb(shapely.set_srid(shapely.Point(2 * degree, 0), 3857), hex=True, include_srid=True)
    table = table_of(tmp_path, "", f"SRID=3857;POINT ({degree} 0)", on_grid, "SRID=4326;POINT (3 0)")
    assert (
        centres(table, "geometry")[1:, 0] == pytest.approx([1, 2, 3]) and stated_crs(table, "geometry") == "EPSG:4326"
    )
    table = table_of(tmp_path, "POINT (3 0)", on_grid)
    assert stated_crs(table, "geometry") == "EPSG:3857" and "row 2 name no coordinate system" in table.notes[0]
    assert centres(table, "geometry", crs="EPSG:4326")[:, 0] == pytest.approx([3, 2])
    assert stated_crs(table_of(tmp_path, on_grid), "geometry", crs="EPSG:27700") == "EPSG:27700"


def test_no_shape_is_parsed_twice(tmp_path, monkeypatch):
    parsed, parse = [], parsing._shape
    monkeypatch.setattr(parsing, "_shape", lambda text: parsed.append(text) or parse(text))
    table = table_of(tmp_path, "POINT (1 2)", "POINT (3 4)")
    stated_crs(table, "geometry"), centres(table, "geometry")
    table.keep(np.array([False, True]))
    assert shapes(table, "geometry").tolist() == [shapely.Point(3, 4)] and len(parsed) == 2
