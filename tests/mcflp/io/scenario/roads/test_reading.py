import pickle

import pytest

import metaloc
from extracts import road_scenario, street
from metaloc_mcflp import MCFLP
from support import write

#: A river runs between the two streets, and the bridge is at their eastern end.
RIVER = [street((0, 0), (2, 0)), street((0, 0.2), (2, 0.2)), street((2, 0), (2, 0.2))]


def town(folder, **keys):
    return road_scenario(folder, RIVER, [(0, 0), (0.5, 0.2), (0.2, 0.2)], [(0.2, 0), (1, 0.2)], **{"cutoff": 15} | keys)


def test_the_plan_follows_the_roads_and_the_page_credits_them(tmp_path, cli, caplog):
    result = cli.json("solve", town(tmp_path), "--iterations", 3, "--out", tmp_path / "run")
    assert result["objective"] == 200  # by straight lines it would be 300
    assert not [record for record in caplog.records if record.levelname == "WARNING"]
    cli("report", tmp_path / "run")
    page = (tmp_path / "run" / "report.html").read_text(encoding="utf-8")
    assert 'href="https://www.openstreetmap.org/copyright">© OpenStreetMap contributors</a>' in page
    assert "Travel is in minutes on foot at 4 km/h, over the roads of town.osm." in page
    assert "doubtful" not in page


def test_attraction_takes_the_minutes(tmp_path):
    scenario = town(tmp_path, attraction={"form": "power", "eta": 1}, travel={"Mode": "Cycle", "speed": 6})
    instance = pickle.loads(pickle.dumps(metaloc.load(scenario).instance))
    assert (1 / instance.attractiveness).ravel() == pytest.approx([2, 32, 35, 5, 38, 8], abs=1e-3)
    assert instance.provenance.travel == "minutes by bicycle at 6 km/h, over the roads of town.osm"


def test_the_extract_counts_among_the_scenarios_files(tmp_path):
    assert tmp_path / "town.osm" in MCFLP.files(town(tmp_path))


@pytest.mark.parametrize(
    ("cutoff", "words"), [(900, "travel over roads is in minutes"), (1, "a usual area's nearest site is 7.5 away")]
)
def test_a_cutoff_in_another_unit_gets_a_warning(tmp_path, caplog, cutoff, words):
    metaloc.load(town(tmp_path, cutoff=cutoff))
    assert words in caplog.text


def test_a_speed_in_metres_a_minute_gets_a_warning(tmp_path, caplog):
    metaloc.load(town(tmp_path, travel={"speed": 67}))
    assert "67 km/h is very fast to walk" in caplog.text


@pytest.mark.parametrize(
    ("travel", "words"),
    [
        ({"mode": "bus"}, "travel.mode: should be 'walk', 'cycle' or 'drive'"),
        ({"speed": 0}, "travel.speed: should be greater than or equal to 0.1"),
        ({"speed": True}, "travel.speed: expected a number"),
        ({"sped": 4}, "travel.sped: unknown key. Did you mean 'speed'?"),
        ({"speeds": {"stepz": 0}}, "travel.speeds.stepz: unknown class of road. Did you mean 'steps'?"),
        ({"roads": "gone.pbf"}, "travel.roads: no such file"),
        ({"roads": "areas.csv"}, "areas.csv: not an OpenStreetMap extract"),
    ],
)
def test_faults_in_the_keys_are_named(tmp_path, cli, travel, words):
    assert words in cli.refusal("solve", town(tmp_path, travel=travel))


def test_an_extract_that_is_given_as_a_table_gets_advice_that_works(tmp_path, cli):
    scenario = town(tmp_path)
    text = scenario.read_text().replace("travel:\n  roads: town.osm\n", "")
    advice = cli.refusal("solve", write(scenario, text + "travel: town.osm")).split("`")[1]
    assert metaloc.load(write(scenario, text + advice)).instance.attractiveness.tolist() == [[1, 0], [0, 1], [0, 1]]


def test_places_on_a_plane_are_refused(tmp_path, cli):
    scenario = town(tmp_path)
    write(tmp_path / "areas.csv", "id,x,y,demand\nA,300,500,1\n")
    write(tmp_path / "sites.csv", "id,x,y\nS,900,800\n")
    assert "roads need the areas and the sites on the globe" in cli.refusal("solve", scenario)


def test_a_missing_position_is_named(tmp_path, cli):
    scenario = town(tmp_path)
    write(tmp_path / "sites.csv", "id,lon,lat\nS,10,0\nT,,0\n")
    assert "sites.csv, row 3, column 'lon'" in cli.refusal("solve", scenario)


def test_an_extract_of_another_region_is_refused(tmp_path, cli):
    scenario = road_scenario(tmp_path, RIVER, [(0, 50), (0, 40)], [(0, 45)])
    assert "no area lies near the roads of town.osm: the nearest, A1, is 40 km away" in cli.refusal("solve", scenario)
