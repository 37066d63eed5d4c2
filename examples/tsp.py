"""The travelling salesman problem for TSPLIB files: metaloc solve FILE.tsp --plugin tsp.py --problem tsp"""

from collections import namedtuple

import numpy as np
from scipy.spatial import KDTree

import metaloc.files
from metaloc.tours import find_places, is_between, step, two_opt

Cities = namedtuple("Cities", "x y near place")  # `near` lists each city's nearest others, the nearest first


def length(data, a, b):
    return np.floor(np.sqrt((data.x[a] - data.x[b]) ** 2 + (data.y[a] - data.y[b]) ** 2) + 0.5)


class TSP(metaloc.Permutation):
    name, sense, neighbourhoods, kicks = "tsp", "min", ("three_opt",), ()
    working_arrays, refresh = ("place",), staticmethod(find_places)
    default_search = {"extends": "ils", "perturbations.iterated_descent.strength": 1}

    @classmethod
    def load(cls, path):
        points = metaloc.files.read_tsplib(path)
        near = KDTree(points).query(points, range(2, min(len(points), 12) + 1))[1]
        return cls(len(points), Cities(*points.T, near, np.arange(len(points))))

    @staticmethod
    def objective(data, tour):
        return sum([length(data, tour[place - 1], tour[place]) for place in range(len(tour))])


@metaloc.neighbourhood(problems="tsp")
class ThreeOpt:
    """Replace the edges a-b, c-d and e-f by b-c, d-e and f-a. If d, e and f are one city, that is 2-opt."""

    longest: int = 200  # a random move exchanges two paths of up to so many cities
    updates_working_arrays = True

    def draw(self, data, tour, rng):
        first, most = rng.integers(len(tour)), min(self.longest, len(tour) // 2)
        second = first - rng.integers(1, most)
        c, e, a = tour[first], tour[second], tour[second - rng.integers(1, most)]
        return a, step(data, tour, a), c, step(data, tour, c), e, step(data, tour, e)

    def moves(self, data, tour, a):
        for way in (1, -1):
            b = step(data, tour, a, way)
            for c in data.near[b]:
                gain = length(data, a, b) - length(data, b, c)
                if gain <= 0:
                    break
                for turn in (-way, way):
                    d = step(data, tour, c, turn)
                    if turn != way:
                        yield a, b, c, d, d, d
                    for e in data.near[d]:
                        if length(data, d, e) >= gain + length(data, c, d):
                            break
                        is_inside = is_between(data, b, e, c, way)
                        if e != c and (is_inside or turn != way):
                            yield a, b, c, d, e, step(data, tour, e, way if is_inside else -way)

    def delta(self, data, tour, move):
        a, b, c, d, e, f = move
        added = length(data, b, c) + length(data, d, e) + length(data, f, a)
        return added - length(data, a, b) - length(data, c, d) - length(data, e, f)

    def apply(self, data, tour, move):
        a, b, c, d, e, f = move
        if (step(data, tour, a) == b) == (step(data, tour, c) == d):  # this kind takes one reversal more
            two_opt(data, tour, e, f, c, d)
            d, e = e, d
        two_opt(data, tour, a, b, d, c)
        two_opt(data, tour, a, d, f, e)

    def touched(self, data, tour, move):
        return move
