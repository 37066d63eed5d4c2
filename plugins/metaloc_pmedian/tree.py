"""The points in a k-d tree, with each one's nearest and second-nearest median.

A *leaf* holds some points that lie close together, so that they are handled several at a time. Points are numbered by
their *place* in the leaves here, and by their *node* number in solutions. The tree is a heap: *branch* 1 is the root,
branch b has the children 2b and 2b + 1, and the leaves come last. A search starts at one leaf, and then looks below
the other child of each branch above it. So it finds what is near first.

A new median matters only to the points that are nearer to it than to their second-nearest median. Each branch knows
its *reach*, the longest such distance among its points, so a search skips the branches that are farther away. For a
table of distances there is no geometry, and no branch is skipped.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

NONE = -1
#: The rectangle around a branch's points.
BOX = np.dtype((np.record, [(name, float) for name in ("low_x", "low_y", "high_x", "high_y")]))


class Tree(NamedTuple):
    #: [place]. The last leaf is filled up with copies of a point, which weigh nothing.
    x: Floats
    y: Floats
    weight: Floats
    #: [place of the median, place], or empty if the distances are straight lines.
    table: Floats
    #: Straight lines are rounded down after adding this. It is negative if they are not rounded.
    rounding: float
    #: Longer than any distance. It stands in for the distance to a second median where there is only one.
    far: float
    leaf_size: int
    node: Ints  # [place]
    place: Ints  # [node]
    near: NDArray[np.int32]  # [place, rank]: places, the nearest first
    box: NDArray[Any]  # [branch]: BOX
    after: Ints  # [branch]: the one that follows it and all below it, in a walk through the tree. 0 after the last.
    # The working arrays.
    slot: Ints  # [place]: where it stands in the solution, or NONE
    first: Ints  # [place]: the place of its nearest median. Of equally near ones, the lowest.
    to_first: Floats  # [place]
    to_second: Floats  # [place]
    loss: Floats  # [place]: what closing this median would add to the objective
    reach: Floats  # [branch]
    medians: Ints  # [branch]: how many it holds


WORKING_ARRAYS = Tree._fields[Tree._fields.index("slot") :]


def distance(tree: Tree, median: int, place: int) -> float:
    if len(tree.table):
        return float(tree.table[median, place])
    across, up = tree.x[place] - tree.x[median], tree.y[place] - tree.y[median]
    length = math.sqrt(across * across + up * up)
    return length if tree.rounding < 0 else float(np.floor(length + tree.rounding))


def signed(number: Any) -> int:
    """In compiled code, `int` would leave an unsigned or a short number as it is."""
    return np.int64(number)  # type: ignore[return-value]


def _larger(one: float, other: float) -> float:
    """One instruction, where `max` has to mind NaN."""
    return one if one > other else other


def _smaller(one: float, other: float) -> float:
    return one if one < other else other


def places_in(tree: Tree, leaf: int) -> range:
    """They are unsigned, since the compiler handles several at a time only if it knows that none is negative."""
    return range(np.uint64(leaf * tree.leaf_size), np.uint64((leaf + 1) * tree.leaf_size))


def _is_within(tree: Tree, branch: int, low_x: float, low_y: float, high_x: float, high_y: float, reach: float) -> bool:
    """Whether some point of the branch may be within `reach` of this rectangle, after rounding."""
    box = tree.box[np.uint64(branch)]
    across = _larger(_larger(box.low_x - high_x, low_x - box.high_x), 0.0)
    up = _larger(_larger(box.low_y - high_y, low_y - box.high_y), 0.0)
    reach = reach * (1 + 1e-12) + (tree.rounding >= 0)
    return bool(across * across + up * up <= reach * reach)


def leaves_in_reach(tree: Tree, place: int) -> Iterator[int]:
    """Those with points for which a median at this place may be the nearest or the second-nearest."""
    x, y, first_leaf = tree.x[place], tree.y[place], len(tree.reach) // 2
    seen = root = first_leaf + place // tree.leaf_size
    while root:
        branch, end = root, tree.after[root]
        while branch != end:
            if not _is_within(tree, branch, x, y, x, y, tree.reach[np.uint64(branch)]):
                branch = tree.after[np.uint64(branch)]
            elif branch < first_leaf:
                branch *= 2
            else:
                yield branch - first_leaf
                branch = tree.after[np.uint64(branch)]
        root, seen = seen ^ 1 if seen > 1 else 0, seen >> 1


def _offer(tree: Tree, leaf: int, median: int) -> None:
    """Tell the leaf's points of one more median."""
    for place in places_in(tree, leaf):
        away, to_first, first = distance(tree, median, place), tree.to_first[place], tree.first[place]
        tree.to_second[place] = _smaller(tree.to_second[place], _larger(away, to_first))
        tree.first[place] = median if (away < to_first) | ((away == to_first) & (median < first)) else first
        tree.to_first[place] = _smaller(away, to_first)


def _longest(tree: Tree, leaf: int) -> float:
    longest = 0.0
    for place in places_in(tree, leaf):
        longest = _larger(longest, tree.to_second[place])
    return longest


def _find_medians(tree: Tree, leaf: int) -> float:
    """Give the leaf's points their two nearest medians, and return its reach."""
    first_leaf, reach = len(tree.reach) // 2, tree.far
    for place in places_in(tree, leaf):
        tree.first[place], tree.to_first[place], tree.to_second[place] = NONE, tree.far, tree.far
    seen = root = first_leaf + leaf
    box = tree.box[seen]
    while root:
        branch, end = root, tree.after[root]
        while branch != end:
            is_near = _is_within(tree, branch, box.low_x, box.low_y, box.high_x, box.high_y, reach)
            if not (is_near & (tree.medians[np.uint64(branch)] > 0)):
                branch = tree.after[np.uint64(branch)]
            elif branch < first_leaf:
                branch *= 2
            else:
                for median in places_in(tree, branch - first_leaf):
                    if tree.slot[median] != NONE:
                        _offer(tree, leaf, signed(median))
                reach, branch = _longest(tree, leaf), tree.after[np.uint64(branch)]
        root, seen = seen ^ 1 if seen > 1 else 0, seen >> 1
    return reach


def _book_losses(tree: Tree, leaf: int, sign: float) -> None:
    for place in places_in(tree, leaf):
        tree.loss[tree.first[place]] += sign * tree.weight[place] * (tree.to_second[place] - tree.to_first[place])


def _set_reach(tree: Tree, leaf: int, reach: float) -> None:
    branch = len(tree.reach) // 2 + leaf
    while branch and tree.reach[branch] != reach:
        tree.reach[branch] = reach
        reach, branch = max(reach, tree.reach[branch ^ 1]), branch >> 1


def set_slot(tree: Tree, place: int, slot: int) -> None:
    """Open a median, or close it with NONE. The leaves in its reach must then be settled."""
    tree.slot[place], branch = slot, len(tree.reach) // 2 + place // tree.leaf_size
    while branch:
        tree.medians[branch] += -1 if slot == NONE else 1
        branch >>= 1


def settle(tree: Tree, leaf: int) -> None:
    """Bring the leaf's points up to date with the medians."""
    _book_losses(tree, leaf, -1.0)
    _set_reach(tree, leaf, _find_medians(tree, leaf))
    _book_losses(tree, leaf, 1.0)


def refresh(tree: Tree, medians: Ints) -> None:
    """Fill all the working arrays for these medians."""
    tree.slot[:], tree.medians[:], tree.loss[:], tree.reach[:] = NONE, 0, 0.0, -1.0
    tree.first[:], tree.to_first[:], tree.to_second[:] = 0, 0.0, 0.0
    for slot in range(len(medians)):
        set_slot(tree, tree.place[medians[slot]], slot)
    for leaf in range(len(tree.slot) // tree.leaf_size):
        settle(tree, leaf)
