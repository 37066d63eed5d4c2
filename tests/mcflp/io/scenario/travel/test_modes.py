import numpy as np
import pytest

from extracts import road_scenario, street
from mcflp.cases.scenarios import REACH, TRAVEL, load, refusal
from support import write

ON_THE_GLOBE = {"areas": "id,lon,lat,demand\nA1,0,50,1\n", "sites": "id,lon,lat\nS1,0,50.1\n", "travel": None}
ON_A_PLANE = {"areas": "id,x,y,demand\nA1,0,0,1\n", "sites": "id,x,y\nS1,300,400\n", "travel": None}
IN_MINUTES = TRAVEL.replace("time", "Total_Minutes")


def travels(path):
    return load(path).setting.travels


@pytest.mark.parametrize(
    ("keys", "unit"),
    [
        ({}, ""),
        ({"units": {"travel": "Mins"}}, "minutes"),
        ({"units": {"travel": "bus stops"}}, "bus stops"),
        ({"units": {"travel": "नक्\u200dशा"}}, "नक्\u200dशा"),
        ({"travel": (TRAVEL, {"unit": "kilometers"})}, "km"),
        ({"travel": (IN_MINUTES, {"columns": {"time": "Total_Minutes"}})}, "minutes"),
        ({"travel": (TRAVEL.replace("time", "time_min"), {"columns": {"time": "time_min"}})}, ""),
        (ON_THE_GLOBE, "km"),
        (ON_A_PLANE, ""),
        (ON_A_PLANE | {"units": {"travel": "m"}}, "metres"),
    ],
)
def test_the_unit_of_travel_is_stated_or_certain_and_never_guessed(foreign_scenario, keys, unit):
    assert load(foreign_scenario(**keys)).setting.units.travel == unit


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (ON_THE_GLOBE | {"units": {"travel": "miles"}}, "on the globe is in km, not in miles"),
        (ON_A_PLANE | {"units": {"travel": "minutes"}}, "is measured in a length, not in minutes"),
        ({"travel": (TRAVEL, {"unit": "km"}), "units": {"travel": "miles"}}, "is in km, as its `unit` says"),
        (
            {"travel": (IN_MINUTES, {"columns": {"time": "Total_Minutes"}, "unit": "km"})},
            "'Total_Minutes' of travel.csv is in minutes, not in km",
        ),
        ({"units": {"money": 1000}}, "should name a unit"),
        ({"units": {"people": "x" * 61}}, "should be a few words"),
        ({"other_travel": (TRAVEL, {"name": "Travel"})}, "two ways to travel are called 'Travel'"),
        ({"other_travel": {"file": "absent.csv"}}, "other_travel"),
        ({"other_travel": "area,site,time\nA1,S1,\n"}, "other_travel.csv: no travel times"),
    ],
)
def test_units_and_names_that_cannot_be_right_are_refused(foreign_scenario, keys, message):
    assert message in refusal(foreign_scenario(**keys))


def test_a_further_table_is_only_reported(foreign_scenario, cli):
    path = foreign_scenario(other_travel="id,S1,S2\nA1,70,1\nA2,80,2\nA3,3,90\n", units={"travel": "minutes"})
    instance = load(path)
    first, second = instance.setting.travels
    assert instance.reach.sparse().toarray().tolist() == REACH
    assert (first.name, second.name, second.unit) == ("travel", "other_travel", "minutes")
    assert first.measure.to_nearest(np.array([0])).tolist() == [5, 9, 40]  # the last is beyond the cutoff
    assert second.measure.to_nearest(np.array([0])).tolist() == [70, 80, 3]
    assert "only reported, as 'other_travel': in minutes, from other_travel.csv" in cli("inspect", path).stdout


def test_the_unit_of_a_plane_says_nothing_of_a_further_table(foreign_scenario):
    path = foreign_scenario(**ON_A_PLANE, other_travel="area,site,time\nA1,S1,7\n", units={"travel": "metres"})
    assert [each.unit for each in travels(path)] == ["metres", ""]


@pytest.fixture
def one_way_town(tmp_path, monkeypatch):
    """A ring of 10 km, on which cars go one way. S1 is 1 km behind A0, and S0 is 3 km ahead."""
    monkeypatch.setattr("metaloc.files.cache._root", lambda: tmp_path / "cache")
    ring = [street((0, 0), (1, 0), (4, 0), (4, 1), (0, 1), (0, 0), oneway="yes")]
    return lambda **keys: road_scenario(tmp_path, ring, [(1, 0), (4, 0)], [(4, 0), (0, 0)], cutoff=5, **keys)


def test_roads_give_the_travel_beyond_the_cutoff_in_each_mode(one_way_town):
    path = one_way_town(other_travel={"roads": "town.osm", "mode": "drive", "speed": 30})
    for _ in ("worked out", "kept"):
        on_foot, by_car = travels(path)
        found = [each.measure.to_nearest(np.array(sites)) for each in (on_foot, by_car) for sites in ([0, 1], [1])]
        assert (on_foot.name, by_car.name, by_car.unit) == ("on foot", "by car", "minutes")
        assert np.array(found) == pytest.approx(np.array([[15, 0], [15, 60], [6, 0], [18, 12]]), abs=0.01)


def test_roads_are_in_minutes_and_need_a_name_each(one_way_town):
    assert "over roads is in minutes, not in km" in refusal(one_way_town(units={"travel": "km"}))
    slowly = {"roads": "town.osm", "speed": 2}
    assert "called 'on foot'. Give this one another `name`" in refusal(one_way_town(other_travel=slowly))
    assert travels(one_way_town(other_travel=slowly | {"name": "with a stick"}))[1].name == "with a stick"


def test_roads_beside_a_table_get_their_credit(one_way_town, tmp_path):
    path = one_way_town(other_travel={"roads": "town.osm"})
    write(tmp_path / "bus.csv", "id,S0,S1\nA0,1,2\nA1,3,4\n")
    write(path, path.read_text().replace("\ntravel:\n  roads: town.osm", "\ntravel: bus.csv"))
    setting = load(path).setting
    assert [each.name for each in setting.travels] == ["bus", "on foot"] and "OpenStreetMap" in setting.credit
