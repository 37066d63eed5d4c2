import pytest

from extracts import street
from metaloc import InputError
from metaloc_mcflp.io.scenario.roads import travel as module

TRIP = {"ways": [street((0, 0), (3, 0))], "areas": [(0, 0)], "sites": [(1, 0), (2, 0)]}
NONE = float("inf")


def test_the_cutoff_counts_the_legs(minutes, travel):
    assert minutes(**TRIP | {"areas": [(0, 0), (0, 0.1)]}, cutoff=16) == [15, NONE, NONE, NONE]
    assert travel(**TRIP | {"areas": [(0, 0.1)]}, cutoff=1).nearest == pytest.approx([16.5], abs=1e-3)


def test_a_site_on_an_areas_own_spot_takes_no_time(minutes):
    assert minutes(TRIP["ways"], [(1, 0.4)], [(1, 0.4), (1, -0.4)], cutoff=20) == [0, 12]


def test_the_next_run_uses_the_result(minutes, monkeypatch):
    assert minutes(**TRIP) == [15, 30]
    monkeypatch.delattr(module, "OsmExtract")
    assert minutes(**TRIP) == [15, 30]


def test_any_change_of_the_inputs_gives_a_new_result(minutes):
    assert minutes(**TRIP, cutoff=20) == [15, NONE]
    assert minutes(**TRIP) == [15, 30]
    assert minutes(**TRIP, speed=3) == [20, 40]
    assert minutes(**TRIP, mode="cycle") == [5, 10]
    assert minutes(**TRIP, speeds={"residential": 2}) == [30, 60]
    assert minutes(**TRIP | {"areas": [(3, 0)]}) == [30, 15]
    assert minutes(**TRIP | {"sites": [(2, 0), (1, 0)]}) == [30, 15]
    assert minutes(**TRIP | {"ways": [street((0, 0), (3, 0), highway="steps")]}) == [30, 60]


@pytest.mark.parametrize("cutoff", [None, 60])
def test_too_many_pairs_are_refused(travel, monkeypatch, cutoff):
    monkeypatch.setattr("metaloc_mcflp.model.reach.MOST_PAIRS", 1)
    with pytest.raises(InputError, match="here: 2 pairs"):
        travel(**TRIP, cutoff=cutoff)


@pytest.mark.parametrize(
    "ways", [[], [street((0, 0), (1, 0), highway="footway")], [street((0, 0), (1, 0), oneway="1")]]
)
def test_an_extract_without_roads_for_the_mode_is_refused(travel, ways):
    with pytest.raises(InputError, match=r"town\.osm: no connected ways on which one may drive"):
        travel(**TRIP | {"ways": ways}, mode="drive")
