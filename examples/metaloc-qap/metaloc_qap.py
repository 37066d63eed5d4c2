"""The quadratic assignment problem: place n facilities on n locations so that flow times distance is least."""

from typing import NamedTuple

import numpy as np

import metaloc
from metaloc.files import peek, read_text


class Matrices(NamedTuple):
    flow: np.ndarray
    distance: np.ndarray


class QAP(metaloc.Permutation):
    """Quadratic assignment, from QAPLIB files. A solution gives each facility's location, from 0."""

    name, sense = "qap", "min"
    neighbourhoods, kicks = ("exchange_locations",), ()
    default_search = {"extends": "ils", "perturbations.iterated_descent.strength": 10}

    @classmethod
    def recognises(cls, path):
        return path.suffix == ".dat" and peek(path).strip().partition("\n")[0].strip().isdigit()

    @classmethod
    def load(cls, path):
        try:
            size, *numbers = read_text(path).split()
            matrices = np.asarray_chkfinite(numbers, dtype=float).reshape(2, max(int(size), 1), int(size))
        except ValueError as error:
            raise metaloc.InputError(f"{path}: expected n, then two n × n matrices of numbers: {error}") from None
        return cls(int(size), Matrices(*matrices))

    @classmethod
    def samples(cls):
        return [cls(8, Matrices(*np.random.default_rng(0).integers(10, size=(2, 8, 8)).astype(float)))]

    @staticmethod
    def objective(data, location):
        total = 0.0
        for one in range(len(location)):
            for other in range(len(location)):
                total += data.flow[one, other] * data.distance[location[one], location[other]]
        return total


@metaloc.neighbourhood(problems="qap")
class ExchangeLocations:
    """Exchange the locations of two facilities."""

    def draw(self, data, location, rng):
        first, second = rng.integers(len(location)), rng.integers(len(location))
        return (first, second) if first != second else None

    def moves(self, data, location, first):
        for second in range(first + 1, len(location)):
            yield first, second

    def delta(self, data, location, move):
        (flow, distance), (r, s) = data, move
        a, b = location[r], location[s]
        change = (flow[r, r] - flow[s, s]) * (distance[b, b] - distance[a, a])
        change += (flow[r, s] - flow[s, r]) * (distance[b, a] - distance[a, b])
        for other in range(len(location)):
            if other != r and other != s:
                c = location[other]
                change += (flow[r, other] - flow[s, other]) * (distance[b, c] - distance[a, c])
                change += (flow[other, r] - flow[other, s]) * (distance[c, b] - distance[c, a])
        return change

    def apply(self, data, location, move):
        first, second = move
        location[first], location[second] = location[second], location[first]
