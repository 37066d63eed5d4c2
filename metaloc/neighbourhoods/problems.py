"""The base of the problems whose solution is one array, and which neighbourhoods can therefore search."""

from __future__ import annotations

import functools
import inspect
import logging
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from metaloc.compiling import CompileError, announce_compiling, specialise
from metaloc.compiling.objects import is_plain_data
from metaloc.contracts.problem import Evaluation, Problem
from metaloc.errors import InputError
from metaloc.neighbourhoods import presets

Array = NDArray[Any]

#: The first penalty is estimated from this many random solutions.
PENALTY_SAMPLES = 6


@dataclass
class _Valuation:
    data: Any
    objective: Callable[[Any, Array], float]
    violation: Callable[[Any, Array], float]


def _value(valuation: _Valuation, solution: Array) -> tuple[float, float]:
    return float(valuation.objective(valuation.data, solution)), float(valuation.violation(valuation.data, solution))


def map_arrays(change: Callable[[Array], Array], data: Any) -> Any:
    """The same data, with each array in it changed."""
    if isinstance(data, tuple):
        items = [map_arrays(change, each) for each in data]
        return type(data)(*items) if hasattr(data, "_fields") else tuple(items)
    return change(data) if isinstance(data, np.ndarray) else data


def widened(data: Any) -> Any:
    """For uncompiled code. NumPy would add small integers in their own width, where compiled code takes 64 bits."""
    return map_arrays(
        lambda each: each.astype(np.int64) if each.dtype.kind in "iu" and each.itemsize < 8 else each, data
    )


class ArrayProblem(Problem[Array]):
    """A problem whose solution is one NumPy array of a fixed shape.

    A subclass writes `load`, `objective` and `random_solution`, and names its `neighbourhoods`. It then has the
    searches `default`, `ils`, `annealing` and `tabu`. `Permutation`, `Subset` and `Assignment` need only the first two.

    Args:
        size: The number of positions, which is usually the number of items.
        data: What the objective and the neighbourhoods read: an array, or a named tuple of arrays and numbers.
    """

    #: The neighbourhoods of the named searches, and those that their kicks come from if they are others.
    neighbourhoods: ClassVar[tuple[Any, ...]] = ()
    kicks: ClassVar[tuple[Any, ...]] = ()
    #: The named search that `default` stands for, or the keys of a search.
    default_search: ClassVar[str | dict[str, Any]] = "annealing"
    #: The fields of `data` that `refresh` fills from a solution. Each search works on its own copies.
    working_arrays: ClassVar[tuple[str, ...]] = ()

    def __init__(self, size: int, data: Any = None) -> None:
        kind = type(self).__name__
        if not hasattr(size, "__index__") or size < 1:
            raise InputError(f"{kind}: `size` must be a whole number from 1 up, not {size!r}. Is the instance empty?")
        if not is_plain_data(data):
            raise InputError(
                f"{kind}: `data` must be an array of numbers, or a named tuple of such arrays and numbers. "
                f"Convert lists with numpy.array. It is {data!r:.80}"
            )
        for name in ("objective", "violation", "refresh"):
            if not isinstance(inspect.getattr_static(self, name), staticmethod):
                raise InputError(f"{kind}: `{name}` must be a @staticmethod with the arguments (data, solution).")
        for name in self.working_arrays:
            if not isinstance(getattr(data, name, None), np.ndarray):
                raise InputError(f"{kind}: the working array '{name}' must be an array in the named tuple `data`.")
        self.size = int(size)
        self.data = map_arrays(lambda each: np.require(each, requirements="C"), data)

    @staticmethod
    @abstractmethod
    def objective(data: Any, solution: Array) -> float:
        """The solution's objective. It must not read the working arrays."""

    @staticmethod
    def violation(data: Any, solution: Array) -> float:
        """By how much the solution breaks the constraints: 0 if it is feasible. It must not read the working arrays."""
        return 0.0

    @staticmethod
    def refresh(data: Any, solution: Array) -> None:
        """Fill the working arrays for this solution."""

    @abstractmethod
    def random_solution(self, rng: np.random.Generator) -> Array:
        """A first solution. Every solution has its shape and type."""

    def flaw(self, solution: Array) -> str | None:
        """What is wrong with an array of the right shape and type, as in "item 3 stands twice". None if it is valid."""
        return None

    def changed_positions(self, before: Array, after: Array) -> NDArray[np.int64]:
        """Where a descent must look again after some other component has changed the solution."""
        if len(after) != self.size:
            return np.arange(0 if np.array_equal(before, after) else self.size)
        return np.flatnonzero((before != after).reshape(self.size, -1).any(axis=1))

    @property
    def has_constraints(self) -> bool:
        return type(self).violation is not ArrayProblem.violation

    @functools.cached_property
    def example(self) -> Array:
        """Some solution, for its shape and type."""
        return np.ascontiguousarray(self.random_solution(np.random.default_rng(0)))

    @functools.cached_property
    def _valuing(self) -> Callable[[Array], tuple[float, float]]:
        """Uncompiled, until `prepare` puts the compiled one here."""
        return self._uncompiled()

    def _uncompiled(self) -> Callable[[Array], tuple[float, float]]:
        return functools.partial(_value, _Valuation(widened(self.data), self.objective, self.violation))

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_valuing"}

    def prepare(self, options: dict[str, Any]) -> None:
        vars(self).pop("_valuing", None)
        if not options.get("compiled", True):
            return
        fixed = (_Valuation(self.data, self.objective, self.violation),)
        try:
            with announce_compiling(f"the objective of {self.name}"):
                self._valuing = specialise(_value, fixed, self.example, checks_bounds=True)
        except CompileError as error:  # neighbourhoods with a delta can do without
            logging.getLogger("metaloc").info("%s\nWhole solutions are valued uncompiled.", error)

    def checked(self, solution: Any) -> Array:
        """The solution as compiled code takes it, or a ValueError that says what is wrong."""
        solution, example = np.asarray(solution), self.example
        if solution.shape != example.shape or not np.can_cast(solution.dtype, example.dtype, "same_kind"):
            expected = f"{example.dtype} of shape {example.shape}"
            raise ValueError(f"a solution must be {expected}, not {solution.dtype} of shape {solution.shape}")
        if solution.dtype != example.dtype or not solution.flags.carray:
            solution = solution.astype(example.dtype, order="C")
        if flaw := self.flaw(solution):
            raise ValueError(flaw)
        return solution  # type: ignore[no-any-return]

    def evaluate(self, solution: Array) -> Evaluation:
        solution = self.checked(solution)
        try:
            return Evaluation(*self._valuing(solution))
        except IndexError:
            self._uncompiled()(solution)  # there the error has the author's line
            raise

    def copy(self, solution: Array) -> Array:
        return np.array(solution, order="C")

    def decode(self, data: Any) -> Array:
        try:
            array = np.array(data)
            is_bits = self.example.dtype == bool and np.isin(array, (0, 1)).all()
            if array.dtype.kind == "f" and not np.isfinite(array).all():
                raise ValueError("it holds a number that is not finite")
            return self.checked(array.astype(bool) if is_bits else array)
        except ValueError as error:
            raise InputError(f"solution: {error}.") from None

    @functools.cached_property
    def _first_penalty(self) -> float:
        """The objective's spread over the violation's, so that neither drowns the other, whatever their units."""
        rng, value = np.random.default_rng(0), self._uncompiled()
        values = [value(self.random_solution(rng)) for _ in range(PENALTY_SAMPLES)]
        objective, violation = np.std(values, axis=0)
        return float(f"{(objective or 1.0) / (violation or 1.0):.3g}")

    def searches(self) -> dict[str, dict[str, Any]]:
        penalty = self._first_penalty if self.has_constraints else None
        return presets.searches(self.size, list(self.neighbourhoods), list(self.kicks), penalty, self.default_search)

    def factors(self) -> dict[str, Any]:
        return {"size": self.size}
