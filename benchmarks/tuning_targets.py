"""Noisy targets with known optima, for `tuners.py`. Each repeat moves the optimum, so no tuner can be fitted to it.

A target has a `space` in the form of a study's, a `default`, and a `regret` that is 0 at the best setting. A run on an
instance returns the instance's size times (1 + (regret + noise) / 100).
"""

import dataclasses
import json
import math
import zlib

import numpy as np

import metaloc

UNIT = {"low": 0.0, "high": 1.0}
WIDE = {"low": 0.001, "high": 10.0, "log": True}
COUNT = {"low": 1, "high": 100}


def position(value, span):
    """From 0 to 1."""
    scale = math.log if span.get("log") else float
    return (scale(value) - scale(span["low"])) / (scale(span["high"]) - scale(span["low"]))


def _middle(span):
    if "values" in span:
        return span["values"][0]
    middle = math.sqrt(span["low"] * span["high"]) if span.get("log") else (span["low"] + span["high"]) / 2
    return round(middle) if isinstance(span["low"], int) else middle


class Instance(metaloc.Problem):
    """A target's instance as metaloc sees it. A solution is just its own objective."""

    name, sense = "target", "min"

    def __init__(self, target, number):
        self.target, self.number = target, number

    @classmethod
    def load(cls, path):
        raise metaloc.InputError("A target has no files.")

    def identity(self):
        return type(self.target).__name__, self.target.repeat, self.number

    def evaluate(self, solution):
        return metaloc.Evaluation(solution[0])

    def decode(self, data):
        return data

    def searches(self):
        return {"default": {"perturbations": "stay", "stop": {"iterations": 0}}}


@metaloc.perturbation(problems="target")
def stay(solution, context):
    return solution


def _run_once(parameters, context):
    instance, seed = context.problem, context.rng.bit_generator.seed_seq.entropy
    cost = instance.target.run(vars(parameters), instance.number, seed)
    if cost is None:
        raise RuntimeError("a crash")
    return [cost]


class Target:
    space: dict
    #: The standard deviation of a run's own noise, in percent.
    noise = 3.0

    def __init__(self, repeat):
        self.repeat, self.rng = repeat, np.random.default_rng([repeat, zlib.crc32(type(self).__name__.encode())])
        self.default = {name: _middle(span) for name, span in self.space.items()}
        #: The best position of each number. None lies in the middle, where the default is.
        self.best = {name: 0.5 + self.rng.choice([-1, 1]) * self.rng.uniform(0.1, 0.42) for name in self.space}

    def instances(self, count):
        return [Instance(self, number) for number in range(count)]

    def study(self):
        """The keys of a study, in which the parameters are those of an initialiser that does the run."""
        fields = [(name, type(value), value) for name, value in self.default.items()]
        run = dataclasses.make_dataclass("Run", fields, namespace={"__call__": _run_once, "__module__": __name__})
        space = {
            f"initialiser.{name}": span | {"when": {f"initialiser.{key}": value for key, value in when.items()} or None}
            for name, span in self.space.items()
            for when in [span.get("when", {})]
        }
        return {"plugins": [stay], "search": {"initialiser": metaloc.initialiser(run)}, "space": space}

    def setting_of(self, overrides):
        return {key.removeprefix("initialiser."): value for key, value in overrides.items()}

    def errors(self, setting, names):
        return np.array([position(setting[name], self.space[name]) - self.best[name] for name in names])

    def on_instance(self, setting, instance, rng):
        """The regret and the noise of one run, or None if it crashes."""
        return self.regret(setting) + self.noise * rng.normal()

    def run(self, setting, instance, seed):
        """A seed brings all settings the same luck, and each some more of its own."""
        setting = self.default | setting
        size = 10 ** np.random.default_rng([self.repeat, instance]).uniform(2, 4)
        luck = np.random.default_rng([instance, seed]).normal()
        own = np.random.default_rng([instance, seed, zlib.crc32(json.dumps(setting, sort_keys=True).encode())])
        percent = self.on_instance(setting, instance, own)
        return None if percent is None else float(size * (1 + (percent + luck) / 100))


class Algorithms(Target):
    """Ten mixed parameters. Of three algorithms, the best is the worst until it is tuned."""

    space = {
        "algorithm": {"values": ["descent", "tabu", "annealing"]},
        "effort": WIDE,
        "start": {"values": ["random", "greedy", "relaxed"]},
        "share": UNIT,
        "depth": COUNT | {"when": {"algorithm": "descent"}},
        "tenure": COUNT | {"when": {"algorithm": "tabu"}},
        "aspiration": UNIT | {"when": {"algorithm": "tabu"}},
        "heat": WIDE | {"when": {"algorithm": "annealing"}},
        "cooling": UNIT | {"when": {"algorithm": "annealing"}},
        "reheats": UNIT | {"when": {"algorithm": "annealing"}},
    }
    OWN = {
        "descent": (4, 8, ["depth"]),
        "tabu": (2, 20, ["tenure", "aspiration"]),
        "annealing": (0, 40, ["heat", "cooling", "reheats"]),
    }

    def regret(self, setting):
        floor, steepness, names = self.OWN[setting["algorithm"]]
        shared = 25 * (self.errors(setting, ["effort", "share"]) ** 2).sum()
        start = {"random": 2, "greedy": 0, "relaxed": 1}[setting["start"]]
        return floor + steepness * (self.errors(setting, names) ** 2).sum() + shared + start


class Bowl(Target):
    """Eight numbers, whose best values differ from instance to instance."""

    space = {f"x{index}": (UNIT, WIDE)[index % 2] for index in range(8)}
    WEIGHTS = np.geomspace(60, 8, 8)

    def regret(self, setting):
        return self.WEIGHTS @ self.errors(setting, self.space) ** 2

    def on_instance(self, setting, instance, rng):
        shift = np.random.default_rng([self.repeat, instance, 1]).normal(0, 0.08, 8)
        return self.WEIGHTS @ (self.errors(setting, self.space) - shift) ** 2 + self.noise * rng.normal()


class Valley(Target):
    """Five numbers that must change together, along a bent and narrow valley."""

    space = {f"x{index}": UNIT for index in range(5)}
    noise = 1.5

    def regret(self, setting):
        errors = self.errors(setting, self.space)
        return 120 * ((errors[1:] - errors[:-1] + errors[:-1] ** 2) ** 2).sum() + 10 * (errors**2).sum()


class Haystack(Target):
    """Twenty-four parameters. Four of them matter, and only near their best values."""

    space = {f"x{index}": UNIT for index in range(18)} | {f"c{index}": {"values": list("abc")} for index in range(6)}
    noise = 2.0

    def regret(self, setting):
        errors = self.errors(setting, ["x2", "x7", "x11", "x16"])
        return 4 * (1 - np.exp(-((errors / 0.18) ** 2))).sum()


class Rugged(Target):
    """Four numbers with many local optima, and little noise."""

    space = {f"x{index}": UNIT for index in range(4)}
    noise = 0.7

    def regret(self, setting):
        errors = self.errors(setting, self.space)
        return (20 * errors**2 + 1.5 * (1 - np.cos(8 * np.pi * errors))).sum()


class Choices(Target):
    """Eight choices among four values. What a value is worth depends on the next choice."""

    space = {f"c{index}": {"values": list("abcd")} for index in range(8)}
    noise = 2.0

    def __init__(self, repeat):
        super().__init__(repeat)
        self.own, self.pairs = self.rng.uniform(0, 3, (8, 4)), self.rng.uniform(0, 2, (7, 4, 4))
        least = self.own[0]
        for own, pair in zip(self.own[1:], self.pairs, strict=True):
            least = own + (least[:, None] + pair).min(axis=0)
        self.least = least.min()

    def regret(self, setting):
        picks = np.array(["abcd".index(setting[name]) for name in self.space])
        return self.own[range(8), picks].sum() + self.pairs[range(7), picks[:-1], picks[1:]].sum() - self.least


class Cliff(Target):
    """Six numbers with outliers in the noise. Runs crash more and more often just beyond the optimum."""

    space = {f"x{index}": (UNIT, WIDE)[index % 2] for index in range(6)}
    noise = 1.5

    def _risk(self, setting):
        beyond = self.errors(setting, ["x0"])[0] * np.sign(self.best["x0"] - 0.5)
        return float(np.clip(5 * (beyond - 0.03), 0, 1))

    def _slope(self, setting):
        return 10 * np.abs(self.errors(setting, self.space)).sum()

    def regret(self, setting):
        """A crash counts as 100%."""
        return self._slope(setting) * (1 - self._risk(setting)) + 100 * self._risk(setting)

    def on_instance(self, setting, instance, rng):
        if rng.random() < self._risk(setting):
            return None
        return self._slope(setting) + self.noise * np.clip(rng.standard_t(2), -30, 30)


TARGETS = {target.__name__.lower(): target for target in (Algorithms, Bowl, Valley, Haystack, Rugged, Choices, Cliff)}
