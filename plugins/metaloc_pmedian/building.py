"""Sorting the points of an instance into the leaves of a tree."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from metaloc_pmedian.tree import BOX, Floats, Ints, Tree

#: Each point lists from LEAST_NEAR to MOST_NEAR others, and all together no more than MOST_LISTED.
LEAST_NEAR, MOST_NEAR, MOST_LISTED = 8, 128, 16_000_000


def _leaf_size(points: int, medians: int) -> int:
    """Large leaves save steps in the tree, as long as a median's reach holds several."""
    return 16 if points < 30 * medians else 32 if points < 200 * medians else 64


def _leaves(points: int, leaf_size: int) -> int:
    """The number of leaves. It is a power of two, since the tree is stored as a heap."""
    return 1 << (-(-points // leaf_size) - 1).bit_length()


def _in_tree_order(xy: Floats, nodes: Ints, room: int, leaf_size: int) -> Ints:
    """Split along the longer side. The first half is filled first, so that only the last leaf is not full."""
    if len(nodes) <= leaf_size:
        return nodes
    if len(nodes) <= room // 2:
        return _in_tree_order(xy, nodes, room // 2, leaf_size)
    nodes = nodes[np.argsort(xy[nodes, np.ptp(xy[nodes], axis=0).argmax()], kind="stable")]
    return np.concatenate([_in_tree_order(xy, half, room // 2, leaf_size) for half in np.split(nodes, [room // 2])])


def _boxes(xy: Floats, leaf_size: int) -> NDArray[Any]:
    """From the points in tree order. A branch without points has an empty box."""
    leaves, by_leaf = _leaves(len(xy), leaf_size), xy.reshape(-1, leaf_size, 2)
    low, high = np.full((2 * leaves, 2), np.inf), np.full((2 * leaves, 2), -np.inf)
    low[leaves:][: len(by_leaf)], high[leaves:][: len(by_leaf)] = by_leaf.min(axis=1), by_leaf.max(axis=1)
    for branch in range(leaves - 1, 0, -1):
        low[branch], high[branch] = low[2 * branch : 2 * branch + 2].min(0), high[2 * branch : 2 * branch + 2].max(0)
    return np.hstack([low, high]).view(BOX).ravel()


def _successors(branches: int) -> Ints:
    following = np.arange(1, branches + 1)
    after = following // (following & -following)  # up, past every second child
    return np.where(after > 1, after, 0)


def _listed(points: int, medians: int) -> int:
    """How many of its nearest others each point lists: about as many as a median serves."""
    wanted = max(LEAST_NEAR, min(points // medians, MOST_NEAR, MOST_LISTED // points))
    return max(1, min(points - 1, wanted))


def _padded_order(xy: Floats, leaf_size: int) -> Ints:
    order = _in_tree_order(xy, np.arange(len(xy)), _leaves(len(xy), leaf_size) * leaf_size, leaf_size)
    return np.pad(order, (0, -len(order) % leaf_size), "edge")


def _tree(
    node: Ints, xy: Floats, weight: Floats, table: Floats, rounding: float, far: float, near: Ints, leaf_size: int
) -> Tree:
    """`xy` and `table` are by place already. `weight` and `near` are by node."""
    count, places, box = len(weight), len(node), _boxes(xy, leaf_size)
    place = np.argsort(node[:count])
    return Tree(
        x=xy[:, 0].copy(),
        y=xy[:, 1].copy(),
        weight=weight[node] * (np.arange(places) < count),
        table=table,
        rounding=rounding,
        far=far,
        leaf_size=leaf_size,
        node=node,
        place=place,
        near=place[near[node]].astype(np.int32),
        box=box,
        after=_successors(len(box)),
        slot=np.zeros(places, np.int64),
        first=np.zeros(places, np.int64),
        to_first=np.zeros(places),
        to_second=np.zeros(places),
        loss=np.zeros(places),
        reach=np.zeros(len(box)),
        medians=np.zeros(len(box), np.int64),
    )


def tree_of_points(xy: Floats, weight: Floats, rounding: float, medians: int) -> Tree:
    """For straight lines between points × 2 coordinates."""
    from scipy.spatial import KDTree

    leaf_size = _leaf_size(len(xy), medians)
    node, ranks = _padded_order(xy, leaf_size), np.arange(_listed(len(xy), medians)) + min(2, len(xy))
    far = 2 * float(np.ptp(xy, axis=0).sum()) or 1.0
    far = far if rounding < 0 else float(np.ceil(far)) + 1
    return _tree(node, xy[node], weight, np.zeros((0, 0)), rounding, far, KDTree(xy).query(xy, ranks)[1], leaf_size)


def tree_of_table(distance: Floats, medians: int) -> Tree:
    """For `distance[node, median]`. The distances to some remote nodes serve to put near nodes into one leaf."""
    remote = [int(distance[0].argmax())]
    for _ in range(3):
        remote.append(int(distance[remote].min(axis=0).argmax()))
    leaf_size = _leaf_size(len(distance), medians)
    node = _padded_order((distance[remote[::2]] - distance[remote[1::2]]).T, leaf_size)
    others = np.where(np.eye(len(distance), dtype=bool), np.inf, distance)
    near = np.argsort(others, kind="stable")[:, : _listed(len(distance), medians)]
    table, far = np.ascontiguousarray(distance.T[np.ix_(node, node)]), 2 * float(distance.max()) or 1.0
    return _tree(node, np.zeros((len(node), 2)), np.ones(len(distance)), table, -1.0, far, near, leaf_size)
