import numpy as np
import pytest
import shapely
from shapely import affinity

from gis import gdal_layer, geojson
from mcflp.cases.scenarios import load
from metaloc import InputError

WARDS = [shapely.box(5.09, 52.09, 5.11, 52.11), shapely.box(5.29, 52.09, 5.31, 52.11)]
SITES = "id,lon,lat\nS1,5.11,52.1\nS2,5.3,52.11"


@pytest.mark.parametrize("source", ["boundaries", "own shapes", "columns"])
def test_only_an_area_without_demand_may_lack_its_position(foreign_scenario, tmp_path, source):
    def with_water(people):
        tables = {"areas": f"id,demand,lon,lat\nA,1,5.1,52.1\nW,{people},,\nB,2,5.3,52.1"}
        if source == "boundaries":
            outlines = {"file": geojson(tmp_path / "b.geojson", WARDS, id="AB").name}
            tables = {"areas": f"id,demand\nA,1\nW,{people}\nB,2", "boundaries": outlines}
        elif source == "own shapes":
            path = geojson(tmp_path / "a.geojson", [WARDS[0], None, WARDS[1]], id="AWB", demand=[1, people, 2])
            tables = {"areas": {"file": path.name}}
        return load(foreign_scenario(3, sites=SITES, travel=None, **tables))

    instance = with_water(0)
    assert (instance.demand.ravel() @ instance.attractiveness).tolist() == [1, 2]
    assert np.isfinite(instance.demand_xy).all() and instance.labels.area_ids == ["A", "W", "B"]
    with pytest.raises(InputError, match=r"no outline for W|no geometry|empty"):
        with_water(7)


def test_a_geopackages_table_of_attributes_takes_its_positions_from_the_boundaries(foreign_scenario, tmp_path):
    gdal_layer(tmp_path / "t.gpkg", WARDS, options={"layer": "wards"}, id=["A", "B"])
    gdal_layer(tmp_path / "t.gpkg", None, options={"layer": "census"}, id=["B", "A"], demand=[1, 2])
    tables = {key: {"file": "t.gpkg", "layer": name} for key, name in (("areas", "census"), ("boundaries", "wards"))}
    assert load(foreign_scenario(3, sites=SITES, travel=None, **tables)).attractiveness.tolist() == [[0, 1], [1, 0]]


@pytest.mark.parametrize(
    ("codes", "options"), [((3857, 3857, 3857), {}), ((4326, 3857, 3857), {}), ((1, 1, 1), {"crs": 3857})]
)
def test_rows_that_are_united_keep_their_system_though_the_first_area_has_none(foreign_scenario, codes, options):
    pytest.importorskip("pyproj")
    squares, rows = [shapely.box(x, 0, x + 0.01, 0.01) for x in (1, 1.01, 1.05)], ""
    for area, square, code in zip("AAB", squares, codes, strict=True):
        scale = 1 if code == 4326 else 6378137 * np.pi / 180  # Web Mercator, near the equator
        rows += f'{area},"SRID={code};{affinity.scale(square, scale, scale, origin=(0, 0))}"\n'
    areas = "id,demand,lon,lat\nZ,1,1.03,0\nA,1,1.01,0.005\nB,1,1.055,0.005"
    instance = load(foreign_scenario(areas=areas, sites=areas, travel=None, boundaries=(f"id,geom\n{rows}", options)))
    assert instance.boundaries[0] is None
    assert shapely.bounds(instance.boundaries[1:])[:, ::2].ravel() == pytest.approx([1, 1.02, 1.05, 1.06])


def test_the_advice_for_a_routing_servers_answer_gives_its_times(foreign_scenario, tmp_path):
    (tmp_path / "t.json").write_text('{"code": "Ok", "durations": [[100, null], [120, 900], [950, 60]]}')
    with pytest.raises(InputError, match="`durations` as a CSV matrix, with the sources' ids in the first column"):
        load(foreign_scenario(600, travel={"file": "t.json"}))
    followed = foreign_scenario(600, travel=",S1,S2\nA1,100,null\nA2,120,900\nA3,950,60")
    assert load(followed).attractiveness.tolist() == [[1, 0], [1, 0], [0, 1]]
