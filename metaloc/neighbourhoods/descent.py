"""Descent that looks only where something changed, with Bentley's don't-look bits (1992).

A position is *awake* until a scan finds no better move there. A move wakes the positions that it has `touched`. The
descent ends when all sleep. If some neighbourhood does not say what it touches, every move wakes every position, and
the descent ends in a true local optimum.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Ge
from numpy.typing import NDArray

from metaloc.compiling import record
from metaloc.compiling.random import RandomState
from metaloc.neighbourhoods.driving import Driver
from metaloc.neighbourhoods.moves import Moves, Unconditional, Union
from metaloc.neighbourhoods.problems import Array, ArrayProblem
from metaloc.neighbourhoods.walk import Walk
from metaloc.registry.components import Range, move
from metaloc.search.context import Context, Scored, is_better

Improvement = Literal["first", "best"]
Samples = Annotated[int, Ge(1), Range(1, 100, log=True)]
SAMPLES = 10


@record
class Span:
    head: int
    length: int


@dataclass
class Awake(Unconditional):
    """A queue of the positions that are awake. It is also the guide of descents and kicks.

    All positions stand in `ring`, and those in `span` are awake. So waking one, or all, takes a few steps.
    """

    ring: NDArray[np.int64]
    #: For each position, where it stands in `ring`.
    slot: NDArray[np.int64]
    span: Span

    def pop(self) -> int:
        span = self.span
        position: int = self.ring[span.head]
        span.head, span.length = span.head + 1 if span.head + 1 < len(self.ring) else 0, span.length - 1
        return position

    def wake(self, position: int) -> None:
        span, size, old = self.span, len(self.ring), self.slot[position]
        if (old - span.head if old >= span.head else old - span.head + size) >= span.length:
            new = span.head + span.length
            new = new if new < size else new - size
            other = self.ring[new]
            self.ring[old], self.ring[new] = other, position
            self.slot[other], self.slot[position] = old, new
            span.length += 1

    def make(self, moves: Moves, walk: Walk, move: Any, objective: float, violation: float) -> None:
        moves.reaction(moves.own, walk, move, self)
        moves.make(walk, move, objective, violation)


def _wake_touched(own: Any, walk: Walk, move: Any, awake: Awake) -> None:
    for position in own.touched(walk.data, walk.solution, move):
        awake.wake(position)


def _wake_all(own: Any, walk: Walk, move: Any, awake: Awake) -> None:
    awake.span.length = len(awake.ring)


def waking(context: Context[Any]) -> Callable[[Any], Any]:
    """For a neighbourhood or a kick, the function that wakes positions before its move."""
    is_local = all(hasattr(step.function, "touched") for step in context.neighbourhoods)
    return lambda own: _wake_touched if is_local and hasattr(own, "touched") else _wake_all


@record
class Choice:
    """The best move of a round of scans so far. It is not stored, but found again by scanning its position again."""

    change: float
    position: int
    #: The positions that the round has yet to scan.
    left: int


@dataclass
class Round:
    """One scan of many positions, for the best move of all."""

    choice: Choice
    #: The random state before the scan of the chosen position, on which sampled moves depend.
    seed: RandomState

    def begin(self, positions: int) -> None:
        self.choice.change, self.choice.position, self.choice.left = math.inf, -1, positions

    def scan(self, walk: Walk, neighbourhoods: Moves | Union, guide: Any, position: int, least: float) -> float:
        """Scan one more position, and return the least change there that is below `least`, or else `least`.

        Once none is left, call it once more: that makes the chosen move, and leaves `choice.position` at -1.
        """
        choice, enough, seed = self.choice, -math.inf, walk.rng.state[0]
        if choice.left == 0:
            position, least, enough = choice.position, math.inf, choice.change
            walk.rng.state[0] = self.seed[0]
        change, _ = neighbourhoods.scan(walk, guide, position, least, enough)
        if choice.left == 0:
            choice.position, walk.rng.state[0] = -1, seed
            return change
        choice.left -= 1
        if change < min(least, choice.change):
            choice.change, choice.position, self.seed[0] = change, position, seed
        return change

    def is_over(self) -> bool:
        return self.choice.left == 0 and self.choice.position < 0


def build_round() -> Round:
    """A round that has already ended, as a search needs before its first one."""
    made = Round(Choice(), np.zeros(1, np.uint64))
    made.begin(0)
    return made


@dataclass
class FirstImprovement:
    awake: Awake

    def run(self, walk: Walk, neighbourhoods: Moves | Union, pause: int) -> bool:
        """Descend until all positions sleep, or the walk's work reaches `pause`. Returns whether they all sleep."""
        while self.awake.span.length > 0 and walk.state.work < pause:
            position = self.awake.pop()
            if neighbourhoods.scan(walk, self.awake, position, -walk.state.tolerance, math.inf)[1]:
                self.awake.wake(position)
        return self.awake.span.length == 0

    def restart(self) -> None:
        self.awake.span.length = 0


@dataclass
class BestImprovement:
    awake: Awake
    round: Round

    def run(self, walk: Walk, neighbourhoods: Moves | Union, pause: int) -> bool:
        """As for `FirstImprovement`, but each step is the best move of all the positions that are awake."""
        while not (self.round.is_over() and self.awake.span.length == 0):
            if walk.state.work >= pause:
                return False
            if self.round.is_over():
                self.round.begin(self.awake.span.length)
            position = self.awake.pop() if self.round.choice.left > 0 else self.round.choice.position
            no_gain = -walk.state.tolerance
            if self.round.scan(walk, neighbourhoods, self.awake, position, no_gain) < no_gain:
                self.awake.wake(position)
        return True

    def restart(self) -> None:
        self.awake.span.length = 0
        self.round.begin(0)


def build_descent(walk: Walk, improvement: Improvement, rng: np.random.Generator) -> FirstImprovement | BestImprovement:
    """The positions are first scanned in a random order."""
    ring = rng.permutation(walk.size)
    awake = Awake(ring, np.argsort(ring), Span())
    return FirstImprovement(awake) if improvement == "first" else BestImprovement(awake, build_round())


def descend(walk: Walk, neighbourhoods: Moves | Union, descent: Any, positions: NDArray[np.int64], pause: int) -> bool:
    """Wake these positions, and run the descent."""
    for position in positions:
        descent.awake.wake(position)
    return bool(descent.run(walk, neighbourhoods, pause))


@move(problems=ArrayProblem, replaceable=True)
@dataclass
class Descent:
    """Descend over the search's neighbourhoods by the `first` or the `best` improvement, where something has changed.

    A neighbourhood that lists no moves is sampled: `samples` random moves stand for those of each position.
    """

    improvement: Improvement = "first"
    samples: Samples = SAMPLES

    def before_search(self, context: Context[ArrayProblem]) -> None:
        driver = self._driver = Driver(context)
        neighbourhoods = driver.neighbourhoods(context.neighbourhoods, waking(context), self.samples)
        self._descent = build_descent(driver.walk, self.improvement, context.rng)
        self._is_local = all(hasattr(step.function, "touched") for step in context.neighbourhoods)
        self._none = np.arange(0)
        self._descend = driver.compile(descend, neighbourhoods, self._descent, examples=(self._none, 0))
        #: The local optima to compare a new solution with: the latest, and the one that the loop went on from.
        self._optima: dict[str, Array] = {}
        self._penalty = context.penalty

    def _to_wake(self, solution: Array, context: Context[ArrayProblem]) -> NDArray[np.int64] | None:
        """None stands for all positions."""
        optima, problem = self._optima, context.problem
        if context.penalty != self._penalty:
            optima.clear()
            self._penalty = context.penalty
        if "latest" not in optima:
            return None
        if np.array_equal(optima["latest"], solution):
            return self._none
        if context.current is not None and np.array_equal(optima["latest"], context.current.solution):
            optima["current"] = optima["latest"]
        if not self._is_local:
            return None
        changed = problem.changed_positions(optima.get("current", optima["latest"]), solution)
        if len(changed) and not 0 <= changed.min() <= changed.max() < problem.size:
            raise ValueError(f"`changed_positions` must give positions from 0 to {problem.size - 1}")
        return np.ascontiguousarray(changed, np.int64)

    def __call__(self, solution: Array, context: Context[ArrayProblem]) -> Scored | None:
        driver, state = self._driver, self._driver.walk.state
        positions = self._to_wake(solution, context)
        if positions is self._none:
            return None
        driver.take_up(solution)
        self._descent.restart()
        if positions is None:
            positions, self._descent.awake.span.length = self._none, context.problem.size
        before, is_finished = driver.walk.cost(state.objective, state.violation), False
        for each in driver.slices(math.inf):
            is_finished, positions = self._descend(positions, each.pause), self._none
            if is_finished:
                break
        scored = driver.hand_back()
        if is_finished:
            self._optima["latest"] = scored.solution.copy()
        return scored if is_better(scored.cost, before) else None
