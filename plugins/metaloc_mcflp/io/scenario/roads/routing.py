"""The quickest routes between places, by Dijkstra's algorithm on as small a graph as possible."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from metaloc_mcflp.io.scenario.roads.joining import Joins
from metaloc_mcflp.io.scenario.roads.network import Network, Segments, as_graph
from metaloc_mcflp.model.arrays import Floats, Ints

#: This many neighbouring places share one cut-out of the graph.
GROUP_SIZE = 48
#: One call of the search returns at most about this many times.
MOST_TIMES_AT_ONCE = 8_000_000


def _split_at(segments: Segments, nodes: int, joins: Joins) -> tuple[Segments, Ints]:
    """The segments with a new node wherever a place joins one between its ends, and the node of each place."""
    is_inside = (joins.fraction > 0) & (joins.fraction < 1)
    cuts, cut_of = np.unique(np.column_stack([joins.segment, joins.fraction])[is_inside], axis=0, return_inverse=True)
    cut_segment, cut_fraction, new_nodes = cuts[:, 0].astype(np.int64), cuts[:, 1], nodes + np.arange(len(cuts))
    place_nodes = np.where(joins.fraction == 0, segments.tail[joins.segment], segments.head[joins.segment])
    place_nodes[is_inside] = new_nodes[cut_of.ravel()]

    # A cut adds an end before its segment's end, and a start after its segment's start.
    count = len(segments.tail)
    tail, head = np.insert(segments.tail, cut_segment + 1, new_nodes), np.insert(segments.head, cut_segment, new_nodes)
    start = np.insert(np.zeros(count), cut_segment + 1, cut_fraction)
    end = np.insert(np.ones(count), cut_segment, cut_fraction)
    whole = np.insert(np.arange(count), cut_segment, cut_segment)
    return Segments(tail, head, segments.minutes[whole] * (end - start)[:, None]), place_nodes


def _without_bends(segments: Segments, kept_nodes: Ints) -> Segments:
    """Most nodes only give a way its shape. The segments between two junctions become one."""
    tail, head, minutes = segments
    is_bend = np.bincount(np.concatenate([tail, head])) == 2
    is_bend[kept_nodes] = False
    continues = (tail[1:] == head[:-1]) & is_bend[tail[1:]]
    first, last = np.flatnonzero(np.append(True, ~continues)), np.flatnonzero(np.append(~continues, True))
    return Segments(tail[first], head[last], np.add.reduceat(minutes, first))


def graph_with_places(network: Network, joins: Joins) -> tuple[Any, Ints]:
    """A sparse matrix of minutes between the junctions and the places' points of joining, and each place's node."""
    split, place_nodes = _split_at(network.segments, len(network.points), joins)
    tail, head, minutes = _without_bends(split, place_nodes)
    nodes = np.unique(np.concatenate([tail, head]))
    renumbered = Segments(np.searchsorted(nodes, tail), np.searchsorted(nodes, head), minutes)
    return as_graph(renumbered, len(nodes)), np.searchsorted(nodes, place_nodes)


def _groups(points: Floats, members: Ints) -> Iterator[Ints]:
    """Halve the places across their longest extent, until the groups are small."""
    if len(members) <= GROUP_SIZE:
        yield members
        return
    own = points[members]
    for half in np.array_split(members[own[:, np.ptp(own, axis=0).argmax()].argsort()], 2):
        yield from _groups(points, half)


def routes_within(
    graph: Any, starts: Ints, start_points: Floats, ends: Ints, limit: float
) -> Iterator[tuple[Ints, Ints, Floats]]:
    """In batches, the routes of at most `limit` minutes: their positions in `starts` and `ends`, and their minutes.

    SciPy's search takes time for every node of its graph, however soon it stops. So one search from a whole group of
    starts first finds the nodes in their reach, and the search from each start then runs on those alone.
    """
    from scipy.sparse.csgraph import dijkstra

    for group in _groups(start_points, np.arange(len(starts))):
        is_reached = np.isfinite(dijkstra(graph, indices=starts[group], limit=limit, min_only=True))
        nodes, near_ends = np.flatnonzero(is_reached), np.flatnonzero(is_reached[ends])
        if not len(near_ends):
            continue
        local, columns = graph[nodes][:, nodes], np.searchsorted(nodes, ends[near_ends])
        size = max(1, MOST_TIMES_AT_ONCE // max(len(nodes), len(near_ends)))
        for batch in np.split(group, range(size, len(group), size)):
            minutes = dijkstra(local, indices=np.searchsorted(nodes, starts[batch]), limit=limit)[:, columns]
            row, column = np.nonzero(np.isfinite(minutes))
            yield batch[row], near_ends[column], minutes[row, column]


def minutes_to_nearest(graph: Any, starts: Ints, ends: Ints, end_legs: Floats) -> Floats:
    """From each start to the end that is quickest to reach with its leg, however far. It takes one search."""
    from scipy.sparse import csr_matrix, vstack
    from scipy.sparse.csgraph import dijkstra

    # The search runs backwards, from an added node that is linked to every end.
    added, order = graph.shape[0], np.argsort(end_legs)
    nodes, shortest = np.unique(ends[order], return_index=True)
    links = csr_matrix((end_legs[order][shortest], nodes, [0, len(nodes)]), shape=(1, added))
    backwards = vstack([graph.T.tocsr(), links], format="csr")
    backwards.resize(added + 1, added + 1)
    return np.asarray(dijkstra(backwards, indices=added)[starts])
