"""Maximum flow from sites to areas, for one service in one period.

An edge joins a site to an area that it attracts, and carries at most that share of the area's demand.
Sites are filled in order of rank (cost per unit of weight). Filling may re-route the people of an earlier site,
but never lowers its load, which is what makes cheapest-first exact.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaloc.compiling import subroutine
from metaloc_mcflp.model.arrays import Floats, Ints
from metaloc_mcflp.model.reach import Reach

#: Less than this share of an area's demand counts as nothing.
CRUMB = 1e-13
NEVER = 2**62


class Graph(NamedTuple):
    """Attractiveness, stored sparsely. Edges are grouped by site, the most attracted area first."""

    site_start: Ints
    edge_site: Ints
    edge_area: Ints
    edge_share: Floats
    area_start: Ints
    area_edges: Ints  # each area's edges, the most attractive site first


class Flow(NamedTuple):
    demand: Floats  # by area
    rank: Ints  # by site
    sent: Floats  # by edge
    unserved: Floats  # by area
    load: Floats  # by site
    exhausted: Ints  # by area: from this rank on, no path through the area leads to unserved people


class Paths(NamedTuple):
    """Scratch space for the breadth-first search."""

    queue: Ints
    site_visit: Ints
    area_visit: Ints
    into_site: Ints
    into_area: Ints
    visit: Ints  # one counter, so that nothing needs clearing


def build_graph(reach: Reach) -> Graph:
    areas, sites, shares = reach.area, reach.site, reach.share
    by_site = np.lexsort((-shares, sites))
    areas, sites, shares = areas[by_site], sites[by_site], shares[by_site]
    by_area = np.lexsort((-shares, areas))
    site_start = np.searchsorted(sites, np.arange(reach.shape[1] + 1))
    area_start = np.searchsorted(areas[by_area], np.arange(reach.shape[0] + 1))
    return Graph(site_start, sites, areas, shares, area_start, by_area)


def among(graph: Graph, kept: NDArray[np.bool_]) -> Graph:
    """The same graph, except that an area lists only the edges of these sites. Searches then skip the others."""
    listed = kept[graph.edge_site[graph.area_edges]]
    listed_before = np.concatenate([[0], np.cumsum(listed)])
    return graph._replace(area_start=listed_before[graph.area_start], area_edges=graph.area_edges[listed])


def build_paths(areas: int, sites: int) -> Paths:
    return Paths(*(np.zeros(size, np.int64) for size in (sites, sites, areas, sites, areas, 1)))


@subroutine
def _send_home(graph: Graph, flow: Flow, edge: int) -> None:
    area, site = graph.edge_area[edge], graph.edge_site[edge]
    flow.unserved[area] += flow.sent[edge]
    flow.load[site] -= flow.sent[edge]
    flow.sent[edge] = 0.0
    if flow.exhausted[area] != NEVER:
        rank = min(flow.rank[site], flow.exhausted[area])
        for other in range(len(flow.exhausted)):
            flow.exhausted[other] = NEVER if flow.exhausted[other] >= rank else flow.exhausted[other]


@subroutine
def empty(graph: Graph, flow: Flow, site: int) -> None:
    for edge in range(graph.site_start[site], graph.site_start[site + 1]):
        if flow.sent[edge] > 0:
            _send_home(graph, flow, edge)
    flow.load[site] = 0.0


@subroutine
def _serve_directly(graph: Graph, flow: Flow, site: int, wanted: float) -> tuple[float, bool]:
    """Take unserved people. Returns the load still wanted, and whether re-routing others might give more."""
    contested = False
    rank = flow.rank[site]
    for edge in range(graph.site_start[site], graph.site_start[site + 1]):
        area = graph.edge_area[edge]
        room = graph.edge_share[edge] * flow.demand[area] - flow.sent[edge]
        amount = max(0.0, min(room, flow.unserved[area], wanted))
        flow.sent[edge] += amount
        flow.unserved[area] -= amount
        wanted -= amount
        if wanted <= 0:
            break
        contested |= (room - amount > CRUMB * flow.demand[area]) & (flow.exhausted[area] > rank)
    return wanted, contested


@subroutine
def _augment(graph: Graph, flow: Flow, paths: Paths, source: int, end: int, wanted: float) -> float:
    """Push as much as fits along the search tree's path from the source to the area `end`."""
    amount = min(wanted, flow.unserved[end])
    edge = paths.into_area[end]
    while True:
        amount = min(amount, graph.edge_share[edge] * flow.demand[graph.edge_area[edge]] - flow.sent[edge])
        if graph.edge_site[edge] == source:
            break
        back = paths.into_site[graph.edge_site[edge]]
        amount = min(amount, flow.sent[back])
        edge = paths.into_area[graph.edge_area[back]]
    if amount <= 0:
        return 0.0
    flow.unserved[end] -= amount
    edge = paths.into_area[end]
    flow.sent[edge] += amount
    while graph.edge_site[edge] != source:
        back = paths.into_site[graph.edge_site[edge]]
        flow.sent[back] -= amount
        edge = paths.into_area[graph.edge_area[back]]
        flow.sent[edge] += amount
    return amount


@subroutine
def _visit_area(graph: Graph, flow: Flow, paths: Paths, area: int, rank: int, tail: int) -> int:
    """Queue the sites that serve a fully served area. Those dearer than `rank` must let its people go instead."""
    visit = paths.area_visit[area] = paths.visit[0]
    for index in range(graph.area_start[area], graph.area_start[area + 1]):
        back = graph.area_edges[index]
        other = graph.edge_site[back]
        if flow.sent[back] > CRUMB * flow.demand[area]:
            if flow.rank[other] > rank:
                _send_home(graph, flow, back)
            elif paths.site_visit[other] != visit:
                paths.site_visit[other] = visit
                paths.into_site[other] = back
                paths.queue[tail] = other
                tail += 1
    return tail


@subroutine
def _reroute(graph: Graph, flow: Flow, paths: Paths, source: int, wanted: float) -> tuple[float, int]:
    """One breadth-first search that augments at each area with unserved people.

    Returns the load still wanted, and the number of sites in the queue if nothing could be pushed (else 0).
    """
    paths.visit[0] += 1
    visit, rank = paths.visit[0], flow.rank[source]
    paths.queue[0] = source
    paths.site_visit[source] = visit
    head, tail, pushed, patience = 0, 1, False, len(paths.queue)
    while head < min(tail, patience):
        site = paths.queue[head]
        head += 1
        for edge in range(graph.site_start[site], graph.site_start[site + 1]):
            area = graph.edge_area[edge]
            crumb = CRUMB * flow.demand[area]
            room = graph.edge_share[edge] * flow.demand[area] - flow.sent[edge]
            if (room <= crumb) | (paths.area_visit[area] == visit) | (flow.exhausted[area] <= rank):
                continue
            paths.into_area[area] = edge
            if flow.unserved[area] <= crumb:
                tail = _visit_area(graph, flow, paths, area, rank, tail)
            if flow.unserved[area] > crumb:
                amount = _augment(graph, flow, paths, source, area, wanted)
                wanted -= amount
                # The tree soon runs dry after a push, so a new search beats going on to the end of this one.
                pushed, patience = True, min(patience, 2 * head + 4)
                if wanted <= 0:
                    return 0.0, 0
                if amount <= 0:  # the way to this site is used up
                    break
    return wanted, 0 if pushed else tail


@subroutine
def _mark_exhausted(graph: Graph, flow: Flow, paths: Paths, rank: int, reached: int) -> None:
    for index in range(reached):
        site = paths.queue[index]
        for edge in range(graph.site_start[site], graph.site_start[site + 1]):
            if paths.area_visit[graph.edge_area[edge]] == paths.visit[0]:
                flow.exhausted[graph.edge_area[edge]] = rank


@subroutine
def fill(graph: Graph, flow: Flow, paths: Paths, site: int, limit: float) -> None:
    """Raise the site's load as far as it goes, up to a finite limit. Dearer sites may lose people to it."""
    wanted, contested = _serve_directly(graph, flow, site, limit - flow.load[site])
    while contested and wanted > 0:
        wanted, reached = _reroute(graph, flow, paths, site, wanted)
        if reached > 0:
            _mark_exhausted(graph, flow, paths, flow.rank[site], reached)
            break
    flow.load[site] = limit - wanted
