"""The radius formulation (Elloumi, 2010), which needs no variable for each pair of nodes.

With the distinct distances from node i in rising order, beyond[i, k] is 1 when no median lies within the k-th:

    minimise    sum of (distance[i, k + 1] - distance[i, k]) * beyond[i, k], plus each distance[i, 0]
    subject to  beyond[i, k] >= beyond[i, k - 1] - the medians at exactly distance[i, k]
                p medians
"""

import math
from typing import Any

import numpy as np

from metaloc import Formulation
from metaloc_pmedian.problem import PMedian
from metaloc_pmedian.tree import Floats, Ints

#: The longest distance is brought to about this size, at which a solver may overlook a NEGLIGIBLE step.
USUAL, NEGLIGIBLE = 2.0**12, 1e-6


def _unit(longest: float) -> float:
    return 2.0 ** round(math.log2(longest / USUAL)) if longest > 0 else 1.0


class Radius(Formulation):
    name = "radius"
    problem_name = "pmedian"

    def __init__(self, problem: PMedian, model: Any) -> None:
        from mip import xsum

        self.problem = problem
        self.objective_unit = _unit(problem.distance.max())
        self.chosen = [model.add_var(f"median_{node + 1}", var_type="B") for node in range(len(problem.distance))]
        self.beyond: list[tuple[int, float, Any]] = []
        model.add_constr(xsum(self.chosen) == problem.medians)
        for node, row in enumerate(problem.distance):
            radii, outside = np.unique(row), 1
            for radius, step in zip(radii[:-1], np.diff(radii), strict=True):
                beyond = model.add_var(f"beyond_{len(self.beyond)}", obj=step / self.objective_unit)
                model.add_constr(
                    beyond + xsum(self.chosen[other] for other in np.flatnonzero(row == radius)) >= outside
                )
                self.beyond.append((node, radius, outside := beyond))
        least = problem.distance.min(axis=1).sum()
        self.constant = model.add_var("constant", lb=1, ub=1, obj=least / self.objective_unit)
        # A solver may overlook a step that is tiny beside the longest distance.
        steps = np.diff(np.sort(problem.distance, axis=1), axis=1)
        self.doubt = float(steps[steps < NEGLIGIBLE * self.objective_unit].sum())

    def solution(self, values: Floats) -> Ints:
        return np.argsort(-values[[variable.idx for variable in self.chosen]])[: self.problem.medians]

    def start(self, solution: Ints) -> list[tuple[Any, float]]:
        nearest = self.problem.distance[:, solution].min(axis=1)
        far = [variable for node, radius, variable in self.beyond if nearest[node] > radius]
        return [(variable, 1.0) for variable in [*(self.chosen[node] for node in solution), *far, self.constant]]
