import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from metaloc_mcflp.model import travel
from metaloc_mcflp.model.distances import Trips


def haversine(first, second):
    (lon1, lat1), (lon2, lat2) = np.radians(first), np.radians(second)
    half = math.sin((lat2 - lat1) / 2) ** 2 + math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    return 2 * 6371.0088 * math.asin(math.sqrt(half))


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.booleans())
def test_straight_lines_lead_to_the_nearest_of_the_chosen_sites(seed, geographic):
    rng = np.random.default_rng(seed)
    areas, sites = (rng.uniform([-180, -89], [180, 89], (count, 2)) for count in (7, 5))
    chosen, between = rng.permutation(5)[: rng.integers(1, 6)], haversine if geographic else math.dist
    expected = [min(between(area, sites[site]) for site in chosen) for area in areas]
    assert travel.StraightLines(areas, sites, geographic).to_nearest(chosen) == pytest.approx(expected)


@pytest.mark.parametrize("many_trips", [0, travel.MANY_TRIPS])
@pytest.mark.parametrize("density", [0.1, 0.4, 0.9])
def test_a_table_gives_the_shortest_trip_in_each_of_its_stored_forms(monkeypatch, density, many_trips):
    monkeypatch.setattr(travel, "MANY_TRIPS", many_trips)
    rng, chosen = np.random.default_rng(1), np.array([0, 3, 255, 256, 299])  # site numbers beyond one byte
    area, site = np.nonzero(rng.random((20, 300)) < density)
    length = np.where(rng.random(len(area)) < 0.2, np.inf, rng.uniform(0, 90, len(area)))
    known = dict(zip(zip(area, site, strict=True), length, strict=True))
    expected = [min(known.get((each, site), math.inf) for site in chosen) for each in range(20)]
    assert travel.from_table(Trips(area, site, length), 20, 300).to_nearest(chosen) == pytest.approx(expected)
