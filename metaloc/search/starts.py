"""The search key `start`: a solution to begin from, in place of the initialiser's."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from metaloc.contracts.problem import Problem
from metaloc.errors import InputError
from metaloc.files import Document, beside


def start_file(written: Document, problem: Problem[Any]) -> Path | None:
    """Relative to the file that names it. `{instance}` stands for the instance's name."""
    if not isinstance(written.data, str | Path):
        return None
    source = Path(problem.source or "")
    text = str(written.data).replace("{instance}", source.stem if source.is_file() else problem.source or "")
    return beside(Path(written.source), text) if Path(written.source).is_file() else Path(text)


def read_start(written: Document, problem: Problem[Any]) -> dict[str, Any] | None:
    """From a file, or from `{solution: DATA}`. That is also the form that a resolved search holds."""
    if written.data is None:
        return None
    path = start_file(written, problem)
    if path is None and not (isinstance(written.data, Mapping) and "solution" in written.data):
        raise written.error("expected the name of a file with a solution, or `{solution: ...}`.")
    try:
        solution = problem.read_solution(path) if path else problem.decode(problem.encode(written.data["solution"]))
    except InputError as error:
        raise written.error(str(error)) from None
    return {"solution": problem.encode(solution)}
