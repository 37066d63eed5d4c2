import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mcflp.cases.scenarios import advised, council_scenario, load, refusal, squares
from metaloc import InputError
from support import write

NUMBERED = "id,demand\n1,100\n2,60\n3,10\n"


def x_of(instance):
    return instance.demand_xy[:, 0].tolist()


@pytest.mark.parametrize("counter", ["OBJECTID", "FID", "fid", "ogc_fid", "cartodb_id"])
@pytest.mark.parametrize("numbers", [None, [1, 2, 3]])
def test_row_numbers_give_way_to_the_true_ids(tmp_path, caplog, counter, numbers):
    caplog.set_level("INFO")
    boundaries = squares(tmp_path, {counter: [1, 2, 3], "ward": [2, 3, 1]}, numbers)
    assert x_of(load(council_scenario(tmp_path, NUMBERED, boundaries=boundaries))) == [20, 0, 10]
    assert "'ward' is taken" in caplog.text and "seems only to number the rows" in caplog.text


@pytest.mark.parametrize(
    "columns",
    [
        {"old": [3, 1, 2], "new": [2, 3, 1]},
        {"id": [1, 2, 3], "new": [2, 3, 1]},
        {"OBJECTID": [1, 2, 3, 4], "new": [2, 3, 1, 9], "old": [1, 3, 2, 9]},
    ],
)
def test_two_columns_that_fit_and_disagree_are_a_question(tmp_path, columns):
    path = council_scenario(tmp_path, NUMBERED, boundaries=squares(tmp_path, columns))
    assert "they disagree" in refusal(path)
    assert [20, 0, 10] in [x_of(advised(path, which)) for which in (0, 1)]


def test_row_numbers_do_not_win_because_the_true_ids_lack_one(tmp_path):
    boundaries = squares(tmp_path, {"OBJECTID": [1, 2, 3], "ward": [2, 9, 1]})
    assert "both 'OBJECTID' and 'ward'" in refusal(council_scenario(tmp_path, NUMBERED, boundaries=boundaries))


def test_row_numbers_do_not_win_because_the_true_ids_have_zeros(tmp_path):
    boundaries = squares(tmp_path, {"OBJECTID": [1, 2, 3], "ward": ["02", "03", "01"]})
    assert "2 is 02 without its leading zero" in refusal(council_scenario(tmp_path, NUMBERED, boundaries=boundaries))


def test_a_padded_copy_of_the_ids_is_no_fault(tmp_path):
    boundaries = squares(tmp_path, {"id": [1, 2, 3], "code": ["01", "02", "03"], "km2": ["0.2", "0.3", "0.1"]})
    assert x_of(load(council_scenario(tmp_path, NUMBERED, boundaries=boundaries))) == [0, 10, 20]


def test_columns_that_agree_are_no_question_and_the_areas_own_heading_decides(tmp_path):
    agreeing = squares(tmp_path, {"ward": [2, 3, 1], "code": [2, 3, 1]})
    assert x_of(load(council_scenario(tmp_path, NUMBERED, boundaries=agreeing))) == [20, 0, 10]
    write(tmp_path / "own.csv", NUMBERED.replace("id", "FID"))
    keys = {"boundaries": squares(tmp_path, {"FID": [1, 2, 3], "rank": [2, 3, 1]})}
    path = council_scenario(tmp_path, **keys)
    write(path, path.read_text().replace("areas: areas.csv", "areas: {file: own.csv, columns: {id: FID}}"))
    assert x_of(load(path)) == [0, 10, 20]


@pytest.mark.parametrize("areas", [None, ",ward\n1,2\n2,3\n3,1"], ids=["features", "index"])
def test_the_areas_own_row_numbers_are_a_question_too(foreign_scenario, tmp_path, areas):
    areas = areas or squares(tmp_path, {"ward": [2, 3, 1]}, numbers=[1, 2, 3])
    path = foreign_scenario(areas=areas, demand=NUMBERED, travel="area,site,time\n1,S1,1\n2,S1,1\n3,S2,1")
    assert [advised(path, which).demand.ravel().tolist() for which in (0, 1)] == [[60, 10, 100], [100, 60, 10]]


@pytest.mark.parametrize(
    ("demand", "note"),
    [
        ("FID,zone,demand\n1,3,10\n2,1,100\n3,2,60", "'zone' is taken for the areas' ids"),
        (",zone,demand\n1,3,10\n2,1,100\n3,2,60", "'zone' is taken for the areas' ids"),
        (",demand\n3,10\n1,100\n2,60", "'unnamed 1' is taken for the areas' ids"),
        ("h3,demand\n3,10\n1,100\n2,60", "'h3' is taken for the areas' ids"),
        ("area,zone,demand\n0.5,3,10\n7.5,1,100\n1.5,2,60", "'zone' is taken for the areas' ids"),
        ("place,demand\nMoor,10\nQuay,100\nmill  lane,60", "'place' is taken for the areas' names"),
        ("place,zone,demand\nMoor,3,10\nQuay,1,100\nMill Lane,2,60\nQuay,8,5", "'zone' is taken"),
    ],
)
def test_demand_finds_its_areas(foreign_scenario, caplog, demand, note):
    areas, travel = "id,name\n1,Quay\n2,Mill Lane\n3,Moor", "area,site,time\n1,S1,1\n2,S1,1\n3,S2,1"
    caplog.set_level("INFO")
    assert load(foreign_scenario(areas=areas, demand=demand, travel=travel)).demand.ravel().tolist() == [100, 60, 10]
    assert note in caplog.text


def arcgis(origins, ids):
    rows = [f"{n},{oid},1,1,{3 if oid == ids[1] else 20}" for n, oid in enumerate(origins, 1)]
    travel = "\n".join(["OriginID,OriginOID,DestinationID,DestinationOID,Total_Time", *rows])
    return {"areas": "id,demand\n" + "".join(f"{name},1\n" for name in ids), "sites": "id\n1", "travel": travel}


def test_trips_go_by_the_pair_of_columns_that_fits_every_id(foreign_scenario):
    instance = load(foreign_scenario(**arcgis([1, 3, 4, 5], [1, 3, 4, 5])))
    assert instance.attractiveness.ravel().tolist() == [0, 1, 0, 0]


def test_two_pairs_of_columns_that_fit_and_disagree_are_a_question(foreign_scenario):
    path = foreign_scenario(**arcgis([2, 3, 1], [1, 2, 3]))
    assert [advised(path, which).attractiveness.ravel().tolist() for which in (0, 1)] == [[1, 0, 0], [0, 1, 0]]


def test_a_name_that_two_sites_share_stands_for_neither(foreign_scenario, caplog):
    sites = "id,name\nS1,Hall\nS2,Hall\nS3,Library\nS4,School"
    travel = "OriginName,DestinationName,Total_Time\nA1,Hall,1\nA2,Library,1\nA3,School,1"
    assert not load(foreign_scenario(sites=sites, travel=travel)).attractiveness[0].any()
    assert "no trips for 2 of the 4 sites" in caplog.text


@settings(max_examples=40)
@given(st.permutations(range(1, 8)), st.integers(2, 7), st.sampled_from(["{}", "{:03}", "W{}"]), st.data())
def test_a_join_is_right_or_refused_whatever_stands_beside_the_ids(tmp_path_factory, order, count, style, data):
    folder, ids = tmp_path_factory.mktemp("join"), [style.format(number) for number in order]
    decoys = {"OBJECTID": range(1, 8), "id": range(7), "rank": data.draw(st.permutations(range(1, 8)))}
    decoys |= {"decile": data.draw(st.lists(st.integers(1, 7), min_size=7, max_size=7))}
    columns = {name: decoys[name] for name in data.draw(st.lists(st.sampled_from(list(decoys)), unique=True))}
    ours = sorted(ids)[:count]
    areas = "id,demand\n" + "".join(f"{name},1\n" for name in ours)
    path = council_scenario(folder, areas, boundaries=squares(folder, columns | {"ward": ids}))
    try:
        assert np.allclose(x_of(load(path)), [10 * ids.index(name) for name in ours])
    except InputError as error:
        assert "they disagree" in str(error) and style == "{}" and set(columns) != {"OBJECTID"}
