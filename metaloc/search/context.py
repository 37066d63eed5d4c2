"""What components see of a running search."""

from __future__ import annotations

import enum
import math
from time import perf_counter
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from metaloc.contracts.problem import Evaluation, Problem, sign_of

if TYPE_CHECKING:
    import numpy as np

AnyProblem = TypeVar("AnyProblem", bound=Problem[Any])

TOLERANCE = 1e-11


def is_better(cost: float, than: float) -> bool:
    """Lower by more than rounding error."""
    return than - cost > TOLERANCE * abs(cost)


class Outcome(enum.StrEnum):
    """What became of an iteration's candidate."""

    BEST = "best"
    BETTER = "better"
    ACCEPTED = "accepted"
    REJECTED = "rejected"


class Scored(NamedTuple):
    """A solution with its value. `cost` is what the search lowers: the objective, signed, plus the penalty."""

    solution: Any
    objective: float
    violation: float
    cost: float


class Context(Generic[AnyProblem]):
    """The problem, the one random generator, the clock and the best feasible solution so far."""

    def __init__(self, problem: AnyProblem, rng: np.random.Generator, penalty: float = 1.0) -> None:
        self.problem = problem
        self.rng = rng
        self.penalty = penalty
        self.sign = float(sign_of(problem.sense))
        self.iteration = 0
        self.progress = 0.0
        self.evaluations = 0
        self.best: Scored | None = None
        self.best_iteration = 0
        self.least_violating: Scored | None = None
        self.trace: list[tuple[float, int, float]] = []
        self.interrupted = False
        self.deadline = math.inf
        self.started = perf_counter()

    @property
    def elapsed(self) -> float:
        return perf_counter() - self.started

    @property
    def remaining(self) -> float:
        """The seconds until the time limit, or infinity. A component may pace itself by it."""
        return self.deadline - perf_counter()

    def expired(self) -> bool:
        """Whether time is up or Ctrl-C was pressed. A component that runs long checks this and returns early."""
        return self.interrupted or perf_counter() >= self.deadline

    def score(self, solution: Any, known: Evaluation | None = None) -> Scored:
        """Evaluate a solution, and keep a copy if it is the best so far.

        A component that already knows the value passes it as `known` and returns the result, to save an evaluation.
        """
        objective, violation = known or self.problem.estimate(solution)
        self.evaluations += 1
        cost = self.sign * objective + (self.penalty * violation if violation > 0 else 0.0)
        if cost != cost:
            raise ValueError("the objective is NaN")
        scored = Scored(solution, objective, violation, cost)
        if violation <= 0:
            if self.best is None or is_better(cost, self.best.cost):
                self.best = self.keep(scored)
                self.best_iteration = self.iteration
                self.trace.append((self.elapsed, self.iteration, float(objective)))
        elif self.best is None and (self.least_violating is None or violation < self.least_violating.violation):
            self.least_violating = self.keep(scored)
        return scored

    def keep(self, scored: Scored) -> Scored:
        """A copy that later edits of the solution cannot reach."""
        return Scored(self.problem.copy(scored.solution), *scored[1:])
