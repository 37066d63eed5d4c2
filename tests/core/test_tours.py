from types import SimpleNamespace

import numpy as np
from hypothesis import given

from metaloc.tours import find_places, is_between, step, two_opt
from strategies import seeds


def edges(tour):
    return {frozenset(pair) for pair in zip(tour, np.roll(tour, 1), strict=True)}


@given(seeds)
def test_the_steps_agree_with_a_walk_along_the_tour(seed):
    rng = np.random.default_rng(seed)
    tour, data, way = rng.permutation(9), SimpleNamespace(place=np.zeros(9, int)), rng.choice([1, -1])
    find_places(data, tour)
    a, c, city = rng.choice(9, 3, replace=False)
    walk = np.roll(tour[::way], -tour[::way].tolist().index(a)).tolist()
    b, d = step(data, tour, a, way), step(data, tour, c, way)
    assert b == walk[1] and is_between(data, a, city, c, way) == (walk.index(city) < walk.index(c))
    expected = edges(tour) - {frozenset((a, b)), frozenset((c, d))} | {frozenset((a, c)), frozenset((b, d))}
    two_opt(data, tour, a, b, c, d)
    assert edges(tour) == expected and tour[data.place].tolist() == list(range(9))
