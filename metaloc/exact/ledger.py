"""What an exact solve knows so far. Every solution is scored again, and every bound is doubted."""

import math
import time
from typing import Any

from metaloc.contracts.problem import Problem, sign_of
from metaloc.contracts.result import PROVEN_WITHIN, Result


def _slack(cost: float) -> float:
    return PROVEN_WITHIN * abs(cost) + 1e-9


class Ledger:
    def __init__(self, problem: Problem[Any]) -> None:
        self.problem = problem
        self.sign = sign_of(problem.sense)
        self.result = Result(problem.name, problem.sense, problem.source, None, False, None, 0.0, "time")
        self.bounds: list[float] = []
        self.said_infeasible = False
        self.started = time.perf_counter()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def hear(self, message: tuple[str, Any]) -> None:
        kind, content = message
        result = self.result
        self.said_infeasible |= kind == "infeasible"
        if kind == "bound" and content is not None:
            self.bounds.append(content)
        elif kind == "solution" and content is not None:
            value = self.problem.evaluate(self.problem.decode(content))
            if value.feasible and (result.objective is None or self.sign * (result.objective - value.objective) > 0):
                result.objective, result.feasible, result.solution = float(value.objective), True, content
                result.trace.append([self.elapsed, 0, result.objective])

    def _best_bound(self) -> float | None:
        """As a cost. A bound that a real solution beats is false, and is dropped."""
        cost, bounds = self._cost, [self.sign * bound for bound in self.bounds]
        return max((min(bound, cost) for bound in bounds if bound <= cost + _slack(cost)), default=None)

    @property
    def _cost(self) -> float:
        return math.inf if self.result.objective is None else self.sign * self.result.objective

    @property
    def is_proven(self) -> bool:
        bound = self._best_bound()
        return self.result.feasible and bound is not None and self._cost - bound <= _slack(self._cost)

    def close(self) -> Result:
        result, bound = self.result, self._best_bound()
        result.bound = None if bound is None else self.sign * bound + 0.0
        if self.is_proven:
            result.status, result.message = "optimal", ""
        elif self.said_infeasible and not result.feasible:
            result.status, result.bound = "infeasible", None
        elif not result.feasible:
            result.message = f"No feasible solution was found in time. {result.message}".strip()
        result.seconds = self.elapsed
        return result
