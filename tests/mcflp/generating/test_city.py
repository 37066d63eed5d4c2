import numpy as np
import pytest

from metaloc_mcflp import generate


def test_a_city_has_sites_on_its_areas_a_short_reach_and_an_existing_network():
    city = generate(family="city", areas=900, sites=300, reach=20)
    assert set(map(tuple, city.site_xy)) <= set(map(tuple, city.demand_xy))
    assert len(city.reach.share) / 300 == pytest.approx(20, rel=0.12) and 0 < city.initial_levels.sum() < 60
    assert np.bincount(city.reach.site).std() > 2 * np.sqrt(20)  # evenly scattered areas would give Poisson's spread
