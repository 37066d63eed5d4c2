"""Checking each move of a neighbourhood against the problem's own objective, for `verify` and `check`.

It all runs uncompiled, where an index out of range is an error with a line, not a wrong number.
"""

import difflib
import inspect
import math
import numbers
import traceback
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from metaloc.compiling.failures import place_of
from metaloc.contracts.problem import Evaluation
from metaloc.errors import InputError
from metaloc.neighbourhoods.problems import Array, ArrayProblem
from metaloc.neighbourhoods.walk import build_walk
from metaloc.search.context import CLAIM_TOLERANCE, DRIFT_AT_ZERO
from metaloc.search.steps import Neighbourhood, NeighbourhoodError

#: The last argument of each method. The first two are the data and the solution.
METHODS = {
    "draw": "rng",
    "apply": "move",
    "delta": "move",
    "violation_delta": "move",
    "moves": "position",
    "touched": "move",
    "adds": "move",
    "drops": "move",
}
#: A method that is of no use without another.
NEEDS = {"violation_delta": "delta", "adds": "drops", "drops": "adds"}
#: An objective may be wrong by this share of it.
SUM_ERROR = 1e-11
#: `exercise` makes this many moves, and before one in LISTING_EVERY it examines up to MOST_LISTED listed ones.
MOVES, LISTING_EVERY, MOST_LISTED = 300, 4, 20


def _title(step: Neighbourhood) -> str:
    return f"The {step.component.title} from {step.component.origin}"


def check_methods(step: Neighbourhood) -> None:
    """Raise an InputError unless the neighbourhood has the methods that it needs, with the right arguments."""
    own = step.function
    for name in ("draw", "apply", *(needed for name, needed in NEEDS.items() if hasattr(own, name))):
        if not hasattr(own, name):
            close = difflib.get_close_matches(name, set(dir(own)) - set(METHODS), n=1)
            fix = f"Is it '{close[0]}'?" if close else "Add it."
            raise InputError(f"{_title(step)} lacks the method {name}(self, data, solution, {METHODS[name]}). {fix}")
    for name in (name for name in METHODS if hasattr(own, name)):
        try:
            inspect.signature(getattr(own, name)).bind(None, None, None)
        except TypeError:
            raise InputError(
                f"{_title(step)} needs its method in this form: {name}(self, data, solution, {METHODS[name]})."
            ) from None


def _plain(move: Any) -> Any:
    """The value as a message shows it."""
    return tuple(map(_plain, move)) if isinstance(move, tuple) else getattr(move, "tolist", lambda: move)()


def _differ(claimed: float, true: float, scale: float) -> bool:
    """`true` is a difference of two values of about `scale`, and has their rounding errors."""
    return not abs(claimed - true) <= SUM_ERROR * scale + CLAIM_TOLERANCE * abs(true) + DRIFT_AT_ZERO


def _authors_frame(error: Exception) -> traceback.FrameSummary:
    """The innermost frame of a traceback that is neither ours nor NumPy's."""
    frames, libraries = traceback.extract_tb(error.__traceback__), (Path(__file__).parents[1], Path(np.__file__).parent)
    own = [each for each in frames if not any(map(Path(each.filename).is_relative_to, libraries))]
    return (own or frames)[-1]


class Checked:
    """Stands in for a neighbourhood, with the same methods, and raises a NeighbourhoodError at its first fault."""

    def __init__(self, step: Neighbourhood, problem: ArrayProblem) -> None:
        self._step, self._own, self._problem = step, step.function, problem
        self.updates_working_arrays = getattr(self._own, "updates_working_arrays", False)
        for name in (name for name in METHODS if hasattr(self._own, name)):
            setattr(self, name, getattr(self, f"_{name}"))

    def examine(self, data: Any, solution: Array, move: Any) -> bool:
        """Call every method on the move, and leave the solution as it is. Returns whether the move is allowed."""
        if "delta" not in vars(self):
            self._values_around(data, solution, move)
        names = [name for name, last in METHODS.items() if last == "move" and name != "apply" and name in vars(self)]
        answers = [vars(self)[name](data, solution, move) for name in names]
        return not any(isinstance(each, float) and math.isinf(each) for each in answers)

    def _fault(self, method: str, text: str, line: tuple[str, int] | None = None) -> NeighbourhoodError:
        code = getattr(self._own, method).__code__
        place = place_of(*(line or (code.co_filename, code.co_firstlineno)))
        return NeighbourhoodError(f"{_title(self._step)} is wrong: {text}.\n{place}")

    def _state(self, data: Any, solution: Array) -> list[bytes]:
        return [solution.tobytes(), *(getattr(data, name).tobytes() for name in self._problem.working_arrays)]

    def _call(self, method: str, data: Any, solution: Array, last: Any) -> Any:
        """What is iterable comes back as a list, so that the method has run to its end."""
        before = self._state(data, solution)
        called = f"`{method}`" + ("" if method == "draw" else f" of the {METHODS[method]} {_plain(last)}")
        try:
            answer = getattr(self._own, method)(data, solution, last)
            if method in ("moves", "touched", "adds", "drops"):
                if not isinstance(answer, Iterable):
                    raise self._fault(method, f"{called} gave {answer!r}. Yield each item, or return a tuple of them")
                answer = list(answer)
        except NeighbourhoodError:
            raise
        except Exception as error:
            frame = _authors_frame(error)
            text = f"{called} raised {type(error).__name__}: {error}"
            raise self._fault(method, text, (frame.filename, frame.lineno or 0)) from error
        if method != "apply" and self._state(data, solution) != before:
            raise self._fault(method, f"{called} changed the solution or a working array, which only `apply` may")
        return answer

    def _check_move(self, method: str, move: Any) -> Any:
        items = move if isinstance(move, tuple) else (move,)
        if not all(isinstance(each, numbers.Real | np.bool_ | np.ndarray | tuple) for each in items):
            raise self._fault(method, f"`{method}` gave {move!r:.60}, but a move is a number or a tuple of numbers")
        return move

    def _draw(self, data: Any, solution: Array, rng: Any) -> Any:
        move = self._call("draw", data, solution, rng)
        return None if move is None else self._check_move("draw", move)

    def _moves(self, data: Any, solution: Array, position: int) -> list[Any]:
        return [self._check_move("moves", move) for move in self._call("moves", data, solution, position)]

    def _apply(self, data: Any, solution: Array, move: Any) -> None:
        problem = self._problem
        if (answer := self._call("apply", data, solution, move)) is not None and answer is not solution:
            raise self._fault("apply", "`apply` returned something. It must change the solution in place")
        if flaw := problem.flaw(solution):
            raise self._fault("apply", f"`apply` of the move {_plain(move)} broke the solution: {flaw}")
        if self.updates_working_arrays:
            fresh = self._with_own_working_arrays(data)
            problem.refresh(fresh, solution)
            for name in problem.working_arrays:
                ours, true = getattr(data, name), getattr(fresh, name)
                scale = np.abs(true[np.isfinite(true)], dtype=float).max(initial=0) if true.dtype.kind == "f" else 0
                if not np.allclose(ours, true, rtol=0, atol=CLAIM_TOLERANCE * scale):
                    text = f"after `apply` of the move {_plain(move)}, '{name}' is not what `refresh` makes it"
                    raise self._fault("apply", text)

    def _with_own_working_arrays(self, data: Any) -> Any:
        copies = {name: getattr(data, name).copy() for name in self._problem.working_arrays}
        return data._replace(**copies) if copies else data

    def _values_around(self, data: Any, solution: Array, move: Any) -> tuple[Evaluation, Evaluation]:
        after = solution.copy()
        self._apply(self._with_own_working_arrays(data), after, move)
        return self._problem.evaluate(solution), self._problem.evaluate(after)

    def _checked_change(self, method: str, field: str, data: Any, solution: Array, move: Any) -> float:
        claimed = self._call(method, data, solution, move)
        if not isinstance(claimed, numbers.Real | np.bool_):
            raise self._fault(method, f"`{method}` of the move {_plain(move)} gave {claimed!r:.60}, not a number")
        if math.isinf(claimed):  # the move is not allowed
            return float(claimed)
        before, after = (getattr(value, field) for value in self._values_around(data, solution, move))
        if _differ(float(claimed), after - before, max(abs(before), abs(after))):
            raise self._fault(
                method,
                f"`{method}` of the move {_plain(move)} is {claimed:.10g}, but after `apply` the {field} has changed "
                f"by {after - before:.10g}, from {before:.10g} to {after:.10g}",
            )
        return float(claimed)

    def _delta(self, data: Any, solution: Array, move: Any) -> float:
        return self._checked_change("delta", "objective", data, solution, move)

    def _violation_delta(self, data: Any, solution: Array, move: Any) -> float:
        return self._checked_change("violation_delta", "violation", data, solution, move)

    def _whole_numbers(self, method: str, data: Any, solution: Array, move: Any) -> list[int]:
        answer: list[int] = self._call(method, data, solution, move)
        for each in (each for each in answer if not isinstance(each, numbers.Integral)):
            raise self._fault(method, f"`{method}` of the move {_plain(move)} gave {each!r:.60}, not a whole number")
        return answer

    def _touched(self, data: Any, solution: Array, move: Any) -> list[int]:
        positions, size = self._whole_numbers("touched", data, solution, move), self._problem.size
        for each in (each for each in positions if not 0 <= each < size):
            text = f"`touched` of the move {_plain(move)} gave {each}, but positions run from 0 to {size - 1}"
            raise self._fault("touched", text)
        return positions

    def _adds(self, data: Any, solution: Array, move: Any) -> list[int]:
        return self._whole_numbers("adds", data, solution, move)

    def _drops(self, data: Any, solution: Array, move: Any) -> list[int]:
        return self._whole_numbers("drops", data, solution, move)


def exercise(step: Neighbourhood, problem: ArrayProblem, solution: Array, seed: int, count: int = MOVES) -> None:
    """Call every method on a random walk from this solution. A fault raises an error."""
    check_methods(step)
    getattr(step.function, "prepare", lambda problem: None)(problem)
    walk, checked = build_walk(problem, np.random.default_rng(seed), compiled=False), Checked(step, problem)
    data, methods = walk.data, vars(checked)
    walk.solution[...] = problem.checked(solution)
    problem.refresh(data, walk.solution)
    for turn in range(count):
        if "moves" in methods and turn % LISTING_EVERY == 0:
            # The first and the last position are the likeliest to fail, and so is the last move of a list.
            position = {0: 0, LISTING_EVERY: problem.size - 1}.get(turn, walk.rng.integers(problem.size))
            listed = methods["moves"](data, walk.solution, position)
            for move in [*listed[: -1 : 1 + len(listed) // MOST_LISTED], *listed[-1:]]:
                checked.examine(data, walk.solution, move)
        move = methods["draw"](data, walk.solution, walk.rng)
        if move is not None and checked.examine(data, walk.solution, move):
            methods["apply"](data, walk.solution, move)
            if not checked.updates_working_arrays:
                problem.refresh(data, walk.solution)


def first_fault(steps: Sequence[Neighbourhood], problem: ArrayProblem) -> str | None:
    """What a short uncompiled trial finds wrong with these neighbourhoods."""
    try:
        for step in steps:
            exercise(step, problem, problem.example, seed=0, count=20)
    except NeighbourhoodError as error:
        return str(error)
    return None
