"""The p-median problem as a metaloc problem."""

import functools
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

import numpy as np

from metaloc import ArrayProblem, Evaluation, InputError
from metaloc.compiling import announce_compiling, specialise
from metaloc.files import peek
from metaloc_pmedian import tree
from metaloc_pmedian.building import tree_of_points, tree_of_table
from metaloc_pmedian.interchange import Tables, build_tables
from metaloc_pmedian.orlib import MOST_NODES, read_orlib
from metaloc_pmedian.points import Rounding, point_files, read_points
from metaloc_pmedian.tree import Floats, Ints, Tree

#: What is added to a straight line before it is rounded down. A negative number stands for no rounding.
_ROUNDINGS = {"none": -1.0, "down": 0.0, "nearest": 0.5}
#: With more medians, there is too little time to kick each one often, and annealing does better.
MANY_MEDIANS = 400
#: The tree cannot skip anything in a table, so up to this many nodes a search of all swaps at once is quicker.
SMALL_TABLE = 1000
#: The length of an iteration. A move costs more here than in most problems.
TRIES_A_POINT = 20


def _names_points(path: Path) -> bool:
    return path.suffix.lower() in (".yaml", ".yml", ".json")


def _dotted(perturbation: str, **parameters: float) -> dict[str, float]:
    return {f"perturbations.{perturbation}.{name}": value for name, value in parameters.items()}


def _total(data: Tree, medians: Ints) -> float:
    tree.refresh(data, medians)
    total = 0.0
    for place in range(len(data.weight)):
        total += data.weight[place] * data.to_first[place]
    return total


class PMedian(ArrayProblem):
    """Choose p nodes so that the distances from all nodes to the nearest of them add up to the least.

    A solution is an array of p node indices from 0. Files number the nodes from 1, as OR-Library does.

    Args:
        distance: Nodes × nodes, from each node to each possible median. `of_points` needs no such table.
        medians: The number p.
    """

    name = "pmedian"
    sense = "min"
    neighbourhoods = ("shift", {"name": "jump", "weight": 0.25})
    kicks = ("jump",)
    working_arrays = tree.WORKING_ARRAYS
    refresh: Any = staticmethod(tree.refresh)
    _quick_total: Callable[[Ints], float] | None = None

    def __init__(self, distance: Floats, medians: int) -> None:
        self.distance = np.array(distance, dtype=float, order="C")
        self.medians = medians
        super().__init__(len(self.distance), tree_of_table(self.distance, medians))

    @classmethod
    def of_points(cls, xy: Floats, medians: int, weight: Floats | None = None, rounding: Rounding = "none") -> Self:
        """With straight lines as distances, in memory that grows only with the number of points.

        Args:
            xy: Points × 2 coordinates.
            medians: The number p.
            weight: For each point, what its distance is multiplied by. The default is 1.
            rounding: How each straight line is rounded to a whole number, if at all.
        """
        xy = np.array(xy, dtype=float)
        weight = np.ones(len(xy)) if weight is None else np.array(weight, dtype=float)
        is_sound = xy.shape == (len(weight), 2) and np.isfinite(xy).all() and np.isfinite(weight).all()
        if not (is_sound and 1 <= medians <= len(xy) and weight.min() >= 0 and rounding in _ROUNDINGS):
            raise InputError(
                "PMedian.of_points needs points × 2 finite coordinates, a weight of 0 or more for each point, "
                f"from 1 to {len(xy):,} medians, and a rounding out of {', '.join(_ROUNDINGS)}."
            )
        problem = cls.__new__(cls)
        problem.medians = medians
        ArrayProblem.__init__(problem, len(xy), tree_of_points(xy, weight, _ROUNDINGS[rounding], medians))
        return problem

    def _costs(self, lengths: Floats, places: Any) -> Floats:
        """For straight lines from the points at these places."""
        data = self.data
        return np.asarray(data.weight[places] * (lengths if data.rounding < 0 else np.floor(lengths + data.rounding)))

    @functools.cached_property
    def distance(self) -> Floats:
        """Nodes × nodes, times the first node's weight. For points it is built only if something asks for it."""
        if self.size > MOST_NODES:
            raise InputError(
                f"The exact model and the search `interchange` need a table of all distances, which is limited to "
                f"{MOST_NODES:,} points. For {self.size:,}, use the default search."
            )
        place = self.data.place
        x, y = self.data.x[place], self.data.y[place]
        return self._costs(np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2), place[:, None])

    @functools.cached_property
    def tables(self) -> Tables:
        """The tables that `fast_interchange` works on."""
        return build_tables(self.distance, self.medians)

    @classmethod
    def recognises(cls, path: Path) -> bool:
        if _names_points(path):
            return bool(re.search(r"pmedian/\d|\bmedians\"?\s*:", peek(path), re.IGNORECASE))
        return bool(
            re.match(r"\s*\d+[ \t]+\d+[ \t]+\d+[ \t]*[\r\n]\s*\d+[ \t]+\d+[ \t]+\S+[ \t]*([\r\n]|$)", peek(path))
        )

    @classmethod
    def load(cls, path: Path) -> Self:
        if not _names_points(path):
            return cls(*read_orlib(path))
        points = read_points(path)
        return cls.of_points(points.xy, points.medians, points.weight, points.rounding)

    @classmethod
    def files(cls, path: Path) -> list[Path]:
        return [path, *point_files(path)] if _names_points(path) else [path]

    @classmethod
    def samples(cls) -> list[Self]:
        points = np.random.default_rng(0).integers(100, size=(40, 2)).astype(float)
        blocks = np.abs(points[:30, None] - points[:30]).sum(axis=2)
        return [cls(blocks, 1), cls(blocks, 5), cls.of_points(points, 6, points[:, 0] % 5, "down")]

    def searches(self) -> dict[str, dict[str, Any]]:
        stop = {"stop": {"time": min(60.0, max(0.2, self.size * self.medians / 10_000))}}
        named = {name: search | stop for name, search in super().searches().items()}
        interchange = {"initialiser": "random_medians", "moves": ["fast_interchange"], "perturbations": ["relocate"]}
        named["interchange"] = interchange | {"acceptance": "annealing"} | stop
        tries = TRIES_A_POINT * self.size
        named["annealing"] |= _dotted("simulated_annealing", tries=tries, melt=0, start=0.05, end=0.003)
        named["ils"] |= {"neighbourhoods": ["shift"]} | _dotted(
            "iterated_descent", tries=tries, strength=1, start=0.03, end=0.003
        )
        named["default"] = {"extends": self._default_search(), "borrows": "interchange"}
        return named

    def _default_search(self) -> str:
        if len(self.data.table) and self.size <= SMALL_TABLE:
            return "interchange"
        return "annealing" if self.medians > MANY_MEDIANS else "ils"

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_quick_total": None}

    def identity(self) -> Any:
        return self.medians, self.data[: -len(self.working_arrays)]

    def prepare(self, options: dict[str, Any]) -> None:
        self._quick_total = None
        if options.get("compiled", True) and not len(self.data.table):
            own = self.data._replace(**{name: getattr(self.data, name).copy() for name in self.working_arrays})
            with announce_compiling("the p-median search"):
                self._quick_total = specialise(_total, (own,), self.example)

    @staticmethod
    def objective(data: Tree, medians: Ints) -> float:
        """By the definition, for neighbourhoods without a delta. `evaluate` and `estimate` are quicker."""
        total = 0.0
        for place in range(len(data.place)):
            nearest = data.far
            for median in medians:
                nearest = min(nearest, tree.distance(data, data.place[median], place))
            total += data.weight[place] * nearest
        return total

    def evaluate(self, solution: Ints) -> Evaluation:
        """The exact value. It does not use the tree's search, so a fault there cannot reach a result."""
        data = self.data
        medians = data.place[self.checked(solution)]
        if len(data.table):
            return Evaluation(float(data.table[medians].min(axis=0) @ data.weight))
        from scipy.spatial import KDTree

        xy = np.column_stack([data.x, data.y])
        across, up = (xy - xy[medians[KDTree(xy[medians]).query(xy)[1]]]).T
        return Evaluation(float(self._costs(np.sqrt(across * across + up * up), slice(None)).sum()))

    def estimate(self, solution: Ints) -> Evaluation:
        if self._quick_total is None:
            return self.evaluate(solution)
        return Evaluation(self._quick_total(self.checked(solution)))

    def random_solution(self, rng: np.random.Generator) -> Ints:
        return rng.choice(self.size, self.medians, replace=False)

    def flaw(self, solution: Ints) -> str | None:
        ordered = np.sort(solution)
        is_valid = ordered[0] >= 0 and ordered[-1] < self.size and np.diff(ordered).all()
        return None if is_valid else f"the medians must be different node indices from 0 to {self.size - 1}"

    def copy(self, solution: Ints) -> Ints:
        return np.array(solution, np.int64)

    def encode(self, solution: Ints | list[int]) -> list[int]:
        """A list is JSON data already, as where `metaloc.evaluate` is given a result's solution."""
        return solution if isinstance(solution, list) else sorted((np.asarray(solution) + 1).tolist())

    def decode(self, data: Any) -> Ints:
        valid = isinstance(data, list) and all(type(node) is int and 1 <= node <= self.size for node in data)
        if not valid or not len(data) == len(set(data)) == self.medians:
            raise InputError(f"solution: expected a list of {self.medians} different nodes from 1 to {self.size}.")
        return np.array(data, np.int64) - 1

    def describe(self, solution: Ints) -> str:
        return f"Medians: {' '.join(map(str, self.encode(solution)))}"

    def factors(self) -> dict[str, Any]:
        return {"nodes": self.size, "medians": self.medians}
