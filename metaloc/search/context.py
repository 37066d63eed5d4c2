"""What components see of a running search."""

from __future__ import annotations

import enum
import math
import numbers
from collections.abc import Callable
from time import perf_counter
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from metaloc.contracts.problem import Evaluation, Problem, sign_of
from metaloc.search.cpu_clock import CpuClock

if TYPE_CHECKING:
    import numpy as np

AnyProblem = TypeVar("AnyProblem", bound=Problem[Any])

TOLERANCE = 1e-11
#: A value that is kept up by increments may drift by this share of it, or by DRIFT_AT_ZERO.
CLAIM_TOLERANCE, DRIFT_AT_ZERO = 1e-7, 1e-9
#: An offer for a checkpoint is taken up this often.
OFFER_SECONDS = 30.0


def is_better(cost: float, than: float, tolerance: float = TOLERANCE) -> bool:
    """Lower by more than rounding error."""
    return than - cost > tolerance * abs(cost)


def agree(claimed: Evaluation, true: Evaluation) -> bool:
    pairs = zip(claimed, true, strict=True)
    return all(math.isclose(*pair, rel_tol=CLAIM_TOLERANCE, abs_tol=DRIFT_AT_ZERO) for pair in pairs)


def value_text(value: Evaluation) -> str:
    return f"{value.objective:.10g}" + ("" if value.feasible else f" with a violation of {value.violation:.10g}")


class Outcome(enum.StrEnum):
    """What became of an iteration's candidate."""

    BEST = "best"
    BETTER = "better"
    ACCEPTED = "accepted"
    REJECTED = "rejected"

    __hash__ = str.__hash__  # an enum's own is written in Python, and outcomes are counted in every iteration


class Scored(NamedTuple):
    """A solution with its value. `cost` is what the search lowers: the objective, signed, plus the penalty."""

    solution: Any
    objective: float
    violation: float
    cost: float


class Change(NamedTuple):
    """A neighbour that a move offers by its difference in objective. `build()` makes it, if it is needed."""

    delta: float
    build: Callable[[], Any]
    #: The neighbour's own violation, unless that stays as it is.
    violation: float | None = None

    def value_from(self, base: Scored) -> Evaluation:
        """The neighbour's value, given the solution that the change applies to."""
        return Evaluation(base.objective + self.delta, base.violation if self.violation is None else self.violation)


class Context(Generic[AnyProblem]):
    """What every component sees of the search: the problem, the one random generator, the clock and the best so far."""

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
        #: Fail at the first false claim.
        self.verify = False
        #: The latest false claim, until the loop has named its component. After the first, every claim is checked.
        self.false_claim = ""
        self.checks_every_claim = False
        #: The solution that the iteration began with, and the one that it came to. Observers see both.
        self.current: Scored | None = None
        self.candidate: Scored | None = None
        #: The names of the iteration's perturbation, or of its destroy and repair operators, and what they took.
        self.operators: tuple[str, ...] = ()
        self.iteration_seconds = 0.0
        #: For whatever components want to share within one run.
        self.shared: dict[str, Any] = {}
        self.measures: dict[str, Any] = {}
        #: What the search keys `neighbourhoods` and `kicks` name, each as a `steps.Neighbourhood`.
        self.neighbourhoods: list[Any] = []
        self.kicks: list[Any] = []
        #: The search key `compiled`.
        self.compiled = True
        self.time_scale = 1.0
        self.deadline = self.most_cpu_seconds = self.most_evaluations = self.most_iterations = math.inf
        self._offered: Scored | None = None
        self._next_offer = OFFER_SECONDS
        self.start_clock()

    def start_clock(self) -> None:
        """Count the time from now on."""
        self._cpu_clock = CpuClock()
        self.started = perf_counter()

    @property
    def elapsed(self) -> float:
        """The wall-clock seconds since the search began."""
        return perf_counter() - self.started

    @property
    def cpu_seconds(self) -> float:
        """The CPU seconds since the search began, with those of child processes."""
        return self._cpu_clock.seconds()

    @property
    def remaining(self) -> float:
        """The seconds until the nearest time limit, on that limit's clock, or infinity. Schedules can follow it."""
        of_cpu = self.most_cpu_seconds - self.cpu_seconds if self.most_cpu_seconds < math.inf else math.inf
        return min(self.deadline - perf_counter(), of_cpu)

    @property
    def is_timed(self) -> bool:
        """Whether a clock is the run's only budget. Otherwise the same seed should give the same result."""
        return self.remaining < math.inf and self.most_iterations == self.most_evaluations == math.inf

    def limit_time(self, seconds: float) -> float:
        """For a stopping rule: set the deadline, times an experiment's `time_scale`, and return the share used."""
        seconds *= self.time_scale
        self.deadline = min(self.deadline, self.started + seconds)
        return self.elapsed / seconds if seconds > 0 else 1.0

    def expired(self) -> bool:
        """Whether a budget is used up or Ctrl-C was pressed. A component that runs long checks this and returns."""
        if self.interrupted or perf_counter() >= self.deadline or self.evaluations >= self.most_evaluations:
            return True
        return self.most_cpu_seconds < math.inf and self.cpu_seconds >= self.most_cpu_seconds

    def count_evaluations(self, count: int) -> None:
        """For a kernel, which values solutions without `score`."""
        self.evaluations += int(count)

    def record(self, name: str, value: float | str | None) -> None:
        """Keep a measure of this run. The last value reaches the result, and a column of results.csv."""
        value = value.item() if hasattr(value, "item") else value  # type: ignore[union-attr]
        if not isinstance(name, str) or not isinstance(value, numbers.Real | str | None):
            raise TypeError(f"a measure is a name with a number or a text, not {name!r} with {value!r:.60}")
        self.measures[name] = None if isinstance(value, float) and not math.isfinite(value) else value

    def cost_of(self, objective: float, violation: float) -> float:
        """What the search minimises: the objective, negated for a maximisation, plus the penalty for the violation."""
        return self.sign * objective + (self.penalty * violation if violation > 0 else 0.0)

    def set_penalty(self, penalty: float) -> None:
        """Change the penalty. The current solution and the candidate get their new costs."""
        self.penalty = penalty
        self.current, self.candidate = (
            each and each._replace(cost=self.cost_of(each.objective, each.violation))
            for each in (self.current, self.candidate)
        )

    def score(self, solution: Any, known: Evaluation | None = None) -> Scored:
        """Evaluate a solution, and keep a copy if it is the best so far.

        A component that already knows the value passes it as `known` and returns the result, to save an evaluation.
        A claim that would be a new best is checked.
        """
        objective, violation = self.problem.estimate(solution) if known is None else self._checked(solution, known)
        self.evaluations += 1
        cost = self.cost_of(objective, violation) if violation > 0 else self.sign * objective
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

    def offer(self, build: Callable[[], Any]) -> None:
        """For a component that runs for minutes: `build()` gives its best solution so far, for a checkpoint.

        Call it as often as you like. Only now and then is the solution built and valued, and the search never sees it.
        """
        if self.elapsed < self._next_offer:
            return
        solution = self.problem.copy(build())
        objective, violation = self.problem.evaluate(solution)
        if violation <= 0 and (self._offered is None or self.sign * objective < self._offered.cost):
            self._offered = Scored(solution, objective, violation, self.sign * objective)
        self._next_offer = self.elapsed + OFFER_SECONDS

    def best_or_offered(self) -> Scored | None:
        """What a checkpoint is to hold."""
        return min(filter(None, (self.best, self._offered)), key=lambda each: each.cost, default=None)

    def is_record(self, objective: float, violation: float) -> bool:
        """Whether a solution of this value would be the best so far."""
        return violation <= 0 and (self.best is None or is_better(self.sign * objective, self.best.cost))

    def adopt(self, scored: Scored) -> Scored:
        """What a component hands back as scored may not have come from `score`, or may have been edited since."""
        if self.checks_every_claim or self.is_record(scored.objective, scored.violation):
            self.evaluations -= 1
            return self.score(scored.solution, Evaluation(scored.objective, scored.violation))
        return scored

    def _checked(self, solution: Any, known: Evaluation) -> Evaluation:
        if not (self.checks_every_claim or self.is_record(*known)):
            return known
        claimed, recounted = Evaluation(*known), self.problem.recount(solution)
        if agree(claimed, recounted):
            return recounted
        exact = self.problem.evaluate(solution)
        if agree(claimed, exact):  # the problem's estimate is rough, and the component knew better
            return exact
        self.checks_every_claim = True
        self.false_claim = f"claimed {value_text(claimed)} for a solution whose value is {value_text(exact)}"
        if self.verify:
            self.score(solution)  # it may be a good one all the same
            raise ValueError(f"it {self.false_claim}")
        return recounted

    def keep(self, scored: Scored) -> Scored:
        """A copy that later edits of the solution cannot reach."""
        return Scored(self.problem.copy(scored.solution), *scored[1:])
