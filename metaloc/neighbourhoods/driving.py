"""Running a compiled method as a component of the loop: under its clock, and with every result checked."""

import math
from collections.abc import Callable, Iterator, Sequence
from time import perf_counter
from typing import Any

import numpy as np

from metaloc.compiling import CompileError, announce_compiling, specialise
from metaloc.contracts.problem import Evaluation
from metaloc.errors import InputError
from metaloc.neighbourhoods.checking import Checked, check_methods, first_fault
from metaloc.neighbourhoods.moves import Moves, Union, build_moves, unite
from metaloc.neighbourhoods.pacing import Pace, Slice
from metaloc.neighbourhoods.problems import Array
from metaloc.neighbourhoods.walk import ROUNDING, Walk, as_solution, build_walk
from metaloc.search.context import CLAIM_TOLERANCE, DRIFT_AT_ZERO, Context, Scored, value_text
from metaloc.search.steps import Neighbourhood, NeighbourhoodError

#: Compiled code cannot read the clock, so it returns after a slice of work that takes about this long.
SLICE_SECONDS, FIRST_SLICE = 0.004, 8
#: A long iteration hands in its best solution this often.
REPORT_SECONDS = 2.0


class Driver:
    """What one component keeps for one run: its walk, its neighbourhoods and its compiled code."""

    def __init__(self, context: Context[Any]) -> None:
        self.context, self.problem = context, context.problem
        self._compiles = context.compiled and not context.verify
        self.walk = build_walk(self.problem, context.rng, self._compiles)
        self.walk.state.sign = context.sign
        self._counted: list[tuple[Neighbourhood, Moves]] = []
        self._slice = float(FIRST_SLICE)
        self._handed_back: Scored | None = None
        #: The value of the best solution that the context has been given.
        self._reported = (math.inf, math.inf)
        self._refresh = self.compile(_refresh) if self.problem.working_arrays else lambda: None

    def neighbourhoods(
        self, steps: Sequence[Neighbourhood], reaction: Callable[[Any], Any], samples: int = 0
    ) -> Moves | Union:
        """These neighbourhoods as one. `reaction` gives what the method needs of each, from the author's object."""
        if not steps:
            raise InputError(
                f"The search of {self.problem.name} has no neighbourhoods. Name some with --set neighbourhoods=NAME, "
                "or in the problem's attribute `neighbourhoods`."
            )
        built = []
        for step in steps:
            check_methods(step)
            getattr(step.function, "prepare", lambda problem: None)(self.problem)
            own = Checked(step, self.problem) if self.context.verify else step.function
            built.append(build_moves(own, self.problem, samples, reaction(own), self._compiles))
        self._counted += zip(steps, built, strict=True)
        return unite(built, [step.weight for step in steps])

    def compile(
        self, function: Callable[..., Any], *objects: Any, examples: tuple[Any, ...] = ()
    ) -> Callable[..., Any]:
        """`function(walk, *objects, ...)`, for further arguments like the examples."""
        if not self._compiles:
            return lambda *more: function(self.walk, *objects, *more)
        steps = [step for step, _ in self._counted]
        try:
            with announce_compiling(", ".join(dict.fromkeys(step.name for step in steps)) or self.problem.name):
                return specialise(function, (self.walk, *objects), *examples)
        except CompileError as error:
            if error.is_in_metaloc and (fault := first_fault(steps, self.problem)):
                raise InputError(fault) from None
            raise InputError(f"{error}\n{error.way_out}") from None

    def take_up(self, solution: Array) -> bool:
        """Begin an iteration. Returns whether the solution is new, rather than the one that was last handed back."""
        state, known = self.walk.state, self._handed_back
        state.penalty = self.context.penalty
        if known is not None and np.array_equal(solution, known.solution):
            return False
        self.walk.solution[...] = self.problem.checked(solution)
        self._refresh()
        current = self.context.current
        if current is not None and current.solution is solution:
            self._set_value(Evaluation(current.objective, current.violation))
        else:
            self._set_value(self.problem.estimate(solution))
        state.best_objective, state.best_violation, state.is_at_best = state.objective, state.violation, False
        self.walk.best[:] = self.walk.memory[: len(self.walk.best)]
        self._reported = (state.best_objective, state.best_violation)
        return True

    def _set_value(self, value: Evaluation) -> None:
        if not math.isfinite(value.objective + value.violation):
            raise ValueError(f"the solution's value is {value_text(value)}. Give what is infeasible a `violation`")
        state = self.walk.state
        state.objective, state.violation = state.sign * value.objective, value.violation
        state.tolerance = max(state.tolerance, ROUNDING * abs(value.objective))
        state.violation_tolerance = max(state.violation_tolerance, ROUNDING * value.violation)

    def slices(
        self, tries: float, is_at_rest: Callable[[], bool] = lambda: True, longest_epoch: float = math.inf
    ) -> Iterator[Slice]:
        """Pace one iteration, which ends after about `tries` moves, as soon as the method `is_at_rest`."""
        context, state = self.context, self.walk.state
        pace, reported = Pace(context, state.work, tries, longest_epoch), perf_counter()
        while not context.expired() and (state.work < pace.goal or not is_at_rest()):
            before, began = state.work, perf_counter()
            yield pace.next_slice(before, self._slice)
            ended = perf_counter()
            quickest = SLICE_SECONDS * max(1, state.work - before) / max(ended - began, 1e-9)
            self._slice = max(1.0, min(4 * self._slice, quickest))
            self._count()
            if ended - reported > REPORT_SECONDS:
                reported = ended
                if not self._report_best():
                    return

    def _count(self) -> None:
        for step, moves in self._counted:
            counts = moves.counts
            self.context.evaluations += counts.tries
            step.tries += counts.tries
            step.acceptances += counts.acceptances
            step.gains += counts.gains
            counts.tries = counts.acceptances = counts.gains = 0

    def _audited(self, solution: Array, objective: float, violation: float) -> tuple[Scored, bool]:
        """A copy with its true value, and whether the deltas have added up to that."""
        context, state = self.context, self.walk.state
        claimed = Evaluation(state.sign * objective, violation)
        try:
            scored = context.score(solution.copy())
        except ValueError as error:
            names = ", ".join(dict.fromkeys(step.name for step, _ in self._counted))
            raise NeighbourhoodError(f"Some move of {names} broke the solution: {error}. --verify finds it.") from None
        context.evaluations -= 1  # the move that led here was counted
        true = Evaluation(scored.objective, scored.violation)
        largest_so_far = (state.tolerance / ROUNDING, state.violation_tolerance / ROUNDING)
        is_right = all(
            abs(one - other) <= CLAIM_TOLERANCE * max(abs(other), largest) + DRIFT_AT_ZERO
            for one, other, largest in zip(claimed, true, largest_so_far, strict=True)
        )
        if not is_right:
            context.false_claim = (
                f"added up its neighbourhoods' deltas to {value_text(claimed)} for a solution whose value is "
                f"{value_text(true)}, so some `delta` or `apply` is wrong"
            )
        return scored, is_right

    def _report_best(self) -> bool:
        """Hand a new best solution to the context. Returns False if its value was wrong."""
        walk, state = self.walk, self.walk.state
        if (state.best_objective, state.best_violation) == self._reported:
            return True
        walk.keep_best()
        self._reported = (state.best_objective, state.best_violation)
        return self._audited(as_solution(walk.best, walk.solution), *self._reported)[1]

    def hand_back(self) -> Scored:
        """End an iteration with the solution in hand."""
        state = self.walk.state
        self._count()
        is_right = state.is_at_best or self._report_best()
        self._reported = (state.best_objective, state.best_violation)
        scored, is_right_too = self._audited(self.walk.solution, state.objective, state.violation)
        self._set_value(Evaluation(scored.objective, scored.violation))  # rounding errors do not pile up
        self._handed_back = self.context.keep(scored) if is_right and is_right_too else None
        return scored


def _refresh(walk: Walk) -> None:
    walk.refresh(walk.data, walk.solution)
