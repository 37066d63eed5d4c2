"""Sites that are near each other, which means that they attract the same people. No coordinates are needed."""

import numpy as np
from numpy.typing import NDArray

from metaloc_mcflp.evaluation.max_flow import Graph
from metaloc_mcflp.model.arrays import Ints


def ranges(starts: Ints, owners: Ints) -> Ints:
    """All the positions from `starts[owner]` up to `starts[owner + 1]`, for one owner after another."""
    first, lengths = starts[owners], starts[owners + 1] - starts[owners]
    shift = np.repeat(first - (lengths.cumsum() - lengths), lengths)
    return np.asarray(np.arange(len(shift)) + shift)


def around(graph: Graph, sites: Ints) -> Ints:
    """The sites that share an area with any of these, which are among them, by falling overlap."""
    own = ranges(graph.site_start, sites)
    areas, places = np.unique(graph.edge_area[own], return_inverse=True)
    theirs = graph.area_edges[ranges(graph.area_start, areas)]
    pull = np.repeat(np.bincount(places, graph.edge_share[own]), graph.area_start[areas + 1] - graph.area_start[areas])
    others, places = np.unique(graph.edge_site[theirs], return_inverse=True)
    return others[np.argsort(-np.bincount(places, pull * graph.edge_share[theirs]), kind="stable")]


def district(graph: Graph, counted: NDArray[np.bool_], count: int, centres: int, rng: np.random.Generator) -> Ints:
    """The sites around some random counted ones, ring by ring, until `count` counted sites are among them."""
    if count >= counted.sum():
        return np.arange(len(counted))
    inside, ring = np.zeros(len(counted), bool), np.arange(0)
    while count > 0:
        if not len(ring):
            ring = np.unique(rng.choice(np.flatnonzero(counted & ~inside), centres))
        ring = ring[: np.searchsorted(counted[ring].cumsum(), count, "right")]
        inside[ring] = True
        count -= counted[ring].sum()
        if count > 0:
            ring = around(graph, ring)
            ring = ring[~inside[ring]]
    return np.flatnonzero(inside)
