"""The choice among solutions of equal value, which a plugin may make once a solve has ended."""

import logging
from typing import Any

from metaloc.contracts.problem import Problem, sign_of
from metaloc.contracts.result import Result
from metaloc.registry import Registry
from metaloc.solving.ideal_point import measure_again
from metaloc.text_tables import spoken

#: Objectives that differ by this share are equal.
TIE = 1e-9


def break_ties(result: Result, problem: Problem[Any], registry: Registry, may_gain: bool) -> None:
    """Give the result the solution that the problem's tie-breaker prefers. Whatever goes wrong, it keeps its own.

    A search that the user has put together is judged by its objective, so there `may_gain` is false.
    """
    prefer = registry.tie_breaker(problem.name)
    if prefer is None or result.objective is None or result.status in ("interrupted", "error"):
        return
    try:
        preferred = prefer(problem, problem.decode(result.solution), may_gain)
        solution = problem.encode(preferred)
        if solution == result.solution:
            return
        value = problem.evaluate(preferred)
    except KeyboardInterrupt:
        result.status = "interrupted"
        return
    except Exception as error:
        log = logging.getLogger("metaloc")
        log.warning("The solution stays as it was found, since the tie-breaker failed: %r", error)
        return
    sign = sign_of(problem.sense)
    gain, rounding = sign * (result.objective - value.objective), TIE * abs(result.objective)
    if not value.feasible or gain < -rounding or (gain > rounding and not may_gain):
        return
    if gain > rounding:
        found = f"Leaving out what was needless improved on the {spoken(result.objective)} that was found."
        result.message = f"{result.message} {found}".strip()
        result.trace.append([result.seconds, result.iterations, float(value.objective)])
    elif result.trace:
        result.trace[-1][-1] = float(value.objective)
    if result.bound is not None and (result.bound == result.objective or sign * (result.bound - value.objective) > 0):
        result.bound = float(value.objective)
    result.objective, result.solution = float(value.objective), solution
    measure_again(result, problem)
