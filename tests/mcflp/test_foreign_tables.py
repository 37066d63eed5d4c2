"""Tables as census offices, GIS and routing tools write them."""

import json
import re
import sys
import zipfile

import numpy as np
import openpyxl
import pytest
import shapely
import yaml
from hypothesis import given, settings

import metaloc
from layouts import Town, Writer, essence
from metaloc import InputError
from metaloc.files.tables import reading
from metaloc_mcflp import MCFLP, inspect_scenario
from strategies import seeds
from support import TOWN, shared, write

AREAS, SITES = "id,demand\nA1,100\nA2,200\nA3,400\n", "id\nS1\nS2\n"
TRAVEL = "area,site,time\nA1,S1,5\nA2,S1,9\nA3,S2,6\nA3,S1,40\n"
REACH = [[1, 0], [1, 0], [0, 1]]
#: Two points in Exeter, and the same in Web Mercator by its formula.
EXETER = [(-3.5339, 50.7184), (-3.4667, 50.7234)]
EXETER_GRID = [(6378137 * lon, 6378137 * np.arctanh(np.sin(lat))) for lon, lat in np.radians(EXETER)]


@pytest.fixture
def scenario(tmp_path):
    """Each table is its text, or its text and options, or the scenario's own entry."""

    def make(cutoff=15, **tables):
        keys = {"format": "mcflp-scenario/1", "periods": [2030], "budget": 1, "services": [{"name": "care"}]}
        for name, given_as in ({"areas": AREAS, "sites": SITES, "travel": TRAVEL} | tables).items():
            text, options = given_as if isinstance(given_as, tuple) else (given_as, {})
            keys[name] = (
                {"file": write(tmp_path / f"{name}.csv", text).name, **options} if isinstance(text, str) else text
            )
        return write(tmp_path / "s.yaml", yaml.safe_dump(keys | {"attraction": {"form": "step", "cutoff": cutoff}}))

    return make


def load(path):
    return metaloc.load(path).instance


@settings(max_examples=120)
@given(seeds)
def test_any_mix_of_layouts_gives_the_clean_instance_or_names_the_cause(tmp_path_factory, monkeypatch, caplog, seed):
    rng, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("mix")
    for name, small in (("MOST_LISTED_CELLS", 0), ("BATCH_CELLS", 1), ("LEAST_BATCH_ROWS", 3)):
        monkeypatch.setattr(reading, name, small if seed % 2 else 1000)  # as a very long table is read
    town = Town(rng)
    clean = load(Writer(town, folder / "clean", rng, 0).write())
    assert (clean.demand == town.demand).all()
    assert not town.has_travel or clean.attractiveness == pytest.approx(np.exp(-0.1 * town.minutes))
    caplog.clear()
    try:
        mixed = load(Writer(town, folder / "mixed", rng, 0.5).write())
    except InputError as error:
        assert len(town.sites) == 1 and "travel" in str(error)  # a title of two cells can pass for that header
    else:
        assert essence(mixed) == essence(clean) or "the ids fit both ways" in caplog.text


def test_a_clean_scenario_gets_no_note():
    assert [table["notes"] for table in inspect_scenario(TOWN).tables] == [[]] * 4


@pytest.mark.parametrize(
    ("travel", "note"),
    [
        ('"S1","S2"\n"A1",5,Inf\n"A2",9,Inf\n"A3",40,6', "one cell short"),
        ("to_id,S1,S2\nfrom_id,,\nA1,5,\nA2,9,\nA3,40,6", "second header"),
        (",S1,S2\n,Library,Town Hall\nA1,5,\nA2,9,\nA3,40,6", "second header"),
        (",id,name,S1,S2,All\n0,A1,North,5,,5\n1,A2,South,9,,9\n2,A3,East,40,6,46", "'name', 'All' are unused"),
        ("from_id,to_id,travel_time\nS1,A1,5\nS1,A2,9\nS2,A3,6", "areas in 'to_id'"),
        (
            "from_id,to_id,travel_time_p25,travel_time_p50\nA1,S1,1,5\nA2,S1,1,9\nA3,S2,1,6\nA3,S1,1,40",
            "'travel_time_p50'",
        ),
        (
            "origin_id,destination_id,entry_cost,network_cost,exit_cost,total_cost\n"
            "A1,S1,1,3,1,5\nA2,S1,1,7,1,9\nA3,S2,1,4,1,6\nA3,S1,NULL,NULL,NULL,NULL",
            "'total_cost'",
        ),
        (
            "ObjectID,Name,OriginID,DestinationID,Total_Kilometers,Total_TravelTime\n"
            "1,A2 - S1,1,1,30,9\n2,A1 - S1,2,1,30,5\n3,A3 - S2,3,2,30,6",
            "'Total_TravelTime'",
        ),
        (TRAVEL + "A4,S1,1\nA1,S3,1\n", "2 of 6 rows are unused"),
        (TRAVEL + "Total,,60\n", "1 of 5 rows are unused"),
        ("Minutes\nS1,S2,area\n5,,A1\n9,,A2\n40,6,A3", "above the header"),
    ],
)
def test_travel_from_other_tools_needs_no_mapping(scenario, caplog, travel, note):
    assert load(scenario(travel=travel)).attractiveness.tolist() == REACH
    assert note in caplog.text


def test_a_matrix_that_fits_both_ways_warns_until_its_direction_is_stated(scenario, caplog):
    sites, matrix = "id\nA1\nA2\nA3\n", ",A1,A2,A3\nA1,0,1,1\nA2,99,0,99\nA3,99,99,0\n"
    stated = {
        rows: load(scenario(sites=sites, travel=(matrix, {"rows": rows}))).attractiveness for rows in ("areas", "sites")
    }
    assert stated["areas"][0].all() and (stated["sites"] == stated["areas"].T).all() and "both ways" not in caplog.text
    assert (load(scenario(sites=sites, travel=matrix)).attractiveness == stated["areas"]).all()
    assert "`rows: sites`" in caplog.text


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"travel": "o,d,t\nA1,S1,5"}, "columns: {area: o, site: d, time: t}"),
        ({"travel": "A1,5,30\nA2,9,30\nA3,40,6"}, "no header"),
        (
            {"areas": "id,demand\n007,1\n8,2", "travel": "area,site,time\n7,S1,1\n8,S1,1"},
            "unknown area '7', while '007'",
        ),
        ({"areas": "id,demand\n1,1\n2,1\n3,1", "travel": ",S1,S2\n0,1,1\n1,1,1\n2,1,1"}, "from 0 and the other from 1"),
        ({"sites": "id\nS1\nTown Library", "travel": TRAVEL.replace("S2", "Town Libary")}, "Spell the two alike"),
        ({"travel": TRAVEL + "A1,S1,7\n"}, "row 6, column 'site': this trip repeats row 2"),
        ({"travel": ",S1,S2,S1\nA1,1,1,2"}, "'S1' stands twice"),
        ({"areas": AREAS + "\nA4\n"}, "row 6, column 'demand': empty"),
        ({"areas": AREAS + "Harbour\n"}, "row 5, column 'demand': empty"),
        ({"areas": AREAS.replace("100", "unknown")}, "'unknown' is not a number"),
        (
            {"areas": "id,demand\nQuay,unknown\nMoor,2", "travel": "area,site,time\nQuay,S1,1\nMoor,S1,1"},
            "words for numbers",
        ),
        ({"areas": AREAS.replace("100", "12%")}, "a percentage"),
        ({"areas": AREAS.replace("100", "NA")}, "'NA' is not a number"),
        ({"areas": ",code,demand\n0,A1,1\n1,A2,1"}, "no column 'id' among code, demand"),
        ({"areas": AREAS + "Total,9999\n"}, "row of totals"),
        ({"areas": (AREAS, {"where": {"id": "A9"}})}, "no row has id=A9"),
        ({"overrides": "site,opening_cost\nS1,£5\nS2,€5"}, "another currency"),
        *(({"areas": AREAS.replace("100", mark)}, "`suppressed`") for mark in ("..", "c", "<5", "[x]", "*")),
    ],
)
def test_what_cannot_be_told_is_refused_with_its_cause(scenario, tables, expected):
    with pytest.raises(InputError, match=re.escape(expected)):
        load(scenario(**tables))


@pytest.mark.parametrize(
    ("areas", "note"),
    [
        (("id,demand\nA1,<5\nA2,200\nA3,400", {"suppressed": 100}), "'<5' is read as 100"),
        (("id,demand\nold,1\n" + AREAS, {"header": 3}), "rows 1, 2 above the header"),
        (
            ("id,demand,year\nA1,1,20\nA1,100,21\nA2,200,21.0\nA3,400,21.0", {"where": {"year": [21.0, "21"]}}),
            "`where`",
        ),
        (",demand\nA1,100\nA2,200\nA3,400", "taken for 'id'"),
        ("id,Residents\n,2030\nA1,100\nA2,200\nA3,400", "one header"),
        (AREAS + "NA,NA\n", "every cell missing"),
        (
            "id,demand\nAll areas,702\nNorth total,300\nA1,100\nA2,200\nSubtotal,400\nA3,400",
            "rows 2, 3, 6 left out as totals",
        ),
        ("id,name,demand\nA1,,100\nA2,,200\nA3,,400\n,Total,700\n1) Rounded to the nearest five.", "as footnotes"),
    ],
)
def test_whatever_is_left_out_or_guessed_gets_a_note(scenario, areas, note):
    path = scenario(areas=areas)
    assert load(path).demand.ravel().tolist() == [100, 200, 400]
    assert note in " ".join(inspect_scenario(path).tables[0]["notes"])


@pytest.mark.parametrize(
    ("rows", "named"),
    [
        ("England,700\nA1,100\nA2,200\nA3,400", "'England'"),
        ("North,300\nA1,100\nA2,200\nSouth,450\nA3,400\nA4,50", "'North', 'South'"),
        ("A1,100\nA2,200\nA3,400\nTotal Park,55", "'Total Park' may be totals"),
    ],
)
def test_a_row_that_may_be_a_total_stays_and_is_announced(scenario, caplog, rows, named):
    assert load(scenario(areas=f"id,demand\n{rows}")).areas == len(rows.split("\n"))
    assert named in caplog.text


@pytest.mark.parametrize(
    "name", ["All Saints", "Bron", "#2 Mill Lane Hall", "(b) Upper Mill Lane", "The Old Hall by the Quay"]
)
def test_an_odd_name_is_no_footnote_or_total(scenario, name):
    instance = load(
        scenario(areas=f"id,demand\nQuay,5\n{name},5", sites=f"id\nQuay\n{name}", travel="area,site,time\nQuay,Quay,5")
    )
    assert instance.labels.area_ids == instance.labels.site_ids == ["Quay", name]


def test_one_census_file_serves_as_the_areas_and_as_their_demand(scenario):
    census = "GEO_ID,S0101_E\nGeography,Estimate!!65 years and over\nA1,100\nA2,200\nA3,400\n"
    areas, demand = ({"columns": names} for names in ({"id": "GEO_ID"}, {"area": "GEO_ID", "demand": "S0101_E"}))
    assert load(scenario(areas=(census, areas), demand=(census, demand))).demand.ravel().tolist() == [100, 200, 400]


def test_a_subtotal_with_suppressed_parts_goes_with_its_like(scenario):
    rows = "id,demand\nN - Total,100\nA1,100\nE - Total,200\nA2,200\nS - Total,30\nA3,-"
    assert load(scenario(areas=rows)).labels.area_ids == ["A1", "A2", "A3"]


def test_beside_a_travel_table_a_missing_position_costs_only_the_map(scenario, caplog):
    assert load(scenario(sites="id,x,y\nS1,1,2\nS2,NA,NA")).attractiveness.tolist() == REACH
    assert "there will be no map" in caplog.text


def test_where_on_the_areas_carries_over_to_the_other_tables(scenario):
    areas = ("id,side\nA1,east\nA2,west\nA3,east", {"where": {"side": "east"}})
    assert load(scenario(areas=areas, demand=AREAS.replace("id", "area"))).demand.ravel().tolist() == [100, 400]


@pytest.mark.parametrize(("cutoff", "is_odd"), [(15, False), (900, True), (0.25, True)])
def test_a_cutoff_in_another_unit_gets_a_warning(scenario, caplog, cutoff, is_odd):
    load(scenario(cutoff))
    assert ("different units" in caplog.text) == is_odd


def workbook(path, rows, merged=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(path)
    return path.name


def test_a_merged_cell_holds_for_each_of_its_rows(scenario, tmp_path):
    rows = [["Costs"], ["site", "period", "opening_cost", "capacity"], ["S2", None, 3, None], [None, 2030, None, 7]]
    instance = load(scenario(overrides=[workbook(tmp_path / "o.xlsx", rows, ["A1:D1", "A3:A4"])]))
    assert instance.capacity.ravel().tolist() == [np.inf, 7]


def test_a_formula_that_was_stored_as_0_is_refused_only_where_it_is_read(scenario, tmp_path):
    workbook(tmp_path / "raw.xlsx", [["id", "demand", "twice"], ["A1", 1, "=B2*2"], ["A2", 2, 4], ["A3", 4, 8]])
    with zipfile.ZipFile(tmp_path / "raw.xlsx") as raw, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as stale:
        for name in raw.namelist():
            stale.writestr(name, re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>0</v>", raw.read(name)))
    assert openpyxl.load_workbook(tmp_path / "a.xlsx", data_only=True).active["C2"].value == 0
    assert load(scenario(areas={"file": "a.xlsx"})).demand.sum() == 7
    with pytest.raises(InputError, match=r"cell C2.*Open the workbook"):
        load(scenario(areas={"file": "a.xlsx", "columns": {"demand": "twice"}}))


def squares(points, side):
    return [shapely.box(x - side, y - side, x + side, y + side) for x, y in points]


@pytest.mark.parametrize("form", ["geojson", "grid.geojson", "gpkg", "shp", "wkt", "ewkt", "wkb", "xy", "long"])
def test_each_form_of_geometry_gives_the_same_longitude_and_latitude(scenario, tmp_path, form):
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
    path = scenario(1, areas=areas, sites="id,lon,lat\nS1,{},{}".format(*EXETER[0]), travel=None)
    instance = load(path)
    assert instance.geographic and instance.demand_xy == pytest.approx(np.array(EXETER), abs=1e-6)
    assert (instance.demand.ravel().tolist(), instance.attractiveness.tolist()) == ([5, 6], [[1], [0]])
    assert (tmp_path / "areas.dbf" in MCFLP.files(path)) == (form == "shp")


def test_coordinates_that_leave_a_doubt_say_so(scenario, caplog, monkeypatch):
    areas, sites = "id,demand,X,Y\nA1,1,{},{}".format(*EXETER[0]), "id,X,Y\nS1,{},{}".format(*EXETER[1])
    load(scenario(1, areas=areas, sites=sites, travel=None))
    assert "look like degrees" in caplog.text
    with pytest.raises(InputError, match="coordinate system is unknown"):
        load(scenario(areas=areas, sites=sites.replace("X,Y", "lon,lat"), travel=None))
    with pytest.raises(InputError, match="row 2, column 'WKT'"):
        load(scenario(areas='id,demand,WKT\nA1,1,"POLYGON ((0 0,1"', sites=sites, travel=None))
    assert load(scenario(sites='id,WKT\nS1,"POINT (0"\nS2,')).attractiveness.tolist() == REACH
    monkeypatch.setitem(sys.modules, "pyproj", None)
    with pytest.raises(InputError, match=r"\[gis\]"):
        load(scenario(areas=(areas, {"crs": "EPSG:3857"}), sites=(sites, {"crs": "EPSG:3857"}), travel=None))


@pytest.mark.parametrize(
    ("city", "file", "changes"),
    [
        ("new-york", "upgrade.yaml", {"areas": {"columns": {"id": "geoid"}}}),
        (
            "devon",
            "scenario.yaml",
            {"areas": {"columns": {"id": "LSOA21NM"}}, "demand": {"columns": {"demand": "aged_50_83"}}},
        ),
    ],
)
def test_real_boundaries_give_the_instance_of_their_centres(tmp_path, city, file, changes):
    folder = shared("data", city)
    for path in folder.iterdir():
        (tmp_path / path.name).symlink_to(path)
    keys = yaml.safe_load((folder / file).read_text())
    keys |= {key: {"file": "areas.geojson" if key == "areas" else "areas.csv", **more} for key, more in changes.items()}
    shaped, listed = load(write(tmp_path / "shaped.yaml", yaml.safe_dump(keys))), load(folder / file)
    order = [shaped.labels.area_ids.index(name) for name in listed.labels.area_ids]
    assert (shaped.demand[:, order] == listed.demand).all()
    assert np.median(np.abs(shaped.demand_xy[order] - listed.demand_xy)) < 1e-3


def test_inspect_shows_how_each_table_was_understood(cli, scenario):
    path = scenario(areas="Residents\nid,demand,ward\nA1,100,a\nA2,200,b\nA3,400,c\nA4,300,d\nTotal,1000,")
    answer = cli.json("inspect", path)
    expected = {"header_row": 2, "rows": 4, "used": {"id": "id", "demand": "demand"}, "ignored": ["ward"]}
    assert (
        answer["tables"][0].items() >= expected.items()
        and "row 7 left out as totals" in answer["tables"][0]["notes"][1]
    )
    assert answer["total_demand"] == 1000
    assert answer["reach"].items() >= {"pairs": 3, "unreached_areas": ["A4"], "share_of_demand": 0.7}.items()
    broken = cli("inspect", scenario(travel="o,d,t\nA1,S1,5"), status=2)
    assert "sites.csv" in broken.stdout and "columns: {area: o" in broken.stderr
