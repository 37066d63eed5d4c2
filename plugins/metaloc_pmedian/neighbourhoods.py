"""Swaps of one median for another point, valued as in Whitaker's fast interchange (1983).

A move is the place of the median that closes and that of the point that opens. Closing the median alone would add its
`loss`. The new median then wins back some of that, and more, from the points in its reach.
"""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from annotated_types import Ge

import metaloc
from metaloc.compiling import sums_in_any_order
from metaloc.compiling.random import Random
from metaloc_pmedian.problem import PMedian
from metaloc_pmedian.tree import NONE, Ints, Tree, distance, leaves_in_reach, places_in, set_slot, settle, signed

Swap = tuple[int, int]


@sums_in_any_order
def _won_back(tree: Tree, leaf: int, old: int, new: int) -> float:
    won = 0.0
    for place in places_in(tree, leaf):
        to_first, to_second = tree.to_first[place], tree.to_second[place]
        without = to_second if tree.first[place] == old else to_first
        won += tree.weight[place] * max(0.0, without - distance(tree, new, place))
    return won


def _is_affected(tree: Tree, leaf: int, old: int, new: int) -> bool:
    """Whether either median is among the two nearest of any point in the leaf."""
    count = 0
    for place in places_in(tree, leaf):
        count += min(distance(tree, old, place), distance(tree, new, place)) <= tree.to_second[place]
    return count > 0


class _Swapping:
    """What the neighbourhoods share. They differ only in which swaps they offer."""

    updates_working_arrays = True

    def prepare(self, problem: PMedian) -> None:
        leaves = len(problem.data.slot) // problem.data.leaf_size
        self.affected, self.is_listed = np.zeros(leaves, np.int64), np.zeros(leaves, bool)

    def delta(self, tree: Tree, medians: Ints, move: Swap) -> float:
        old, new = move
        change: float = tree.loss[old]
        for leaf in leaves_in_reach(tree, new):
            change -= _won_back(tree, leaf, old, new)
        return change

    def apply(self, tree: Tree, medians: Ints, move: Swap) -> None:
        old, new = move
        count = 0
        for place in move:
            for leaf in leaves_in_reach(tree, place):
                if not self.is_listed[leaf] and _is_affected(tree, leaf, old, new):
                    self.affected[count], self.is_listed[leaf] = leaf, True
                    count += 1
        medians[tree.slot[old]] = tree.node[new]
        set_slot(tree, new, tree.slot[old])
        set_slot(tree, old, NONE)
        for leaf in self.affected[:count]:
            self.is_listed[leaf] = False
            settle(tree, leaf)

    def touched(self, tree: Tree, medians: Ints, move: Swap) -> Iterator[int]:
        """The new median, and those whose points are near either."""
        yield move[1]
        for median in move:
            for leaf in leaves_in_reach(tree, median):
                for place in places_in(tree, leaf):
                    if distance(tree, median, place) <= tree.to_second[place]:
                        yield tree.first[place]


@metaloc.neighbourhood(problems="pmedian")
class Shift(_Swapping):
    """Move a median to one of its `nearest` points, but no more of them than a median serves on average."""

    nearest: Annotated[int, Ge(1), metaloc.Range(4, 128)] = 128

    def draw(self, tree: Tree, medians: Ints, rng: Random) -> Swap | None:
        old = tree.place[rng.choice(medians)]
        new = signed(tree.near[old, rng.integers(min(self.nearest, tree.near.shape[1]))])
        return (old, new) if tree.slot[new] == NONE else None

    def moves(self, tree: Tree, medians: Ints, old: int) -> Iterator[Swap]:
        if tree.slot[old] != NONE:
            for new in tree.near[old, : self.nearest]:
                if tree.slot[new] == NONE:
                    yield old, signed(new)


@metaloc.neighbourhood(problems="pmedian")
class Jump(_Swapping):
    """Move a median to any point. Of `choices` random medians it takes the least useful, and of as many random points
    the worst served.
    """

    choices: Annotated[int, Ge(1), metaloc.Range(1, 20, log=True)] = 8

    def draw(self, tree: Tree, medians: Ints, rng: Random) -> Swap | None:
        old, new = tree.place[rng.choice(medians)], rng.integers(len(tree.place))
        for _ in range(self.choices - 1):
            median, point = tree.place[rng.choice(medians)], rng.integers(len(tree.place))
            if tree.loss[median] < tree.loss[old]:
                old = median
            if tree.weight[point] * tree.to_first[point] > tree.weight[new] * tree.to_first[new]:
                new = point
        return (old, new) if tree.slot[new] == NONE else None
