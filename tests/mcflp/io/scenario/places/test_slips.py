import re

import numpy as np
import pytest
import shapely
import yaml

from gis import geojson
from mcflp.cases.scenarios import load
from metaloc import InputError

#: Three areas, of which the first site reaches two and the second site one.
AREAS, SITES = np.array([(0, 0), (0.02, 0), (0.2, 0)]), np.array([(0.01, 0), (0.2, 0.01)])
REACH = [[1, 0], [1, 0], [0, 1]]
UTRECHT, CAIRO, DENVER = (5.1, 52.1), (31.2, 30.0), (-105.0, 39.7)


def listed(points, columns="lon,lat"):
    return f"id,demand,{columns}\n" + "".join(f"P{at},1,{x},{y}\n" for at, (x, y) in enumerate(points, 1))


def layer(path, points, radius=0):
    found = shapely.buffer(shapely.points(points), radius) if radius else shapely.points(points)
    return {"file": geojson(path, found, id=[f"P{at + 1}" for at in range(len(points))], demand=[1] * len(points)).name}


@pytest.fixture
def placed(foreign_scenario):
    return lambda areas, sites, cutoff=3, **more: load(
        foreign_scenario(cutoff, areas=areas, sites=sites, travel=None, **more)
    )


def advised(message):
    return yaml.safe_load(re.search(r"`(columns: .*?)`", str(message))[1])


@pytest.mark.parametrize("town", [UTRECHT, CAIRO, DENVER])
def test_swapped_shapes_are_named_and_turned(placed, tmp_path, caplog, town):
    instance = placed(listed(AREAS + town), layer(tmp_path / "s.geojson", np.fliplr(SITES + town)))
    assert instance.attractiveness.tolist() == REACH and instance.site_xy == pytest.approx(SITES + town)
    assert "s.geojson: the two axes of its shapes are swapped" in caplog.text


@pytest.mark.parametrize("town", [UTRECHT, CAIRO, DENVER])
@pytest.mark.parametrize("has_outlines", [False, True])
def test_swapped_columns_are_refused_with_advice_that_mends_them(placed, tmp_path, town, has_outlines):
    areas = layer(tmp_path / "a.geojson", AREAS + town, 0.001) if has_outlines else listed(AREAS + town)
    sites = listed(np.fliplr(SITES + town), "Longitude,Latitude")
    with pytest.raises(InputError, match=r"sites\.csv.*swapped") as refusal:
        placed(areas, sites)
    assert placed(areas, (sites, advised(refusal.value))).attractiveness.tolist() == REACH


def test_the_advice_for_the_other_table_is_right_too(placed, tmp_path, caplog):
    areas, sites = listed(np.fliplr(AREAS + UTRECHT)), layer(tmp_path / "s.geojson", SITES + UTRECHT)
    placed(areas, sites)
    assert placed((areas, advised(caplog.text)), sites).demand_xy == pytest.approx(AREAS + UTRECHT)


@pytest.mark.parametrize("options", [{}, {"crs": "EPSG:27700"}])
def test_northings_in_the_column_of_eastings_are_found(placed, options):
    if options:
        pytest.importorskip("pyproj")
    areas, sites = (70_000 * points + (292_000, 92_000) for points in (AREAS, SITES))
    areas, sites, cutoff = (listed(areas, "x,y"), options), listed(np.fliplr(sites), "x,y"), 3 if options else 3000
    with pytest.raises(InputError, match="swapped") as refusal:
        placed(areas, (sites, options), cutoff)
    assert placed(areas, (sites, options | advised(refusal.value)), cutoff).attractiveness.tolist() == REACH


def test_swapped_outlines_are_turned_to_lie_around_their_areas(placed, tmp_path, caplog):
    outlines = layer(tmp_path / "b.geojson", np.fliplr(AREAS + UTRECHT), 0.005)
    instance = placed(listed(AREAS + UTRECHT), listed(SITES + UTRECHT), boundaries=outlines)
    assert shapely.contains_xy(instance.boundaries, AREAS + UTRECHT).all() and "swapped" in caplog.text


@pytest.mark.parametrize(
    ("wrong", "said"),
    [
        ([(0, 0)], "the position of P3 is 0, 0, which is what a failed geocode gives"),
        ([(0, 0)] * 3, "the position of P3, P4, P5 is 0, 0"),
        ([(52.1, 5.2)], "the two coordinates of P3 seem to be swapped"),
        ([(5.1, -52.1)], "the position of P3 is 11,587 km or more from the middle of the areas"),
    ],
)
def test_a_place_that_lies_astray_is_named_with_its_likely_cause(placed, caplog, wrong, said):
    placed(listed(AREAS + UTRECHT), listed([*(SITES + UTRECHT), *wrong]))
    assert [said in each.message for each in caplog.records if each.levelname == "WARNING"] == [True]


def test_degrees_among_metres_and_metres_among_degrees_are_named(placed, caplog):
    areas, sites = (70_000 * points + (292_000, 92_000) for points in (AREAS, SITES))
    placed(listed(areas, "x,y"), listed([*sites, (-3.5, 50.7), (0, 0)], "x,y"), 3000)
    assert re.search("position of P3 is .* another coordinate system", caplog.text) and "P4 is 0, 0" in caplog.text
    with pytest.raises(InputError, match=r"row 4.*another system than the other rows"):
        placed(listed(AREAS + UTRECHT), (listed([*(SITES + UTRECHT), sites[0]], "x,y"), {"crs": "EPSG:4326"}))


@pytest.mark.parametrize("town", [(0, 0), (10, 10), (179.9, -16.8)])
def test_sound_places_get_no_warning_at_the_origin_on_the_diagonal_or_beyond_180(placed, caplog, town):
    instance = placed(listed(AREAS + town), listed(SITES + town))
    assert instance.attractiveness.tolist() == REACH and np.abs(instance.site_xy).max() <= 180
    assert "WARNING" not in caplog.text
