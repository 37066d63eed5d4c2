"""Which sites attract which areas. Sites are neighbours if they share an area, so no coordinates are needed."""

from typing import NamedTuple

import numpy as np

from metaloc_mcflp.model.arrays import Bools, Floats, Indices, Ints
from metaloc_mcflp.model.bands import Bands
from metaloc_mcflp.model.reach import Reach


class Graph(NamedTuple):
    """The bipartite graph in compressed sparse form. Edges are grouped by site, the most attracted area first."""

    site_start: Ints  # [site + 1]: a site's edges are those from its start up to the next site's
    edge_site: Ints  # [edge]
    edge_area: Indices  # [edge]
    edge_share: Floats  # [edge]: the share of the area's demand that the site attracts
    area_start: Ints  # [area + 1]: positions in `area_edges`
    area_edges: Ints  # [position]: each area's edges, the most attractive site first


def build_graph(reach: Reach) -> Graph:
    by_site = np.lexsort((-reach.share, reach.site))
    areas, sites, shares = reach.area[by_site], reach.site[by_site], reach.share[by_site]
    by_area = np.lexsort((-shares, areas))
    site_start = np.searchsorted(sites, np.arange(reach.shape[1] + 1))
    area_start = np.searchsorted(areas[by_area], np.arange(reach.shape[0] + 1))
    return Graph(site_start, sites, areas.astype(np.uint32), shares, area_start, by_area)


def graph_of_bands(bands: Bands) -> Graph:
    """Nested bands are attracted fully, so their edges are put in the order of their areas' shares."""
    graph = build_graph(bands.with_area_shares())
    return graph._replace(edge_share=np.ones(len(graph.edge_share))) if bands.are_nested else graph


def among(graph: Graph, kept: Bools) -> Graph:
    """The same graph, except that an area lists only the edges of the sites that are `kept[site]`."""
    listed = kept[graph.edge_site[graph.area_edges]]
    listed_before = np.concatenate([[0], np.cumsum(listed)])
    return graph._replace(area_start=listed_before[graph.area_start], area_edges=graph.area_edges[listed])


def ranges(starts: Ints, owners: Ints | Indices) -> Ints:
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


def district(graph: Graph, counted: Bools, count: int, centres: int, rng: np.random.Generator) -> Ints:
    """A part of the map that holds `count` of the sites that are `counted[site]`, and the other sites between them.

    It grows ring by ring from some random counted sites, of which there are up to `centres`.
    """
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
