"""Two real searches, for `tuners.py`. Their limits count evaluations, so a busy machine changes no result.

A setting is judged by its mean gap on new instances, to the values that long searches found there.
"""

import functools
import importlib
import statistics
import sys
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

import metaloc
from metaloc.files import Document
from metaloc.registry import Registry
from metaloc.search.config import resolve_search
from metaloc.search.running import run_search
from metaloc_mcflp import MCFLP, generate

sys.path.append(str(Path(__file__).parents[1] / "examples"))

#: The test instances have these numbers, and each is run with this many seeds.
TESTS, TEST_SEEDS = range(1000, 1020), 3


class Search:
    """Its `space` has short names for irace's sake, and `keys` has the search key behind each."""

    space: dict
    keys: dict
    default: dict
    search: dict
    plugins = ()

    def __init__(self, repeat):
        self.repeat = repeat

    @classmethod
    @functools.cache
    def registry(cls):
        return Registry(cls.plugins)

    @classmethod
    def solve(cls, instance, search, overrides, seed):
        problem, layers = cls.instance(instance), [Document(search, "search"), Document(overrides, "setting")]
        return run_search(problem, resolve_search(layers, problem, cls.registry()), cls.registry(), seed).objective

    @classmethod
    def cost(cls, setting, instance, seed):
        active = [name for name in setting if all(setting[a] == b for a, b in cls.space[name].get("when", {}).items())]
        objective = cls.solve(instance, cls.search, {cls.keys[name]: setting[name] for name in active}, seed)
        return None if objective is None else metaloc.sign_of(cls.instance(instance).sense) * objective

    def run(self, setting, instance, seed):
        return self.cost(self.default | setting, 30 * self.repeat + instance, seed)

    @classmethod
    @functools.cache
    def _mean_gap(cls, items):
        gaps = []
        for instance in TESTS:
            best = metaloc.sign_of(cls.instance(instance).sense) * cls.best(instance)
            costs = [cls.cost(dict(items), instance, seed) for seed in range(TEST_SEEDS)]
            gaps += [100 if cost is None else 100 * (cost - best) / abs(best) for cost in costs]
        return statistics.fmean(gaps)

    def regret(self, setting):
        return self._mean_gap(tuple(setting.items()))

    def instances(self, count):
        return [self.instance(30 * self.repeat + number) for number in range(count)]

    def study(self):
        space = {}
        for name, span in self.space.items():
            when = {self.keys[other]: value for other, value in span.get("when", {}).items()}
            space[self.keys[name]] = span | {"when": when or None}
        return {"plugins": list(self.plugins), "search": self.search, "space": space}

    def setting_of(self, overrides):
        return {name: overrides[key] for name, key in self.keys.items() if key in overrides}


class Paper(Search):
    """The paper's search for MCFLP-BC: its moves, and its acceptance rule or another."""

    search = {"extends": "paper", "stop": {"evaluations": 300}}
    TRIES = {"low": 1, "high": 100, "log": True}
    space = {
        "period": {"values": ["first_overspent", "any_overspent", "every"]},
        "rows": {"values": ["sorted", "whole", "climbing", "flat"]},
        "initiations": TRIES,
        "downs": TRIES,
        "down_by": {"values": ["random", "one"]},
        "ups": TRIES,
        "up_by": {"values": ["random", "one"]},
        "improvement": {"values": ["first", "best"]},
        "acceptance": {"values": ["rho", "better", "late_acceptance"]},
        "rho": {"low": 1.0, "high": 10.0, "when": {"acceptance": "rho"}},
        "length": {"low": 2, "high": 50, "log": True, "when": {"acceptance": "late_acceptance"}},
    }
    keys = {
        "period": "initialiser.period",
        "rows": "moves.service_initiation.rows",
        "initiations": "moves.service_initiation.tries",
        "downs": "moves.down_sizing.tries",
        "down_by": "moves.down_sizing.by",
        "ups": "moves.up_sizing.tries",
        "up_by": "moves.up_sizing.by",
        "improvement": "improvement",
        "acceptance": "acceptance",
        "rho": "acceptance.rho",
        "length": "acceptance.length",
    }
    default = dict(
        zip(space, ["first_overspent", "climbing", 2, 40, "random", 20, "random", "first", "rho", 3.0, 50], strict=True)
    )

    @staticmethod
    @functools.cache
    def instance(number):
        return MCFLP(generate(family="tiered", areas=20, sites=10, services=2, periods=4, seed=number + 1))

    @classmethod
    @functools.cache
    def best(cls, instance):
        return cls.solve(instance, {"extends": "town", "stop": {"iterations": 100}}, {}, 0)


class Tours(Search):
    """Iterated descent or annealing, on 300 random cities."""

    plugins = ("tsp",)
    search = {"extends": "ils", "stop": {"evaluations": 60_000}}
    BY_DESCENT, BY_ANNEALING = {"when": {"method": "iterated_descent"}}, {"when": {"method": "simulated_annealing"}}
    space = {
        "method": {"values": ["iterated_descent", "simulated_annealing"]},
        "longest": {"low": 3, "high": 200, "log": True},
        "strength": {"low": 1, "high": 30, "log": True} | BY_DESCENT,
        "start": {"low": 0.0, "high": 0.3} | BY_DESCENT,
        "end": {"low": 0.0, "high": 0.3} | BY_DESCENT,
        "improvement": {"values": ["first", "best"]} | BY_DESCENT,
        "first": {"low": 0.005, "high": 0.5, "log": True} | BY_ANNEALING,
        "last": {"low": 0.0001, "high": 0.02, "log": True} | BY_ANNEALING,
    }
    keys = {
        "method": "perturbations",
        "longest": "neighbourhoods.three_opt.longest",
        **{name: f"perturbations.iterated_descent.{name}" for name in ("strength", "start", "end", "improvement")},
        "first": "perturbations.simulated_annealing.start",
        "last": "perturbations.simulated_annealing.end",
    }
    default = dict(zip(space, ["iterated_descent", 200, 3, 0.1, 0.01, "first", 0.1, 0.001], strict=True))

    @staticmethod
    @functools.cache
    def instance(number):
        tsp, points = importlib.import_module("tsp"), np.random.default_rng(number).uniform(0, 10_000, (300, 2))
        near = KDTree(points).query(points, range(2, 13))[1]
        return tsp.TSP(len(points), tsp.Cities(*points.T.copy(), near, np.arange(len(points))))

    @classmethod
    @functools.cache
    def best(cls, instance):
        return cls.solve(instance, {"extends": "default", "stop": {"evaluations": 1_500_000}}, {}, 0)


SEARCHES = {"paper": Paper, "tours": Tours}
