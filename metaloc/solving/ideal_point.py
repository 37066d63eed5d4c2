"""Runs whose objective is measured from an ideal point, which has to be found first and may have to be raised."""

import math
from typing import Any

from metaloc.contracts.problem import Problem
from metaloc.contracts.result import Result

#: The ideal point may take this share of a time limit. The run has whatever it leaves.
SHARE_OF_TIME = 0.5
#: However long that took, the run keeps this share.
LEAST_SHARE = 0.1
_TIME_RULES = ("time", "cpu_time")


def find_ideal_point(problem: Problem[Any], seconds: float, start: Any) -> float:
    """Within its share of these `seconds`. `start` is a known solution, or None. Returns the seconds used."""
    used = problem.find_ideal_point(SHARE_OF_TIME * seconds, start)
    if start is not None:
        problem.update_ideal_point(start)
    return used


def before_search(problem: Problem[Any], config: dict[str, Any]) -> tuple[dict[str, Any], float]:
    """Find the ideal point. Returns the resolved search `config` with the time that is left, and the seconds used."""
    limits = {name: rule["seconds"] for name, rule in config["stop"].items() if name in _TIME_RULES}
    start = problem.decode(config["start"]["solution"]) if config.get("start") else None
    used = find_ideal_point(problem, min(limits.values(), default=math.inf), start)
    left = {name: {"seconds": max(seconds - used, LEAST_SHARE * seconds)} for name, seconds in limits.items()}
    return config | {"stop": config["stop"] | left}, used


def count_from_earlier(result: Result, seconds: float) -> None:
    """Add the `seconds` that were spent before the run's own clock started."""
    result.seconds += seconds
    result.trace = [[at + seconds, *point] for at, *point in result.trace]
    if result.cpu_seconds is not None:
        result.cpu_seconds += seconds


def measure_again(result: Result, problem: Problem[Any]) -> bool:
    """Update the ideal point by the result's solution, and say so in its message. True if its objective changed.

    The result's bound stays valid, since no solution gains by an update. Its trace is scaled to the new objective.
    """
    if result.objective is None or type(problem).update_ideal_point is Problem.update_ideal_point:
        return False
    solution = problem.decode(result.solution)
    notes = problem.update_ideal_point(solution)
    if not notes:
        return False
    result.message = " ".join([result.message, *(note for note in notes if note not in result.message)]).strip()
    former, result.objective = result.objective, float(problem.evaluate(solution).objective)
    if former:
        result.trace = [[*when, value * result.objective / former] for *when, value in result.trace]
    return result.objective != former
