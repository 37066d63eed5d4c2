"""The solution that a compiled search has in hand, with its value and the best one that it has passed."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metaloc.compiling import record
from metaloc.compiling.primitives import copy_bytes
from metaloc.compiling.random import Random, seeded
from metaloc.neighbourhoods.problems import Array, ArrayProblem, widened

Bytes = NDArray[np.uint8]

#: Each array in the walk's memory starts at a multiple of this many bytes.
ALIGNMENT = 64
#: A change below this share of the largest value so far is a rounding error.
ROUNDING = 1e-12


@record
class WalkState:
    """Objectives are signed here, so that less is better."""

    objective: float
    violation: float
    best_objective: float
    best_violation: float
    #: The solution in hand is the best one, and has not been copied yet.
    is_at_best: bool
    #: The moves drawn or listed so far, and the positions scanned.
    work: int
    sign: float
    penalty: float
    #: A smaller change in the objective, and a smaller violation, are rounding errors.
    tolerance: float
    violation_tolerance: float


@dataclass
class Walk:
    """The solution and the working arrays lie side by side in `memory`, so that one copy saves them all."""

    data: Any
    solution: Array
    memory: Bytes
    #: Room for a copy of `memory`, while a move is made on trial.
    spare: Bytes
    #: The bytes of the best solution.
    best: Bytes
    size: int
    state: WalkState
    rng: Random
    objective: Callable[[Any, Array], float]
    violation: Callable[[Any, Array], float]
    refresh: Callable[[Any, Array], None]

    def cost(self, objective: float, violation: float) -> float:
        """Of a value, or of a change in it."""
        return objective + self.state.penalty * violation

    def keep_best(self) -> None:
        """Copy the solution in hand if it is the best. Call this before the walk leaves it."""
        if self.state.is_at_best:
            copy_bytes(self.best, self.memory)
            self.state.is_at_best = False

    def would_be_best(self, objective_change: float, violation_change: float) -> bool:
        """Less violation counts first, so that any feasible solution beats all the others."""
        state = self.state
        excess = state.violation + violation_change - state.best_violation
        if abs(excess) > state.violation_tolerance:
            return excess < 0
        return state.objective + objective_change < state.best_objective - state.tolerance

    def account_for(self, objective_change: float, violation_change: float) -> None:
        """Take on the value after a move. Call this before the move is applied.

        The best solution is copied only when the walk leaves it, so a run of gains costs no copies.
        """
        state, is_best = self.state, self.would_be_best(objective_change, violation_change)
        if not is_best:
            self.keep_best()
        state.objective += objective_change
        state.violation += violation_change
        state.violation_tolerance = max(state.violation_tolerance, ROUNDING * state.violation)
        if is_best:
            state.best_objective, state.best_violation, state.is_at_best = state.objective, state.violation, True


def as_solution(memory: Bytes, like: Array) -> Array:
    """The array of this shape and type at the start of some memory."""
    return memory[: like.nbytes].view(like.dtype).reshape(like.shape)


def build_walk(problem: ArrayProblem, rng: np.random.Generator, compiled: bool) -> Walk:
    """A walk that holds no solution yet."""
    arrays = [problem.example, *(getattr(problem.data, name) for name in problem.working_arrays)]
    starts = np.cumsum([0, *(-(-array.nbytes // ALIGNMENT) * ALIGNMENT for array in arrays)])
    memory = np.zeros(starts[-1], np.uint8)
    solution, *working = (as_solution(memory[start:], array) for start, array in zip(starts, arrays, strict=False))
    data = problem.data if compiled else widened(problem.data)
    if working:
        data = data._replace(**dict(zip(problem.working_arrays, working, strict=True)))
    best = np.zeros(solution.nbytes, np.uint8)
    return Walk(
        data,
        solution,
        memory,
        memory.copy(),
        best,
        problem.size,
        WalkState(),
        Random(seeded(rng)),
        problem.objective,
        problem.violation,
        problem.refresh,
    )
