"""The graph on which routes are searched: the network without its bends, and with the places on it."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaloc_mcflp.io.scenario.roads.joining import Joins
from metaloc_mcflp.io.scenario.roads.network import Network, Segments, as_graph
from metaloc_mcflp.model.arrays import Floats, Ints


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


class Routes(NamedTuple):
    """All that it takes to time a trip between any area and any site."""

    #: The graph, in compressed rows.
    edge_minutes: Floats
    edge_head: NDArray[np.integer]
    first_edge: NDArray[np.integer]
    #: For each area and each site: its node, the minutes of its leg, and a number that it shares with the places at
    #: the very same position.
    area_node: Ints
    site_node: Ints
    area_leg: Floats
    site_leg: Floats
    area_spot: Ints
    site_spot: Ints

    def to_nearest(self, sites: Ints) -> Floats:
        from scipy.sparse import csr_matrix

        nodes = len(self.first_edge) - 1
        graph = csr_matrix((self.edge_minutes, self.edge_head, self.first_edge), shape=(nodes, nodes))
        minutes = minutes_to_nearest(graph, self.area_node, self.site_node[sites], self.site_leg[sites])
        return np.where(np.isin(self.area_spot, self.site_spot[sites]), 0.0, self.area_leg + minutes)
