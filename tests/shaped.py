"""Small problems for neighbourhoods, one of each shape, with their optima by enumeration."""

import itertools
from typing import Annotated, NamedTuple

import numpy as np

import metaloc


class Given:
    """These problems are made in memory."""

    @classmethod
    def load(cls, path):
        raise NotImplementedError


class Ordering(Given, metaloc.Permutation):
    name, sense = "ordering", "max"

    @staticmethod
    def objective(weight, order):
        total = 0.0
        for later in range(len(order)):
            for earlier in range(later):
                total += weight[order[earlier], order[later]]
        return total


def ordering(size=7, seed=0, kind=Ordering):
    return kind(size, np.random.default_rng(seed).integers(100, size=(size, size)).astype(float))


@metaloc.neighbourhood(problems="ordering")
class Slide:
    """Move one item to another place. It has only the three methods."""

    reach: Annotated[int, metaloc.Range(1, 10)] = 30

    def draw(self, weight, order, rng):
        old = rng.integers(len(order))
        return old, rng.integers(max(0, old - self.reach), min(len(order), old + self.reach + 1))

    def delta(self, weight, order, move):
        old, new = move
        change = 0.0
        for place in range(min(old, new), max(old, new) + 1):
            change += weight[order[place], order[old]] - weight[order[old], order[place]]
        return change if new > old else -change

    def apply(self, weight, order, move):
        old, new = move
        step = 1 if new > old else -1
        for place in range(old, new, step):
            order[place], order[place + step] = order[place + step], order[place]


@metaloc.neighbourhood(problems="ordering")
class Adjacent:
    """Exchange an item with the next. It has every optional method."""

    def draw(self, weight, order, rng):
        return rng.integers(len(order) - 1) if len(order) > 1 else None

    def moves(self, weight, order, place):
        if place + 1 < len(order):
            yield place

    def delta(self, weight, order, place):
        return weight[order[place + 1], order[place]] - weight[order[place], order[place + 1]]

    def apply(self, weight, order, place):
        order[place], order[place + 1] = order[place + 1], order[place]

    def touched(self, weight, order, place):
        return range(max(0, place - 1), place + 2)

    def adds(self, weight, order, place):
        yield order[place + 1] * len(order) + order[place]

    def drops(self, weight, order, place):
        yield order[place] * len(order) + order[place + 1]


class Items(NamedTuple):
    value: np.ndarray
    mass: np.ndarray
    capacity: float
    load: np.ndarray


def _total(numbers, chosen):
    total = 0.0
    for item in range(len(chosen)):
        total += numbers[item] if chosen[item] else 0.0
    return total


class Knapsack(Given, metaloc.Subset):
    name, sense, working_arrays = "knapsack", "max", ("load",)

    @staticmethod
    def objective(items, chosen):
        return _total(items.value, chosen)

    @staticmethod
    def violation(items, chosen):
        return max(0.0, _total(items.mass, chosen) - items.capacity)

    @staticmethod
    def refresh(items, chosen):
        items.load[0] = _total(items.mass, chosen)


def knapsack(size=10, seed=0, unit=1.0, count=None):
    value, mass = np.random.default_rng(seed).uniform(1, 10, (2, size))
    return Knapsack(size, Items(unit * value, mass, 0.4 * mass.sum(), np.zeros(1)), count)


@metaloc.neighbourhood(problems="knapsack")
class Pack:
    updates_working_arrays = True

    def draw(self, items, chosen, rng):
        return rng.integers(len(chosen))

    def delta(self, items, chosen, item):
        return -items.value[item] if chosen[item] else items.value[item]

    def new_load(self, items, chosen, item):
        return items.load[0] + (-items.mass[item] if chosen[item] else items.mass[item])

    def violation_delta(self, items, chosen, item):
        return max(0.0, self.new_load(items, chosen, item) - items.capacity) - max(0.0, items.load[0] - items.capacity)

    def apply(self, items, chosen, item):
        items.load[0], chosen[item] = self.new_load(items, chosen, item), not chosen[item]


class Cut(Given, metaloc.Assignment):
    name, sense = "cut", "min"

    @staticmethod
    def objective(weight, part):
        total = 0
        for one in range(len(part)):
            for other in range(one):
                total += weight[one, other] if part[one] == part[other] else 0
        return total


def cut(size=6, seed=0, choices=3):
    """Its weights are bytes, whose sums overflow unless they are widened."""
    return Cut(size, np.random.default_rng(seed).integers(100, 250, (size, size), np.uint8), choices=choices)


def optimum(problem):
    if isinstance(problem, metaloc.Permutation):
        solutions = itertools.permutations(range(problem.size))
    else:
        values = range(problem.choices) if isinstance(problem, metaloc.Assignment) else (False, True)
        solutions = itertools.product(values, repeat=problem.size)
    values = [problem.evaluate(each) for each in map(np.array, solutions) if not problem.flaw(each)]
    return (min if problem.sense == "min" else max)(value.objective for value in values if value.feasible)


COMPONENTS = {"annealing": "simulated_annealing", "ils": "iterated_descent", "tabu": "tabu_search"}


def short(search, tries=400, **keys):
    """A named search with short iterations."""
    return {"extends": search, f"perturbations.{COMPONENTS[search]}.tries": tries, **keys}


def counts(result, kind="neighbourhood"):
    return {row["name"]: row for row in result.components if row["kind"] == kind}


def course(result):
    """All that a seed decides."""
    rows = [(row["tries"], row["acceptances"], row["gains"]) for row in result.components if "tries" in row]
    return result.solution, result.objective, result.evaluations, result.measures, result.message, rows
