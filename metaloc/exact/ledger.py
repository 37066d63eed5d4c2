"""What an exact solve knows so far. Every solution is scored again, and every bound is doubted."""

import math
import time
from typing import Any

from metaloc.contracts.problem import Problem, sign_of
from metaloc.contracts.result import PROVEN_WITHIN, Result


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

    def close(self) -> Result:
        result, sign = self.result, self.sign
        cost = math.inf if result.objective is None else sign * result.objective
        # A bound that a real solution beats is false, and is dropped.
        valid = [
            min(sign * bound, cost) for bound in self.bounds if sign * bound <= cost + PROVEN_WITHIN * abs(cost) + 1e-9
        ]
        result.bound = sign * max(valid) + 0.0 if valid else None
        if valid and result.feasible and cost - max(valid) <= PROVEN_WITHIN * abs(cost) + 1e-9:
            result.status, result.message = "optimal", ""
        elif self.said_infeasible and not result.feasible:
            result.status, result.bound = "infeasible", None
        elif not result.feasible:
            result.message = f"No feasible solution was found in time. {result.message}".strip()
        result.seconds = self.elapsed
        return result
