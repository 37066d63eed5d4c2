"""An author's neighbourhoods as the searches see them: one interface, whichever optional methods each has.

A search is a *guide* with two methods. `allows(moves, walk, move, objective, violation)` says whether a move with these
changes may be made, and `make`, with the same arguments, makes it. Moves of different neighbourhoods have different
types, so a move never leaves its own `Moves`: the guide is handed in instead.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from metaloc.compiling import present, record
from metaloc.compiling.folding import folded
from metaloc.compiling.primitives import copy_bytes
from metaloc.neighbourhoods.problems import ArrayProblem
from metaloc.neighbourhoods.walk import Walk

#: The change in the signed objective, and that in the violation.
Changes = tuple[float, float]


class Given(NamedTuple):
    """What stays the same during a scan."""

    walk: Walk
    guide: Any
    #: An allowed move that changes the cost by this or less is made at once.
    enough: float


class Scan(NamedTuple):
    """The least change in cost of an allowed move so far, with its two parts, and the number of moves valued."""

    least: float
    objective: float
    violation: float
    tries: int


#: How a scan ends: with the move that is to be made, or None.
Scanned = tuple[Scan, Any]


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


def _listed(moves: "Moves", given: Given, scan: Scan, own: Any, data: Any, solution: Any, position: int) -> Scanned:
    """Visit the moves at a position, until one is to be made. `folded` makes a quicker function of the same form."""
    for move in own.moves(data, solution, position):
        scan, is_chosen = moves.visit(given, scan, move)
        if is_chosen:
            return scan, move
    return scan, None


def _sampled(moves: "Moves", given: Given, scan: Scan, own: Any, data: Any, solution: Any, position: int) -> Scanned:
    """Random moves stand in for those at the position."""
    for _ in range(moves.samples):
        drawn = own.draw(data, solution, given.walk.rng)
        if drawn is not None:
            move = present(drawn)
            scan, is_chosen = moves.visit(given, scan, move)
            if is_chosen:
                return scan, move
    return scan, None


@dataclass
class Moves:
    """One neighbourhood. `own` is the author's object, and the functions fill in for the methods that it lacks."""

    own: Any
    counts: Counts
    #: How many random moves stand for a position's, if the neighbourhood lists none.
    samples: int
    changes: Callable[[Any, Walk, Any], Changes]
    listing: Callable[..., Scanned]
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
        given, begun = Given(walk, guide, enough), Scan(least, 0.0, 0.0, 0)
        scan, move = self.listing(self, given, begun, self.own, walk.data, walk.solution, position)
        self.counts.tries += scan.tries
        walk.state.work += max(1, scan.tries)
        if move is not None:
            guide.make(self, walk, present(move), scan.objective, scan.violation)
        return scan.least, move is not None

    def visit(self, given: Given, scan: Scan, move: Any) -> tuple[Scan, bool]:
        """Value one move of a scan. Returns the scan with it, and whether it is to be made."""
        objective, violation = self.changes(self.own, given.walk, move)
        change = given.walk.cost(objective, violation)
        if change < scan.least and given.guide.allows(self, given.walk, move, objective, violation):
            return Scan(change, objective, violation, scan.tries + 1), change <= given.enough
        return Scan(scan.least, scan.objective, scan.violation, scan.tries + 1), False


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


def build_moves(own: Any, problem: ArrayProblem, samples: int, reaction: Any, compiled: bool) -> Moves:
    if not hasattr(own, "delta"):
        changes = _by_trial
    elif not problem.has_constraints:
        changes = _by_delta
    else:
        changes = _by_both_deltas if hasattr(own, "violation_delta") else _by_delta_and_trial
    refresh = ArrayProblem.refresh if getattr(own, "updates_working_arrays", False) else problem.refresh
    listing = _listed if hasattr(own, "moves") else _sampled
    quicker = folded(getattr(type(own), "moves", None)) if compiled else None
    return Moves(own, Counts(), samples, changes, quicker or listing, refresh, reaction)


def unite(each: Sequence[Moves], weights: Sequence[float]) -> Moves | Union:
    if len(each) == 1:
        return each[0]
    return Union(each[0], unite(each[1:], weights[1:]), weights[0] / sum(weights))
