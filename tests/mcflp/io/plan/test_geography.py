import json

import numpy as np
import pytest
import shapely

from metaloc_mcflp.report import plan_map

#: One square in Fiji's own grid lies across the 180th meridian, and two lie west of it.
FIJI = [shapely.box(x, 4021813, x + 2000, 4023813) for x in (2132027, 2130027, 2128027)]


@pytest.fixture
def solved(cli, foreign_scenario, tmp_path):
    """What was said, the areas' shapes in plan.geojson, and the data of the map."""

    def solve(**tables):
        out = tmp_path / "out"
        said = cli("solve", foreign_scenario(5, travel=None, **tables), "--iterations", 1, "--out", out).stderr
        features = json.loads((out / "plan.geojson").read_text())["features"]
        areas = [shapely.geometry.shape(each["geometry"]) for each in features if each["properties"]["kind"] == "area"]
        return said, areas, plan_map._data(json.loads((out / "plan.json").read_text()))

    return solve


def with_shapes(found, crs):
    pytest.importorskip("pyproj")
    return "id,demand,WKT\n" + "".join(f'A{at},5,"{each}"\n' for at, each in enumerate(found, 1)), {"crs": crs}


def test_outlines_are_cut_at_the_180th_meridian_in_geojson_and_whole_on_the_map(solved):
    _, areas, drawn = solved(areas=with_shapes(FIJI, "EPSG:3460"), sites="id,lon,lat\nS,179.99,-16.79\nT,0,0")
    parts = shapely.get_parts(areas)
    assert len(parts) == 4 and all(part.exterior.is_ccw and part.bounds[2] - part.bounds[0] < 0.02 for part in parts)
    assert shapely.total_bounds(parts)[[0, 2]].tolist() == [-180, 180]
    assert shapely.area(areas) == pytest.approx([areas[1].area] * 3, rel=1e-3)
    sides = [np.ptp(np.reshape(ring, (-1, 2)).cumsum(axis=0), axis=0) * drawn["step"] for (ring,) in drawn["shapes"]]
    assert np.array(sides) == pytest.approx(2, rel=0.02) and drawn["strays"] == [4]


def test_an_outline_with_a_corner_off_the_globe_is_left_out_and_the_plan_is_saved(solved):
    sound, broken = shapely.box(292000, 92000, 293000, 93000), shapely.box(293000, 92000, 295e6, 93000)
    areas = "id,demand,lon,lat\nA1,1,-3.524,50.722\nA2,1,-3.51,50.722"
    said, areas, _ = solved(areas=areas, sites=areas, boundaries=with_shapes([sound, broken], "EPSG:27700"))
    assert "the outline of A2 has a corner off the globe" in said
    assert [shape.geom_type for shape in areas] == ["Polygon", "Point"]


def test_an_area_without_a_position_covers_no_other_on_the_map(solved):
    _, _, drawn = solved(areas="id,demand,x,y\nA,1,0,0\nB,1,3,0\nW,0,,\nPark,0,6,0", sites="id,x,y\nS,0,0")
    assert list(map(len, drawn["shapes"])) == [1, 1, 0, 1]
