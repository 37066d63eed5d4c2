"""What every run shares: its instance, its counts, and a stored solution."""

import logging
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from metaloc.contracts.problem import Evaluation, Problem, Solution
from metaloc.errors import InputError
from metaloc.registry import Registry

Instance = str | Path | Problem[Any]

MOST_WORKERS = 1024


def load(path: str | Path, *, problem: str | None = None, plugins: Iterable[Any] = ()) -> Problem[Any]:
    """Read an instance. The problem is recognised from the file unless it is named."""
    return as_problem(path, problem, Registry(plugins))


def as_problem(instance: Instance, name: str | None, registry: Registry) -> Problem[Any]:
    if isinstance(instance, Problem):
        return instance
    problem = registry.problem(name, Path(instance)).load(Path(instance))
    problem.source = str(instance)
    return problem


def check_count(name: str, value: int, low: int, high: int = 2**63 - 1) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or not low <= value <= high:
        raise InputError(f"{name}: must be a whole number from {low} to {high:,} (found {value!r}).")
    return int(value)


def read_solution(problem: Problem[Solution], path: Path) -> Solution:
    """Read a solution of this problem from a file: a result, a bare solution in JSON, or a format of its own."""
    return problem.read_solution(path)


def evaluate_alone(problem: Problem[Solution], solution: Solution) -> Evaluation:
    """Outside a search, where the solution may move the problem's ideal point."""
    for note in problem.update_ideal_point(solution):
        logging.getLogger("metaloc").warning(note)
    return problem.evaluate(solution)


def evaluate(
    instance: Instance, solution: Any, *, problem: str | None = None, plugins: Iterable[Any] = ()
) -> Evaluation:
    """The exact value of a solution, given as JSON data or as a file that holds one under `solution`."""
    loaded = as_problem(instance, problem, Registry(plugins))
    if isinstance(solution, str | Path):
        return evaluate_alone(loaded, read_solution(loaded, Path(solution)))
    return evaluate_alone(loaded, loaded.decode(loaded.encode(solution)))
