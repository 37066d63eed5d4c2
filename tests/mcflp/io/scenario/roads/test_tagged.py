import re

import pytest

import metaloc
from extracts import lon_lat, road_scenario, street


def building(x, **tags):
    return [(x, 0.1), (x + 0.1, 0.1), (x + 0.1, 0.2), (x, 0.2), (x, 0.1)], tags


NODES = {
    (0, 0.1): {"amenity": "library", "name": "=Čadca Library", "wheelchair": "yes"},
    (0.5, 0.1): {"amenity": "cafe;community_centre"},
    (1.02, 0.12): {"amenity": "library"},
    (1.08, 0.12): {"amenity": "library", "name": "Music Library"},
    (2, 0.1): {"amenity": "pub", "name": "The Ship"},
}
WAYS = [street((0, 0), (3, 0)), building(1, amenity="library", name="Central"), building(2.5, building="civic")]


def scenario_with(folder, tags, **options):
    return road_scenario(folder, WAYS, [(0, 0)], [], NODES, sites={"file": "town.osm", "tags": tags} | options)


def test_sites_are_the_places_with_any_of_the_tags_and_each_counts_once(tmp_path):
    tags = {"amenity": ["library", "community_centre"], "building": "civic"}
    instance = metaloc.load(scenario_with(tmp_path, tags)).instance
    assert instance.labels.site_ids == ["n1", "n2", "n4", "w2", "w3"]
    assert instance.labels.site_names[:4] == ["=Čadca Library", "community centre n2", "Music Library", "Central"]
    assert instance.site_xy[3] == pytest.approx(lon_lat((1.05, 0.15)), abs=2e-7)


@pytest.mark.parametrize(
    ("tags", "options", "ids"),
    [
        ({"amenity": "*"}, {}, ["n1", "n2", "n4", "n5", "w2"]),
        ({"wheelchair": True}, {}, ["n1"]),
        ({"amenity": "library"}, {"where": {"wheelchair": "yes"}}, ["n1"]),
        ({"amenity": "library"}, {"where": {"name": "Central"}}, ["w2"]),
    ],
)
def test_ways_to_choose(tmp_path, tags, options, ids):
    assert metaloc.load(scenario_with(tmp_path, tags, **options)).instance.labels.site_ids == ids


def test_a_named_point_stands_for_the_nameless_building_around_it(tmp_path):
    ways, nodes = [WAYS[0], building(1, amenity="library")], {(1.05, 0.12): {"amenity": "library", "name": "Central"}}
    scenario = road_scenario(tmp_path, ways, [(0, 0)], [], nodes, sites={"file": "town.osm", "tags": {"amenity": "*"}})
    assert metaloc.load(scenario).instance.labels.site_names == ["Central"]


def test_a_building_whose_nodes_are_missing_is_named(tmp_path, caplog):
    scenario = scenario_with(tmp_path, {"amenity": "pub", "building": "civic"})
    extract = tmp_path / "town.osm"
    extract.write_text(re.sub(r'<node id="1[2-5]".*', "", extract.read_text(encoding="utf-8")), encoding="utf-8")
    assert metaloc.load(scenario).instance.labels.site_ids == ["n5"]
    assert "w3 left out, for lack of a position" in caplog.text


def test_a_value_that_nothing_has_is_named(tmp_path, cli, caplog):
    for _ in range(2):  # the second run reads what the first one kept
        caplog.clear()
        metaloc.load(scenario_with(tmp_path, {"amenity": ["pub", "libary"]}))
        assert "nothing has the tag amenity=libary. Did you mean 'library'?" in caplog.text
    assert "Nothing has the key 'amenty'" in cli.refusal("solve", scenario_with(tmp_path, {"amenty": "pub"}))


def test_tagged_sites_are_credited_without_roads_too(tmp_path):
    scenario = scenario_with(tmp_path, {"amenity": "pub"})
    scenario.write_text(scenario.read_text().replace("travel:\n  roads: town.osm\n", ""))
    assert metaloc.load(scenario).instance.provenance == ("© OpenStreetMap contributors", "", ())
