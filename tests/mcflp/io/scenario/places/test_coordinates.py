import json
import sys

import numpy as np
import pytest
import shapely

from mcflp.cases.scenarios import REACH, load
from metaloc import InputError
from metaloc_mcflp import MCFLP
from support import write

#: Two points in Exeter, and the same in Web Mercator by its formula.
EXETER = [(-3.5339, 50.7184), (-3.4667, 50.7234)]


EXETER_GRID = [(6378137 * lon, 6378137 * np.arctanh(np.sin(lat))) for lon, lat in np.radians(EXETER)]


def squares(points, side):
    return [shapely.box(x - side, y - side, x + side, y + side) for x, y in points]


def test_beside_a_travel_table_a_missing_position_costs_only_the_map(foreign_scenario, caplog):
    assert load(foreign_scenario(sites="id,x,y\nS1,1,2\nS2,NA,NA")).attractiveness.tolist() == REACH
    assert "there will be no map" in caplog.text


@pytest.mark.parametrize("form", ["geojson", "grid.geojson", "gpkg", "shp", "wkt", "ewkt", "wkb", "xy", "long"])
def test_each_form_of_geometry_gives_the_same_longitude_and_latitude(foreign_scenario, tmp_path, form):
    if form in ("grid.geojson", "gpkg", "shp", "ewkt", "xy"):
        pytest.importorskip("pyproj")
    on_globe, on_grid, areas = squares(EXETER, 0.001), squares(EXETER_GRID, 90), {"file": f"areas.{form}"}
    if form in ("gpkg", "shp"):
        columns = [np.array(["A1", "A2"], object), np.array([5.0, 6.0])]
        pytest.importorskip("pyogrio.raw").write(
            tmp_path / areas["file"],
            shapely.to_wkb(on_grid),
            columns,
            ["id", "demand"],
            geometry_type="Polygon",
            crs="EPSG:3857",
        )
    elif form.endswith("geojson"):
        crs = {"crs": {"properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}} if "grid" in form else {}
        features = [
            {"id": f"A{at + 1}", "properties": {"demand": 5 + at}, "geometry": json.loads(shapely.to_geojson(shape))}
            for at, shape in enumerate(on_grid if crs else on_globe)
        ]
        write(tmp_path / areas["file"], json.dumps({"type": "FeatureCollection", "features": features, **crs}))
    elif form == "xy":
        areas = ("id,demand,x,y\nA1,5,{},{}\nA2,6,{},{}".format(*np.ravel(EXETER_GRID)), {"crs": "EPSG:3857"})
    else:
        cells = {
            "wkt": [shape.wkt for shape in on_globe],
            "long": [shapely.Point(point).buffer(0.001, 2000).wkt for point in EXETER],
            "ewkt": [f"SRID=3857;{shape.wkt}" for shape in on_grid],
            "wkb": [shape.wkb_hex for shape in on_globe],
        }[form]
        areas = 'WKT,id,demand\n"{}",A1,5\n"{}",A2,6'.format(*cells)
    path = foreign_scenario(1, areas=areas, sites="id,lon,lat\nS1,{},{}".format(*EXETER[0]), travel=None)
    instance = load(path)
    assert instance.geographic and instance.demand_xy == pytest.approx(np.array(EXETER), abs=1e-6)
    assert (instance.demand.ravel().tolist(), instance.attractiveness.tolist()) == ([5, 6], [[1], [0]])
    assert (tmp_path / "areas.dbf" in MCFLP.files(path)) == (form == "shp")


def test_coordinates_that_leave_a_doubt_say_so(foreign_scenario, caplog, monkeypatch):
    areas, sites = "id,demand,X,Y\nA1,1,{},{}".format(*EXETER[0]), "id,X,Y\nS1,{},{}".format(*EXETER[1])
    load(foreign_scenario(1, areas=areas, sites=sites, travel=None))
    assert "look like degrees" in caplog.text
    with pytest.raises(InputError, match="coordinate system is unknown"):
        load(foreign_scenario(areas=areas, sites=sites.replace("X,Y", "lon,lat"), travel=None))
    with pytest.raises(InputError, match="row 2, column 'WKT'"):
        load(foreign_scenario(areas='id,demand,WKT\nA1,1,"POLYGON ((0 0,1"', sites=sites, travel=None))
    assert load(foreign_scenario(sites='id,WKT\nS1,"POINT (0"\nS2,')).attractiveness.tolist() == REACH
    monkeypatch.setitem(sys.modules, "pyproj", None)
    with pytest.raises(InputError, match=r"\[gis\]"):
        load(foreign_scenario(areas=(areas, {"crs": "EPSG:3857"}), sites=(sites, {"crs": "EPSG:3857"}), travel=None))
