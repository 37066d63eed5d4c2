"""Maximum flow from sites to areas, for one service in one period.

Sites are filled in order of rank, along shortest augmenting paths (Edmonds and Karp, 1972). A path leads from the site
to an area, from there back to a site that serves the area, on to another area, and so on until it reaches unserved
people. So filling a site may re-route the people of a cheaper site, but never lowers its load.

`incremental/flows.py` searches for such paths too, but only near a change, and with an undo log. The two are kept apart
because that one is more than twice as slow at valuing a plan from nothing.
"""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import subroutine
from metaloc_mcflp.evaluation.graph import Graph
from metaloc_mcflp.evaluation.network import NEVER, Network
from metaloc_mcflp.model.arrays import Floats, Ints, Records, record, records

#: Less than this share of an area's demand counts as nothing.
TOLERANCE = 1e-13
#: The number of the last `search` that reached a node, and the `edge` by which it came.
MARK = record(search=int, edge=int)
_COUNTS = record(searches=int)


class Tree(NamedTuple):
    """The tree of a breadth-first search. The searches are numbered, so the marks never need clearing."""

    queue: Ints  # [position]: sites
    sites: Records  # [site]: MARK
    areas: Records  # [area]: MARK
    counts: Records


class Flow(NamedTuple):
    demand: Floats  # [area]
    rank: Ints  # [site]
    sent: Floats  # [edge]
    unserved: Floats  # [area]
    load: Floats  # [site]
    exhausted: Ints  # [area]: for sites of this rank or above, no path through the area leads to unserved people


class FlowTables(NamedTuple):
    """The arrays of a `Flow` for each [row, service]. A row holds one period."""

    sent: Floats
    unserved: Floats
    load: Floats
    exhausted: Ints
    tree: Tree


def build_flow_tables(network: Network, rows: int) -> FlowTables:
    """For the first periods, with nobody served."""
    unserved, (_, services, sites) = network.demand[:rows].copy(), network.cost.shape
    sent, load = (np.zeros((rows, services, size)) for size in (len(network.graph.edge_area), sites))
    tree = Tree(np.zeros(sites, np.int64), records(MARK, sites), records(MARK, unserved.shape[2]), records(_COUNTS))
    return FlowTables(sent, unserved, load, np.full(unserved.shape, NEVER), tree)


@subroutine
def flow_in(network: Network, tables: FlowTables, row: int, period: int, service: int) -> Flow:
    """A view of the period's flow, which this row of the tables holds."""
    demand, rank, at = network.demand[period, service], network.offers.rank[period, service], (row, service)
    return Flow(demand, rank, tables.sent[at], tables.unserved[at], tables.load[at], tables.exhausted[at])


@subroutine
def _cancel(graph: Graph, flow: Flow, edge: int) -> None:
    """The people on this edge become unserved, so areas that were exhausted may no longer be."""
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
    """Make all of the site's people unserved. It writes to `flow`."""
    for edge in range(graph.site_start[site], graph.site_start[site + 1]):
        if flow.sent[edge] > 0:
            _cancel(graph, flow, edge)
    flow.load[site] = 0.0


@subroutine
def _residual(graph: Graph, flow: Flow, edge: int) -> float:
    """How many more people the edge can carry."""
    return float(graph.edge_share[edge] * flow.demand[graph.edge_area[edge]] - flow.sent[edge])


@subroutine
def _serve_directly(graph: Graph, flow: Flow, site: int, wanted: float) -> tuple[float, bool]:
    """Take unserved people. Returns the load still wanted, and whether re-routing others might give more."""
    contested, rank = False, flow.rank[site]
    for edge in range(graph.site_start[site], graph.site_start[site + 1]):
        area, residual = graph.edge_area[edge], _residual(graph, flow, edge)
        amount = max(0.0, min(residual, flow.unserved[area], wanted))
        flow.sent[edge] += amount
        flow.unserved[area] -= amount
        wanted -= amount
        if wanted <= 0:
            break
        contested |= (residual - amount > TOLERANCE * flow.demand[area]) & (flow.exhausted[area] > rank)
    return wanted, contested


@subroutine
def _augment(graph: Graph, flow: Flow, tree: Tree, source: int, end: int, wanted: float) -> float:
    """Push as many people as fit along the tree's path from the site `source` to the area `end`, and return that."""
    edge = tree.areas[end].edge
    amount = min(wanted, flow.unserved[end], _residual(graph, flow, edge))
    while graph.edge_site[edge] != source:
        back = tree.sites[graph.edge_site[edge]].edge
        edge = tree.areas[graph.edge_area[back]].edge
        amount = min(amount, flow.sent[back], _residual(graph, flow, edge))
    if amount <= 0:
        return 0.0
    flow.unserved[end] -= amount
    edge = tree.areas[end].edge
    flow.sent[edge] += amount
    while graph.edge_site[edge] != source:
        back = tree.sites[graph.edge_site[edge]].edge
        edge = tree.areas[graph.edge_area[back]].edge
        flow.sent[back] -= amount
        flow.sent[edge] += amount
    return amount


@subroutine
def _visit_area(graph: Graph, flow: Flow, tree: Tree, area: int, rank: int, tail: int) -> int:
    """Queue the sites that serve a fully served area, and return the queue's new length.

    A site that is dearer than `rank` lets the area's people go instead.
    """
    search = tree.areas[area].search = tree.counts.searches
    for position in range(graph.area_start[area], graph.area_start[area + 1]):
        back = graph.area_edges[position]
        other = graph.edge_site[back]
        if flow.sent[back] > TOLERANCE * flow.demand[area]:
            if flow.rank[other] > rank:
                _cancel(graph, flow, back)
            elif tree.sites[other].search != search:
                tree.sites[other].search, tree.sites[other].edge, tree.queue[tail] = search, back, other
                tail += 1
    return tail


@subroutine
def _reroute(graph: Graph, flow: Flow, tree: Tree, source: int, wanted: float) -> tuple[float, int]:
    """One breadth-first search from the site `source`, which augments at each area with unserved people.

    Returns the load still wanted, and the number of sites in the queue if nothing could be pushed (else 0).
    """
    tree.counts.searches += 1
    search, rank = tree.counts.searches, flow.rank[source]
    tree.queue[0], tree.sites[source].search = source, search
    head, tail, pushed, most_sites = 0, 1, False, len(tree.queue)
    while head < min(tail, most_sites):
        site = tree.queue[head]
        head += 1
        for edge in range(graph.site_start[site], graph.site_start[site + 1]):
            area = graph.edge_area[edge]
            negligible = TOLERANCE * flow.demand[area]
            is_full = _residual(graph, flow, edge) <= negligible
            if is_full | (tree.areas[area].search == search) | (flow.exhausted[area] <= rank):
                continue
            tree.areas[area].edge = edge
            if flow.unserved[area] <= negligible:
                tail = _visit_area(graph, flow, tree, area, rank, tail)
            if flow.unserved[area] > negligible:
                amount = _augment(graph, flow, tree, source, area, wanted)
                wanted -= amount
                # After a push the tree's paths are soon full, so a new search beats going on to the end of this one.
                pushed, most_sites = True, min(most_sites, 2 * head + 4)
                if wanted <= 0:
                    return 0.0, 0
                if amount <= 0:  # the path to this site is full
                    break
    return wanted, 0 if pushed else tail


@subroutine
def _mark_exhausted(graph: Graph, flow: Flow, tree: Tree, rank: int, reached: int) -> None:
    """After a search that found nobody, later ones can skip the areas that it visited."""
    for site in tree.queue[:reached]:
        for edge in range(graph.site_start[site], graph.site_start[site + 1]):
            if tree.areas[graph.edge_area[edge]].search == tree.counts.searches:
                flow.exhausted[graph.edge_area[edge]] = rank


@subroutine
def fill(graph: Graph, flow: Flow, tree: Tree, site: int, limit: float) -> None:
    """Raise the site's load as far as it goes, up to a finite `limit`. Dearer sites may lose people to it.

    It writes to `flow`, and uses `tree` as scratch space.
    """
    wanted, contested = _serve_directly(graph, flow, site, limit - flow.load[site])
    while contested and wanted > 0:
        wanted, reached = _reroute(graph, flow, tree, site, wanted)
        if reached > 0:
            _mark_exhausted(graph, flow, tree, flow.rank[site], reached)
            break
    flow.load[site] = limit - wanted
