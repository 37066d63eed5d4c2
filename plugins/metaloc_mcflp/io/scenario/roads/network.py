"""The ways that one mode of travel may use, as straight segments between numbered nodes."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaloc.files import OsmWays
from metaloc_mcflp.io.scenario.roads.rules import Rules, can_be_joined
from metaloc_mcflp.model.arrays import Floats, Ints
from metaloc_mcflp.model.distances import in_space


class Segments(NamedTuple):
    """Parallel arrays. The segments of a way follow each other."""

    tail: Ints
    head: Ints
    #: Axes: segment, direction. The minutes from tail to head, and back. They are infinite where that is forbidden.
    minutes: Floats


class Network(NamedTuple):
    #: Axes: node, 3. In kilometres from the Earth's centre, so that the 180th meridian and the poles need no care.
    points: Floats
    segments: Segments
    #: For each segment: its length, and whether a place may be joined to it.
    km: Floats
    is_joinable: NDArray[np.bool_]


def build_network(ways: OsmWays, barriers: Collection[int], rules: Rules) -> Network:
    """`barriers` holds the ids of the nodes that cannot be passed."""
    speeds = np.array([rules.speeds(tags) for tags in ways.tag_sets]).reshape(-1, 2)
    is_joinable = np.array([can_be_joined(tags) for tags in ways.tag_sets], bool)
    tag_set = ways.tag_set[ways.way]
    is_usable = np.isfinite(ways.lon_lat[:, 0]) & (speeds.max(axis=1) > 0)[tag_set]
    goes_on = (ways.way[:-1] == ways.way[1:]) & (ways.node[:-1] != ways.node[1:])
    first = np.flatnonzero(goes_on & is_usable[:-1] & is_usable[1:])
    ends, tag_set = np.concatenate([first, first + 1]), tag_set[first]

    # Each segment that ends at a barrier gets a node of its own there, so that no route leads through.
    ids = ways.node[ends]
    blocked = np.flatnonzero(np.isin(ids, list(barriers)))
    ids[blocked] = ids.min(initial=0) - 1 - np.arange(len(blocked))
    _, example, nodes = np.unique(ids, return_index=True, return_inverse=True)

    points, (tail, head) = in_space(ways.lon_lat[ends[example]]), nodes.reshape(2, -1)
    km = np.linalg.norm(points[tail] - points[head], axis=1)
    minutes = np.full((len(km), 2), np.inf)
    np.divide(60 * km[:, None], speeds[tag_set], out=minutes, where=speeds[tag_set] > 0)
    return Network(points, Segments(tail, head, minutes), km, is_joinable[tag_set])


def as_graph(segments: Segments, nodes: int) -> Any:
    """A sparse matrix of the minutes from node to node, with the quickest of any parallel segments."""
    from scipy.sparse import csr_matrix

    start, end = np.concatenate([segments.tail, segments.head]), np.concatenate([segments.head, segments.tail])
    minutes = segments.minutes.T.ravel()
    is_open = np.isfinite(minutes)
    pairs, minutes = (start * nodes + end)[is_open], minutes[is_open]
    order = np.argsort(pairs)
    pairs, firsts = np.unique(pairs[order], return_index=True)
    return csr_matrix((np.minimum.reduceat(minutes[order], firsts), np.divmod(pairs, nodes)), shape=(nodes, nodes))


def connected_parts(network: Network) -> Ints:
    """Each segment's part, within which every node can be reached from every other. It is -1 between two parts."""
    from scipy.sparse.csgraph import connected_components

    segments = network.segments
    _, part = connected_components(as_graph(segments, len(network.points)), connection="strong")
    return np.where(part[segments.tail] == part[segments.head], part[segments.tail], -1).astype(np.int64)
