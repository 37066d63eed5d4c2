import pytest

from metaloc_mcflp.io.scenario.roads.rules import Rules
from metaloc_mcflp.io.scenario.roads.schema import Roads

NO = (0, 0)


def tags_of(text):
    return dict(pair.split("=") for pair in text.split())


def speeds(text, **keys):
    """Only the tags that the rules ask for reach them."""
    rules = Rules(Roads(roads="town.osm", **keys))
    return rules.speeds({key: value for key, value in tags_of(text).items() if key in ("highway", *rules.keys)})


@pytest.mark.parametrize(
    ("tags", "walk", "cycle", "drive"),
    [
        ("residential", (4, 4), (12, 12), (25, 25)),
        ("residential oneway=yes", (4, 4), (12, 0), (25, 0)),
        ("residential oneway=-1", (4, 4), (0, 12), (0, 25)),
        ("residential oneway=reversible", (4, 4), NO, NO),
        ("residential oneway=yes oneway:bicycle=no", (4, 4), (12, 12), (25, 0)),
        ("residential oneway=yes cycleway:left=opposite_lane", (4, 4), (12, 12), (25, 0)),
        ("residential junction=roundabout", (4, 4), (12, 0), (25, 0)),
        ("residential junction=roundabout oneway=no", (4, 4), (12, 12), (25, 25)),
        ("residential motor_vehicle:backward=no", (4, 4), (12, 12), (25, 0)),
        ("residential access=private", NO, NO, NO),
        ("residential access=no foot=yes", (4, 4), NO, NO),
        ("residential access=destination", (4, 4), (12, 12), (25, 25)),
        ("residential vehicle=no bicycle=designated", (4, 4), (12, 12), NO),
        ("residential motor_vehicle=no motorcar=yes", (4, 4), (12, 12), (25, 25)),
        ("residential motor_vehicle=agricultural;forestry", (4, 4), (12, 12), NO),
        ("residential foot=no", NO, (12, 12), (25, 25)),
        ("primary maxspeed=30", (4, 4), (12, 12), (30, 30)),
        ("primary maxspeed=100 maxspeed:backward=20", (4, 4), (12, 12), (45, 20)),
        ("primary maxspeed=20mph", (4, 4), (12, 12), (32.18688, 32.18688)),
        ("primary maxspeed=GB:nsl_single", (4, 4), (12, 12), (45, 45)),
        ("trunk motorroad=yes", NO, NO, (65, 65)),
        ("motorway", NO, NO, (90, 0)),
        ("footway", (4, 4), NO, NO),
        ("footway access=yes", (4, 4), NO, NO),
        ("footway bicycle=yes", (4, 4), (12, 12), NO),
        ("footway bicycle=dismount", (4, 4), (4, 4), NO),
        ("footway oneway:foot=yes", (4, 0), NO, NO),
        ("steps", (2, 2), NO, NO),
        ("track", (4, 4), (12, 12), NO),
        ("track motor_vehicle=yes", (4, 4), (12, 12), (10, 10)),
        ("construction foot=yes", NO, NO, NO),
    ],
)
def test_who_may_use_a_way_in_which_direction_and_how_fast(tags, walk, cycle, drive):
    for mode, expected in {"walk": walk, "cycle": cycle, "drive": drive}.items():
        assert speeds(f"highway={tags}", mode=mode) == pytest.approx(expected), mode


def test_the_scenarios_speeds_replace_ours():
    assert speeds("highway=path", speed=3) == (3, 3)
    assert speeds("highway=steps", speed=3) == (1.5, 1.5)
    assert speeds("highway=steps", speeds={"Steps": 0}) == NO
    assert speeds("highway=primary", mode="drive", speed=20) == (20, 20)
    assert speeds("highway=primary", mode="drive", speed=20, speeds={"primary": 60}) == (60, 60)
    assert speeds("highway=footway", mode="cycle", speeds={"footway": 4}) == (4, 4)
    assert speeds("highway=footway bicycle=no", mode="cycle", speeds={"footway": 4}) == NO


@pytest.mark.parametrize(
    ("tags", "stopped"),
    [
        ("gate", ""),
        ("gate access=private", "walk cycle drive"),
        ("gate access=private foot=yes", "cycle drive"),
        ("gate locked=yes", "walk cycle drive"),
        ("bollard", "drive"),
        ("bollard motor_vehicle=yes", ""),
        ("stile", "cycle drive"),
        ("wall", "walk cycle drive"),
    ],
)
def test_whom_a_barrier_stops(tags, stopped):
    rules = {mode: Rules(Roads(roads="town.osm", mode=mode)) for mode in ("walk", "cycle", "drive")}
    assert [mode for mode in rules if rules[mode].is_stopped_by(tags_of(f"barrier={tags}"))] == stopped.split()
