"""The usual moves and kicks. They know no problem's delta, so each is valued by the whole objective.

To make one quick for your problem, derive from it and add `delta`.
"""

from collections.abc import Iterator
from typing import Annotated, Any

from annotated_types import Ge

from metaloc.compiling.random import Random
from metaloc.errors import InputError
from metaloc.neighbourhoods.problems import Array, ArrayProblem
from metaloc.neighbourhoods.shapes import Assignment, Permutation, Subset
from metaloc.registry.components import Range, initialiser, neighbourhood
from metaloc.search.context import Context

Pair = tuple[int, int]
Reach = Annotated[int, Ge(1), Range(2, 1000, log=True)]

#: A scan cannot stop within the moves of one position, so each lists only so many partners unless told otherwise.
REACH = 200


@initialiser(problems=ArrayProblem, replaceable=True)
def random_solution(context: Context[ArrayProblem]) -> Array:
    """The problem's own `random_solution`."""
    return context.problem.random_solution(context.rng)


def _two_places(size: int, rng: Random) -> Pair:
    """They differ, unless there is only one."""
    first = rng.integers(size)
    second = first + 1 + rng.integers(size - 1)
    return first, second if second < size else second - size


def _reverse(order: Array, first: int, last: int) -> None:
    while first < last:
        order[first], order[last] = order[last], order[first]
        first, last = first + 1, last - 1


@neighbourhood(problems=(Permutation, Assignment), replaceable=True)
class Swap:
    """Exchange the values at two places. Descent and tabu search try places at most `reach` apart.

    A move is the two places.
    """

    reach: Reach = REACH

    def draw(self, data: Any, solution: Array, rng: Random) -> Pair | None:
        first, second = _two_places(len(solution), rng)
        return (first, second) if solution[first] != solution[second] else None

    def moves(self, data: Any, solution: Array, place: int) -> Iterator[Pair]:
        for other in range(place + 1, min(len(solution), place + 1 + self.reach)):
            if solution[other] != solution[place]:
                yield place, other

    def apply(self, data: Any, solution: Array, move: Pair) -> None:
        first, second = move
        solution[first], solution[second] = solution[second], solution[first]


@neighbourhood(problems=Permutation, replaceable=True)
class Insert:
    """Move one item to another place. Descent and tabu search try places at most `reach` apart.

    A move is the old place and the new one.
    """

    reach: Reach = REACH

    def draw(self, data: Any, order: Array, rng: Random) -> Pair:
        return _two_places(len(order), rng)

    def moves(self, data: Any, order: Array, old: int) -> Iterator[Pair]:
        for new in range(max(0, old - self.reach), min(len(order), old + 1 + self.reach)):
            if new != old:
                yield old, new

    def apply(self, data: Any, order: Array, move: Pair) -> None:
        old, new = move
        item, step = order[old], 1 if new > old else -1
        for place in range(old, new, step):
            order[place] = order[place + step]
        order[new] = item


@neighbourhood(problems=Permutation, replaceable=True)
class Reverse:
    """Reverse a stretch, as 2-opt does. Descent and tabu search try ends at most `reach` apart.

    A move is the stretch's first and last place.
    """

    reach: Reach = REACH

    def draw(self, data: Any, order: Array, rng: Random) -> Pair:
        one, other = _two_places(len(order), rng)
        return min(one, other), max(one, other)

    def moves(self, data: Any, order: Array, first: int) -> Iterator[Pair]:
        for last in range(first + 1, min(len(order), first + 1 + self.reach)):
            yield first, last

    def apply(self, data: Any, order: Array, move: Pair) -> None:
        _reverse(order, move[0], move[1])


@neighbourhood(problems=Permutation, replaceable=True)
class SwapBlocks:
    """Exchange two blocks that follow each other, of up to `longest` items each. It is the usual kick for an order.

    A move is the first block's start, the second block's start, and the place after the second block.
    """

    longest: Reach = 30

    def draw(self, data: Any, order: Array, rng: Random) -> tuple[int, int, int] | None:
        if len(order) < 2:
            return None
        middle = rng.integers(1, len(order))
        start = rng.integers(max(0, middle - self.longest), middle)
        return start, middle, 1 + rng.integers(middle, min(len(order), middle + self.longest))

    def apply(self, data: Any, order: Array, move: tuple[int, int, int]) -> None:
        start, middle, end = move
        _reverse(order, start, middle - 1)
        _reverse(order, middle, end - 1)
        _reverse(order, start, end - 1)


@neighbourhood(problems=Subset, replaceable=True)
class Flip:
    """Choose an item, or give it up. A move is the item."""

    def prepare(self, problem: Subset) -> None:
        if problem.count is not None:
            raise InputError(f"A flip changes the number of chosen items, which {problem.name} fixes. Use `exchange`.")

    def draw(self, data: Any, chosen: Array, rng: Random) -> int:
        return rng.integers(len(chosen))

    def moves(self, data: Any, chosen: Array, item: int) -> tuple[int]:
        return (item,)

    def apply(self, data: Any, chosen: Array, item: int) -> None:
        chosen[item] = not chosen[item]


@neighbourhood(problems=Subset, replaceable=True)
class Exchange:
    """Give up one item and choose another. Descent and tabu search try up to `reach` others for each chosen item.

    A move is the two items.
    """

    reach: Reach = REACH

    def draw(self, data: Any, chosen: Array, rng: Random) -> Pair | None:
        item = rng.integers(len(chosen))
        for _ in range(4 * len(chosen)):
            other = rng.integers(len(chosen))
            if chosen[other] != chosen[item]:
                return (item, other) if chosen[item] else (other, item)
        return None

    def moves(self, data: Any, chosen: Array, old: int) -> Iterator[Pair]:
        listed = 0
        for step in range(1, len(chosen) if chosen[old] else 0):
            new = (old + step) % len(chosen)
            if not chosen[new] and listed < self.reach:
                listed += 1
                yield old, new

    def apply(self, data: Any, chosen: Array, move: Pair) -> None:
        chosen[move[0]], chosen[move[1]] = False, True


@neighbourhood(problems=Assignment, replaceable=True)
class Reassign:
    """Give one item another value. A move is the item and that value."""

    def prepare(self, problem: Assignment) -> None:
        self.choices = problem.choices

    def draw(self, data: Any, values: Array, rng: Random) -> Pair:
        item = rng.integers(len(values))
        return item, (values[item] + 1 + rng.integers(self.choices - 1)) % self.choices

    def moves(self, data: Any, values: Array, item: int) -> Iterator[Pair]:
        for value in range(self.choices):
            if value != values[item]:
                yield item, value

    def apply(self, data: Any, values: Array, move: Pair) -> None:
        values[move[0]] = move[1]
