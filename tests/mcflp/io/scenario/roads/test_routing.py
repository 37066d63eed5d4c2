import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from extracts import street

LOOP = street((0, 0), (1, 0), (1, 1), (0, 1), (0, 0), oneway="yes")


@pytest.mark.parametrize("spare_areas", [0, 3])
def test_trips_go_from_the_area_to_the_site_whichever_are_fewer(minutes, spare_areas):
    areas, sites = [(0.5, 0)] * (1 + spare_areas), [(0.75, 0), (0.25, 0)]
    assert minutes([LOOP], areas, sites, mode="drive", speed=60) == [0.25, 3.75] * len(areas)
    assert minutes([LOOP], areas, sites, mode="walk", speed=60) == [0.25, 0.25] * len(areas)


def floyd_warshall(ways, places):
    """The minutes between points that lie on the ways, which all run along the axes."""
    steps = {}
    for points, tags in ways:
        pace = 60 / {"residential": 25, "primary": 45}[tags["highway"]]
        for tail, head in itertools.pairwise(points):
            span = math.dist(tail, head)
            stops = [each for each in places if math.isclose(math.dist(tail, each) + math.dist(each, head), span)]
            for start, end in itertools.pairwise(sorted({tail, head, *stops}, key=lambda each: math.dist(tail, each))):
                steps[start, end] = pace * math.dist(start, end)
                if tags["oneway"] == "no":
                    steps[end, start] = steps[start, end]
    index = {point: at for at, point in enumerate({point for pair in steps for point in pair})}
    table = np.where(np.eye(len(index)), 0, np.inf)
    for (start, end), value in steps.items():
        table[index[start], index[end]] = value
    for via in range(len(index)):
        table = np.minimum(table, table[:, [via]] + table[via])
    return lambda start, end: table[index[start], index[end]]


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.integers(1, 9), st.integers(1, 9), st.sampled_from([None, 2.03, 5.03]))
def test_times_agree_with_floyd_warshall_on_random_towns(travel, seed, area_count, site_count, cutoff):
    rng, ways = np.random.default_rng(seed), []
    for line, is_row in itertools.product(range(4), (True, False)):
        points = [(half / 2, line) if is_row else (line, half / 2) for half in range(7)][:: rng.choice([1, -1])]
        oneway = "yes" if line in (1, 2) and rng.random() < 0.7 else "no"  # the ring keeps the town connected
        ways.append(street(*points, highway=str(rng.choice(["residential", "primary"])), oneway=oneway))
    spots = [(int(rng.integers(4)), rng.integers(25) / 8)[:: rng.choice([1, -1])] for _ in range(18)]
    areas, sites = spots[:area_count], spots[9 : 9 + site_count]
    between = floyd_warshall(ways, spots)
    expected = np.array([[between(area, site) for site in sites] for area in areas])

    found = travel(ways, areas, sites, mode="drive", cutoff=cutoff)
    pairs = np.argwhere(expected <= (cutoff or np.inf)).tolist()
    assert sorted(np.column_stack([found.area, found.site]).tolist()) == pairs
    assert found.minutes == pytest.approx(expected[found.area, found.site], abs=1e-3)
    assert found.nearest == pytest.approx(expected.min(axis=1), abs=1e-3)
