"""What an exact solve knows so far. Every solution is scored again, and every bound is doubted."""

import math
import time
from typing import Any

from metaloc.contracts.problem import Problem, sign_of
from metaloc.contracts.result import PROVEN_WITHIN, Result

WITNESSES = 2


class Ledger:
    def __init__(self, problem: Problem[Any]) -> None:
        self.problem = problem
        self.sign = sign_of(problem.sense)
        self.result = Result(problem.name, problem.sense, problem.source, None, False, None, 0.0, "time")
        self.bounds: list[float] = []
        #: How many solvers have said that there is no solution. It takes WITNESSES to be believed.
        self.said_infeasible = 0
        #: A difference that is only the solver's rounding, however small the objective.
        self.noise = 0.0
        self.started = time.perf_counter()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def hear(self, message: tuple[str, Any]) -> None:
        kind, content = message
        result = self.result
        if kind == "infeasible":
            self.said_infeasible += 1
        elif kind == "noise":
            self.noise = content
        elif kind == "bound" and content is not None:
            self.bounds.append(content)
        elif kind == "solution" and content is not None:
            value = self.problem.evaluate(self.problem.decode(content))
            if value.feasible and (result.objective is None or self.sign * (result.objective - value.objective) > 0):
                result.objective, result.feasible, result.solution = float(value.objective), True, content
                result.trace.append([self.elapsed, 0, result.objective])

    def _best_bound(self) -> float | None:
        """As a cost. A bound that a real solution beats is false, and is dropped."""
        cost, bounds = self._cost, [self.sign * bound for bound in self.bounds]
        return max((min(bound, cost) for bound in bounds if bound <= cost + self._slack), default=None)

    @property
    def _cost(self) -> float:
        return math.inf if self.result.objective is None else self.sign * self.result.objective

    @property
    def _slack(self) -> float:
        return max(PROVEN_WITHIN * abs(self._cost), self.noise)

    @property
    def is_proven(self) -> bool:
        bound = self._best_bound()
        return self.result.feasible and bound is not None and self._cost - bound <= self._slack

    def close(self) -> Result:
        result, bound = self.result, self._best_bound()
        result.bound = None if bound is None else self.sign * bound + 0.0
        if self.is_proven:
            result.status, result.message = "optimal", ""
            if result.gap is None or result.gap > PROVEN_WITHIN:  # the two differ by noise alone
                result.bound = result.objective
        elif self.said_infeasible >= WITNESSES and not result.feasible:
            result.status, result.bound = "infeasible", None
        elif not result.feasible:
            doubt = (
                " One solver finds the instance infeasible, which no other confirmed." if self.said_infeasible else ""
            )
            result.message = f"No feasible solution was found.{doubt} {result.message}".strip()
        result.seconds = self.elapsed
        return result
