import numpy as np
import pytest

from extracts import extract_text, lon_lat, road_scenario, street
from mcflp.cases.scenarios import load, refusal
from metaloc_mcflp.io.scenario.places import basemap
from metaloc_mcflp.io.scenario.reading import table_files
from support import write

WAYS = [
    street((0, 0), (2, 0), highway="primary", ref="A48", name="Cardiff Road"),
    street((2, 0), (4, 0), highway="primary", ref="A48"),
    street((2, 0), (2, 2), (3, 3), highway="tertiary", name="Hill <Lane>"),
    street((4, 0), (4, 3), name="Side Street"),
    street((4, 0), (90, 0), highway="motorway"),
]
TOWNS = {
    (1, 1): {"place": "village", "name": "Nash", "population": "300"},
    (3, 1): {"place": "village", "name": "Graig", "population": "5000"},
    (2, 1): {"place": "city", "name": "Casnewydd"},
    (1, 2): {"place": "farm", "name": "Home Farm"},
    (3, 2): {"place": "hamlet"},
    (80, 1): {"place": "city", "name": "Far Away"},
}


@pytest.fixture
def town(tmp_path, monkeypatch):
    monkeypatch.setattr("metaloc.files.cache._root", lambda: tmp_path / "cache")
    return lambda **keys: road_scenario(tmp_path, WAYS, [(0, 0), (4, 3)], [(2, 0)], TOWNS, **keys)


@pytest.mark.parametrize("origin", [(10, 0), (179.99, 0)])
def test_main_roads_and_named_places_near_the_areas_come_from_the_travels_extract(town, origin):
    found = load(town(origin=origin)).setting.basemap.features
    assert [(road["rank"], road["name"]) for road in found["roads"]] == [(1, ""), (2, "A48"), (4, "Hill <Lane>")]
    motorway, joined, _ = (np.reshape(road["line"], (-1, 2)) for road in found["roads"])
    ends = np.array([lon_lat(point, origin) for point in ((0, 0), (4, 0))])
    assert joined % 360 == pytest.approx(ends % 360, abs=1e-6) and np.ptp(joined[:, 0]) < 1
    assert np.ptp(motorway[:, 0]) < 0.02  # it is cut at the frame
    assert [(place["rank"], place["name"]) for place in found["places"]] == [
        (1, "Casnewydd"),
        (3, "Graig"),
        (3, "Nash"),
    ]
    assert np.array(found["places"][0]["at"]) % 360 == pytest.approx(np.array(lon_lat((2, 1), origin)) % 360, abs=1e-6)
    assert "OpenStreetMap" in found["credit"]


def test_the_lowest_class_of_roads_gives_way_if_there_are_too_many_points(town, monkeypatch):
    monkeypatch.setattr(basemap, "MOST_POINTS", 6)
    assert [road["rank"] for road in load(town()).setting.basemap.features["roads"]] == [1, 2]


def test_an_extract_that_has_gone_costs_only_the_roads(town, tmp_path, caplog):
    setting = load(town()).setting
    (tmp_path / "town.osm").unlink()
    assert setting.basemap.features is None and "The map has no roads and no place names" in caplog.text


def test_an_extract_may_serve_the_map_alone(town, tmp_path, caplog):
    other = write(tmp_path / "other.osm", extract_text([], {(1, 1): {"place": "town", "name": "Usk"}}))
    path = town(basemap="other.osm")
    found = load(path).setting.basemap.features
    assert (found["roads"], [place["name"] for place in found["places"]]) == ([], ["Usk"])
    assert other in table_files(path)
    write(other, extract_text(WAYS, TOWNS, origin=(50, 50)))
    assert load(path).setting.basemap.features is None and "Is it an extract of another region?" in caplog.text


def test_an_extract_that_cannot_be_drawn_is_refused_before_the_search(town, scenario, tmp_path):
    assert "basemap: no such file" in refusal(town(basemap="absent.osm"))
    assert "areas.csv" in refusal(town(basemap="areas.csv"))
    assert "only if the areas and the sites are on the globe" in refusal(scenario({"basemap": "town.osm"}))
