"""An author's neighbourhoods as the searches see them: one interface, whichever optional methods each has.

A search is a *guide* with two methods. `allows(moves, walk, move, objective, violation)` says whether a move with these
changes may be made, and `make`, with the same arguments, makes it. Moves of different neighbourhoods have different
types, so a move never leaves its own `Moves`: the guide is handed in instead.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from metaloc.compiling import present, record
from metaloc.compiling.primitives import copy_bytes
from metaloc.neighbourhoods.problems import ArrayProblem
from metaloc.neighbourhoods.walk import Walk

#: The change in the signed objective, and that in the violation.
Changes = tuple[float, float]


@record
class Counts:
    tries: int
    acceptances: int
    gains: int


def _by_delta(own: Any, walk: Walk, move: Any) -> Changes:
    return walk.state.sign * own.delta(walk.data, walk.solution, move), 0.0


def _by_both_deltas(own: Any, walk: Walk, move: Any) -> Changes:
    objective = walk.state.sign * own.delta(walk.data, walk.solution, move)
    return objective, float(own.violation_delta(walk.data, walk.solution, move))


def _by_trial(own: Any, walk: Walk, move: Any) -> Changes:
    """Apply the move, value the whole solution, and go back."""
    copy_bytes(walk.spare, walk.memory)
    own.apply(walk.data, walk.solution, move)
    objective = walk.state.sign * walk.objective(walk.data, walk.solution)
    violation = walk.violation(walk.data, walk.solution)
    copy_bytes(walk.memory, walk.spare)
    return objective - walk.state.objective, violation - walk.state.violation


def _by_delta_and_trial(own: Any, walk: Walk, move: Any) -> Changes:
    """Only the violation needs the trial."""
    objective = walk.state.sign * own.delta(walk.data, walk.solution, move)
    copy_bytes(walk.spare, walk.memory)
    own.apply(walk.data, walk.solution, move)
    violation = walk.violation(walk.data, walk.solution)
    copy_bytes(walk.memory, walk.spare)
    return objective, violation - walk.state.violation


def _listed(own: Any, data: Any, solution: Any, position: int, rng: Any, samples: int) -> Any:
    return own.moves(data, solution, position)


def _sampled(own: Any, data: Any, solution: Any, position: int, rng: Any, samples: int) -> Iterator[Any]:
    """Random moves stand in for those at a position."""
    for _ in range(samples):
        move = own.draw(data, solution, rng)
        if move is not None:
            yield present(move)


@dataclass
class Moves:
    """One neighbourhood. `own` is the author's object, and the functions fill in for the methods that it lacks."""

    own: Any
    counts: Counts
    #: How many random moves stand for a position's, if the neighbourhood lists none.
    samples: int
    changes: Callable[[Any, Walk, Any], Changes]
    listing: Callable[..., Any]
    #: Called after `apply`: the problem's `refresh`, unless `apply` has done that work.
    refresh: Callable[[Any, Any], None]
    #: Each method's own way to react to a move, which depends on the optional methods too.
    reaction: Any

    def make(self, walk: Walk, move: Any, objective: float, violation: float) -> None:
        walk.account_for(objective, violation)
        self.own.apply(walk.data, walk.solution, move)
        self.refresh(walk.data, walk.solution)
        self.counts.acceptances += 1
        self.counts.gains += walk.cost(objective, violation) < -walk.state.tolerance

    def try_random(self, walk: Walk, guide: Any) -> None:
        """Draw one move, and make it if the guide allows."""
        walk.state.work += 1
        drawn = self.own.draw(walk.data, walk.solution, walk.rng)
        if drawn is not None:
            move = present(drawn)
            objective, violation = self.changes(self.own, walk, move)
            self.counts.tries += 1
            if guide.allows(self, walk, move, objective, violation):
                guide.make(self, walk, move, objective, violation)

    def scan(self, walk: Walk, guide: Any, position: int, least: float, enough: float) -> tuple[float, bool]:
        """Look for the allowed move at a position that changes the cost least, and by less than `least`.

        The first such move that changes it by `enough` or less is made, which ends the scan. Returns the least change,
        which is still `least` if there was no such move, and whether a move was made.
        """
        tries, is_made = 0, False
        for move in self.listing(self.own, walk.data, walk.solution, position, walk.rng, self.samples):
            tries += 1
            objective, violation = self.changes(self.own, walk, move)
            change = walk.cost(objective, violation)
            if change < least and guide.allows(self, walk, move, objective, violation):
                least, is_made = change, change <= enough
                if is_made:
                    guide.make(self, walk, move, objective, violation)
                    break
        self.counts.tries += tries
        walk.state.work += max(1, tries)
        return least, is_made


@dataclass
class Union:
    """Several neighbourhoods with the interface of one. `first` gets this `share` of the random moves."""

    first: Moves
    rest: "Moves | Union"
    share: float

    def try_random(self, walk: Walk, guide: Any) -> None:
        if walk.rng.random() < self.share:
            self.first.try_random(walk, guide)
        else:
            self.rest.try_random(walk, guide)

    def scan(self, walk: Walk, guide: Any, position: int, least: float, enough: float) -> tuple[float, bool]:
        least, is_made = self.first.scan(walk, guide, position, least, enough)
        if is_made:
            return least, True
        return self.rest.scan(walk, guide, position, least, enough)


@dataclass
class Unconditional:
    """The guide that makes any move, unless its delta is infinite."""

    def allows(self, moves: Moves, walk: Walk, move: Any, objective: float, violation: float) -> bool:
        return objective + violation < math.inf

    def make(self, moves: Moves, walk: Walk, move: Any, objective: float, violation: float) -> None:
        moves.make(walk, move, objective, violation)


def build_moves(own: Any, problem: ArrayProblem, samples: int, reaction: Any) -> Moves:
    if not hasattr(own, "delta"):
        changes = _by_trial
    elif not problem.has_constraints:
        changes = _by_delta
    else:
        changes = _by_both_deltas if hasattr(own, "violation_delta") else _by_delta_and_trial
    refresh = ArrayProblem.refresh if getattr(own, "updates_working_arrays", False) else problem.refresh
    return Moves(own, Counts(), samples, changes, _listed if hasattr(own, "moves") else _sampled, refresh, reaction)


def unite(each: Sequence[Moves], weights: Sequence[float]) -> Moves | Union:
    if len(each) == 1:
        return each[0]
    return Union(each[0], unite(each[1:], weights[1:]), weights[0] / sum(weights))
