import numpy as np
import pytest

import metaloc
from mcflp.cases.scenarios import advised, council_scenario, load, refusal, squares
from support import write


def two_tables(folder, first, second, *options, **keys):
    options = [*options, {}, {}]
    files = [write(folder / name, text).name for name, text in (("open.csv", first), ("more.csv", second))]
    return council_scenario(folder, sites=[{"file": file} | options[at] for at, file in enumerate(files)], **keys)


def test_each_table_of_sites_has_its_own_columns_and_options(tmp_path):
    write(tmp_path / "open.csv", "Ref,East,North,kind,existing\nA,30,0,hall,\nB,20,0,shop,\nC,20,0,hall,no\n")
    write(tmp_path / "costs.csv", "site,opening_cost\nB,9\nn-2,7\n")
    first = {"file": "open.csv", "columns": {"id": "Ref", "x": "East", "y": "North"}, "where": {"kind": "hall"}}
    second = squares(tmp_path, {"id": [1, 2], "ruled_out": ["yes", ""]})
    sites = [first | {"existing": "lunch"}, second | {"prefix": "n-"}]
    problem = metaloc.load(council_scenario(tmp_path, sites=sites, overrides="costs.csv"))
    instance = problem.instance
    assert instance.labels.site_ids == ["A", "C", "n-1", "n-2"]
    assert (instance.attractiveness == np.eye(4)[[2, 3, 1, 0]]).all()
    assert instance.initial_levels.tolist() == [1, 0, 0, 0] and instance.max_level[:, 0].tolist() == [1, 1, 0, 1]
    assert instance.opening_cost[0].ravel().tolist() == [1, 1, 1, 7]
    assert {"open.csv", "wards.geojson"} <= {file.name for file in problem.input_files()}


def test_tables_in_different_coordinate_systems_meet_on_the_globe(tmp_path):
    pytest.importorskip("pyproj")
    tables = "id,lon,lat\nA,0,0\n", "id,x,y\nB,111319.49,0\n"
    path = two_tables(tmp_path, *tables, {}, {"crs": "EPSG:3857"}, areas="id,lon,lat,demand\na,0,0,1\nb,1,0,1\n")
    assert load(path).attractiveness.tolist() == [[1, 0], [0, 1]]


def test_one_id_for_two_sites_is_refused_with_advice_that_works(tmp_path):
    path = two_tables(tmp_path, "id,x,y\n1,0,0\n", "id,x,y\n1,10,0\n2,20,0\n")
    assert "the id '1' also stands in" in refusal(path)
    assert advised(path).labels.site_ids == ["1", "more-1", "more-2"]


def test_one_site_in_two_tables_counts_once_and_as_existing(tmp_path, caplog):
    tables = "id,name,x,y\n1,Hall,0,0\n2,Shop,10,0\n", "id,name,x,y\n1,Hall,0,0\n"
    instance = load(two_tables(tmp_path, *tables, {}, {"existing": True}))
    assert instance.labels.site_ids == ["2", "1"] and instance.initial_levels.tolist() == [0, 1]
    assert "left out as sites of another table ('1')" in caplog.text


@pytest.mark.parametrize(
    ("second", "options", "words"),
    [
        ("id\nB\n", {}, "more.csv: its sites have no positions"),
        ("id,x,y\nB,1,1\n", {"existing": "lunhc"}, "sites[1].existing: unknown service 'lunhc'. Did you mean 'lunch'"),
        ("id,x,y\nB,1,1\nB,2,2\n", {}, "more.csv, row 3, column 'id': 'B' repeats row 2"),
        ("id,x,y\n", {}, "more.csv: no rows"),
    ],
)
def test_a_fault_names_its_own_table(tmp_path, second, options, words):
    assert words in refusal(two_tables(tmp_path, "id,x,y\nA,0,0\n", second, {}, options))
