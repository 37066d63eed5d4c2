"""The flows of every layer, repaired near a change.

The loads are as if each open site were filled in order of rank, with no budget.

- A site that opens takes unserved people, or those of dearer sites. Those sites then wait to be filled again.
- A site that closes lets its people go. The sites that could take them then wait to be filled again.

Both find their people along augmenting paths, by breadth-first search. No search goes on past a site with spare
capacity, because that site has already taken all that lies behind it. So the work stays among full sites. A path is a
sequence of sites, and is used until two of them have no area left through which to hand people over.

Every change is written to an undo log, so that an annealer can take a rejected change back. All functions here write
only to the `Flows`.
"""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import routine, subroutine
from metaloc_mcflp.evaluation.graph import Graph
from metaloc_mcflp.evaluation.incremental.load_tree import LoadTree, add_load, build_load_tree
from metaloc_mcflp.evaluation.max_flow import TOLERANCE
from metaloc_mcflp.evaluation.network import NEVER, Network
from metaloc_mcflp.model.arrays import Floats, Ints, Records, record, records

AREA = record(demand=float, unserved=float)
#: An offer's `limit` is its `capacity` while it is open, and 0 while it is closed.
OFFER = record(load=float, limit=float, capacity=float, rank=int)
LINK = record(edge=int, site=int)
#: A `site` in a search's queue, and the position of the `parent` from which it was reached. The parent's edge `towards`
#: and its own edge `back` meet in one area. From its `next_edge` on, it has not yet looked for another such area.
QUEUED = record(site=int, parent=int, towards=int, back=int, next_edge=int)
#: The number of the last `search` that reached an area or a site.
MARK = record(search=int)
#: What was there before a change: an `edge`'s flow (`sent`) and its area's `unserved` people, or, where the edge is
#: NO_EDGE, a `site`'s `load` and `limit`.
LOG_ENTRY = record(layer=int, edge=int, sent=float, unserved=float, site=int, load=float, limit=float)
NO_EDGE = -1
#: How many `searches` were made, sites are `waiting` and changes are `logged`, and how many edges' `work` was done.
#: Within one repair, the sites from which no search can gain have the mark `dead_end`.
COUNTS = record(searches=int, waiting=int, logged=int, work=int, dead_end=int)
NO_SEARCH = -1


class Flows(NamedTuple):
    graph: Graph
    links: Records  # [position]: LINK. From its `graph.area_start` on, an area lists the sites that are ever open.
    links_end: Ints  # [area]: the position at which its list ends
    sent: Floats  # [layer, edge]
    areas: Records  # [layer, area]: AREA
    offers: Records  # [layer, site]: OFFER
    loads: LoadTree
    area_marks: Records  # [area]: MARK
    site_marks: Records  # [site]: MARK
    queue: Records  # [position]: QUEUED
    waiting: Ints  # [index]: the sites that may be able to serve more
    is_waiting: Ints  # [site]
    log: Records  # [index]: LOG_ENTRY
    counts: Records


def build_flows(network: Network) -> Flows:
    """With every site closed."""
    graph, sites = network.graph, len(network.steps.initial)
    demand, rank = network.demand.reshape(-1, network.demand.shape[2]), network.offers.rank.reshape(-1, sites)
    capacity = np.where(rank == NEVER, 0.0, network.useful_capacity.reshape(rank.shape))
    return Flows(
        graph,
        links=records(LINK, len(graph.edge_area)),
        links_end=graph.area_start[:-1].copy(),
        sent=np.zeros((len(demand), len(graph.edge_area))),
        areas=records(AREA, demand.shape, demand=demand, unserved=demand),
        offers=records(OFFER, rank.shape, capacity=capacity, rank=rank),
        loads=build_load_tree(network),
        area_marks=records(MARK, demand.shape[1]),
        site_marks=records(MARK, sites),
        queue=records(QUEUED, sites),
        waiting=np.zeros(sites, np.int64),
        is_waiting=np.zeros(sites, np.int64),
        log=records(LOG_ENTRY, 10_000 + 40 * len(demand) * int(np.diff(graph.site_start).max())),
        counts=records(COUNTS),
    )


@subroutine
def link_site(flows: Flows, site: int) -> None:
    """Enter the site in its areas' lists. This must be done before it opens in any layer."""
    for edge in range(flows.graph.site_start[site], flows.graph.site_start[site + 1]):
        area = flows.graph.edge_area[edge]
        link = flows.links[flows.links_end[area]]
        link.edge, link.site = edge, site
        flows.links_end[area] += 1


@subroutine
def unlink_site(flows: Flows, site: int) -> None:
    """Take a site that is closed in every layer out of its areas' lists, so that searches skip it."""
    for edge in range(flows.graph.site_start[site], flows.graph.site_start[site + 1]):
        area = flows.graph.edge_area[edge]
        flows.links_end[area] -= 1
        position = last = flows.links_end[area]
        while flows.links[position].edge != edge:
            position -= 1
        flows.links[position] = flows.links[last]


@subroutine
def _next_entry(flows: Flows) -> int:
    """The index of the log's next entry. Once the log is full, its last entry is overwritten."""
    flows.counts.logged += 1
    return int(min(flows.counts.logged, len(flows.log)) - 1)


@subroutine
def _send(flows: Flows, layer: int, edge: int, amount: float, newly_served: float) -> None:
    """Send more people along the edge, or fewer. Of the `amount`, so many are `newly_served`, or no longer served."""
    area, entry = flows.areas[layer, flows.graph.edge_area[edge]], flows.log[_next_entry(flows)]
    entry.layer, entry.edge, entry.sent, entry.unserved = layer, edge, flows.sent[layer, edge], area.unserved
    flows.sent[layer, edge] += amount
    area.unserved -= newly_served


@subroutine
def _set_load(flows: Flows, stage: int, layer: int, site: int, load: float) -> None:
    offer, entry = flows.offers[layer, site], flows.log[_next_entry(flows)]
    entry.layer, entry.edge, entry.site, entry.load, entry.limit = layer, NO_EDGE, site, offer.load, offer.limit
    if load != offer.load:
        add_load(flows.loads, stage, offer.rank, load - offer.load)
    offer.load = load


@subroutine
def can_undo(flows: Flows) -> bool:
    """False if the log has overflowed."""
    return bool(flows.counts.logged <= len(flows.log))


@subroutine
def undo(flows: Flows, services: int) -> None:
    """Take back all that was done since `counts.logged` was set to 0. `services` is their number."""
    for index in range(flows.counts.logged - 1, -1, -1):
        entry = flows.log[index]
        if entry.edge != NO_EDGE:
            flows.sent[entry.layer, entry.edge] = entry.sent
            flows.areas[entry.layer, flows.graph.edge_area[entry.edge]].unserved = entry.unserved
        else:
            offer = flows.offers[entry.layer, entry.site]
            add_load(flows.loads, entry.layer // services, offer.rank, entry.load - offer.load)
            offer.load, offer.limit = entry.load, entry.limit


@subroutine
def _wait(flows: Flows, site: int) -> None:
    if not flows.is_waiting[site]:
        flows.is_waiting[site], flows.waiting[flows.counts.waiting] = 1, site
        flows.counts.waiting += 1


@subroutine
def _residual(flows: Flows, layer: int, edge: int) -> float:
    """How many more people the edge can carry."""
    demand = flows.areas[layer, flows.graph.edge_area[edge]].demand
    return float(flows.graph.edge_share[edge] * demand - flows.sent[layer, edge])


@subroutine
def _handover(flows: Flows, layer: int, position: int) -> float:
    """How many people the site at this position in the queue can hand over to its parent, through one area.

    If its area has none left, it goes on to another that the two share. Two sites share many small bands, and a new
    search for each of them would cost far more.
    """
    graph, sent, node = flows.graph, flows.sent[layer], flows.queue[position]
    most = min(sent[node.back], _residual(flows, layer, node.towards))
    if most > TOLERANCE * flows.areas[layer, graph.edge_area[node.back]].demand:
        return float(most)
    parent = flows.queue[node.parent].site
    while node.next_edge < graph.site_start[node.site + 1]:
        back, area = node.next_edge, graph.edge_area[node.next_edge]
        node.next_edge += 1
        flows.counts.work += 1
        negligible = TOLERANCE * flows.areas[layer, area].demand
        if sent[back] > negligible:
            for at in range(graph.area_start[area], flows.links_end[area]):
                towards = flows.links[at].edge
                if flows.links[at].site == parent and _residual(flows, layer, towards) > negligible:
                    node.back, node.towards = back, towards
                    return float(min(sent[back], _residual(flows, layer, towards)))
    return 0.0


@routine
def _augment(flows: Flows, layer: int, position: int, last: int, most: float, is_unserved: bool) -> float:
    """Push up to `most` people along a path of the search, and return how many fit.

    The path leads from the search's root to the site at this `position` in the queue, and on along the edge `last`.
    """
    most, pushed = min(most, _residual(flows, layer, last)), 0.0
    while True:
        amount, at = most - pushed, position
        while at > 0 and amount > 0:
            amount, at = min(amount, _handover(flows, layer, at)), flows.queue[at].parent
        if amount <= 0:
            return pushed
        _send(flows, layer, last, amount, amount if is_unserved else 0.0)
        at = position
        while at > 0:
            _send(flows, layer, flows.queue[at].back, -amount, 0.0)
            _send(flows, layer, flows.queue[at].towards, amount, 0.0)
            at = flows.queue[at].parent
        if amount >= most - pushed:
            return most
        pushed += amount


@subroutine
def _take_unserved(flows: Flows, layer: int, site: int, wanted: float) -> tuple[float, bool]:
    """Returns how many of the `wanted` people were taken, and whether re-routing others might give more."""
    graph, taken, contested = flows.graph, 0.0, False
    for edge in range(graph.site_start[site], graph.site_start[site + 1]):
        area = flows.areas[layer, graph.edge_area[edge]]
        residual = graph.edge_share[edge] * area.demand - flows.sent[layer, edge]
        amount = min(residual, area.unserved)
        contested |= residual - amount > TOLERANCE * area.demand
        if amount > TOLERANCE * area.demand:
            if amount >= wanted - taken:
                _send(flows, layer, edge, wanted - taken, wanted - taken)
                return wanted, False
            _send(flows, layer, edge, amount, amount)
            taken += amount
    return taken, contested


@subroutine
def _start_search(flows: Flows, root: int) -> int:
    """Put the root in the queue, and return the new search's number."""
    flows.counts.searches += 1
    flows.queue[0].site, flows.site_marks[root].search = root, flows.counts.searches
    return int(flows.counts.searches)


@subroutine
def _mark_dead_ends(flows: Flows, reached: int) -> None:
    """After a search that found nobody. The later ones of this repair start from no cheaper site, so they find none."""
    if flows.counts.dead_end == NO_SEARCH:
        flows.counts.dead_end = flows.counts.searches
    for position in range(reached):
        flows.site_marks[flows.queue[position].site].search = flows.counts.dead_end


@subroutine
def _take_contested(flows: Flows, stage: int, layer: int, root: int, wanted: float, radius: int) -> tuple[float, bool]:
    """One search from the site `root`, for unserved people and for those of dearer sites.

    Returns how many of the `wanted` people were taken, and whether another search might find more.
    """
    graph, sent, offers, search = flows.graph, flows.sent[layer], flows.offers[layer], _start_search(flows, root)
    rank, dead_end, taken, head, tail = offers[root].rank, flows.counts.dead_end, 0.0, 0, 1
    while head < min(tail, radius):
        site = flows.queue[head].site
        flows.counts.work += graph.site_start[site + 1] - graph.site_start[site]
        for edge in range(graph.site_start[site], graph.site_start[site + 1]):
            area = graph.edge_area[edge]
            people, mark = flows.areas[layer, area], flows.area_marks[area]
            negligible = TOLERANCE * people.demand
            if (graph.edge_share[edge] * people.demand - sent[edge] <= negligible) | (mark.search == search):
                continue
            mark.search = search
            if people.unserved > negligible:
                amount = _augment(flows, layer, head, edge, min(wanted - taken, people.unserved), True)
                if amount >= wanted - taken:
                    return wanted, False
                taken += amount
                if people.unserved > negligible:  # the path to this area is full
                    continue
            for position in range(graph.area_start[area], flows.links_end[area]):
                back, other = flows.links[position].edge, flows.links[position].site
                last_seen = flows.site_marks[other].search
                if (sent[back] <= negligible) | (last_seen == search) | (last_seen == dead_end):
                    continue
                if offers[other].rank > rank:  # a dearer site gives its people up
                    amount = _augment(flows, layer, head, edge, min(wanted - taken, sent[back]), False)
                    if amount > 0:
                        _send(flows, layer, back, -amount, 0.0)
                        _set_load(flows, stage, layer, other, offers[other].load - amount)
                        _wait(flows, other)
                        if amount >= wanted - taken:
                            return wanted, False
                        taken += amount
                elif offers[other].load >= offers[other].limit or flows.is_waiting[other]:  # it may find others
                    flows.site_marks[other].search, node = search, flows.queue[tail]
                    node.site, node.parent, node.towards, node.back = other, head, edge, back
                    node.next_edge = graph.site_start[other]
                    tail += 1
        head += 1
        if taken > 0:  # the tree's paths are soon full now, so a new search beats going on to the end of this one
            radius = min(radius, 2 * head + 4)
    if taken == 0 and head == tail:
        _mark_dead_ends(flows, tail)
    return taken, taken > 0 and tail > 1


@subroutine
def _next_waiting(flows: Flows, layer: int) -> int:
    """Take the cheapest of the waiting sites."""
    waiting, first, last = flows.waiting, 0, flows.counts.waiting - 1
    for index in range(1, last + 1):
        if flows.offers[layer, waiting[index]].rank < flows.offers[layer, waiting[first]].rank:
            first = index
    site: int = waiting[first]
    waiting[first], flows.counts.waiting, flows.is_waiting[site] = waiting[last], last, 0
    return site


@subroutine
def _fill_waiting(flows: Flows, stage: int, layer: int, radius: int) -> None:
    flows.counts.dead_end = NO_SEARCH
    while flows.counts.waiting > 0:
        site = _next_waiting(flows, layer)
        if flows.site_marks[site].search == flows.counts.dead_end:
            continue
        offer = flows.offers[layer, site]
        load, wanted = offer.load, offer.limit - offer.load
        flows.counts.work += flows.graph.site_start[site + 1] - flows.graph.site_start[site]
        taken, contested = _take_unserved(flows, layer, site, wanted)
        while contested and taken < wanted:  # a full site finds nobody, and would mark false dead ends
            load, wanted = load + taken, wanted - taken
            taken, contested = _take_contested(flows, stage, layer, site, wanted, radius)
        load = offer.limit if taken >= wanted else load + taken
        if load != offer.load:
            _set_load(flows, stage, layer, site, load)


@subroutine
def _reaches_unserved(flows: Flows, layer: int, site: int) -> bool:
    """Whether it could take unserved people. Then no site with spare capacity has a path to it, or that one would."""
    for edge in range(flows.graph.site_start[site], flows.graph.site_start[site + 1]):
        area = flows.areas[layer, flows.graph.edge_area[edge]]
        residual = flows.graph.edge_share[edge] * area.demand - flows.sent[layer, edge]
        if min(residual, area.unserved) > TOLERANCE * area.demand:
            return True
    return False


@subroutine
def _find_takers(flows: Flows, layer: int, root: int, radius: int) -> bool:
    """Before the site `root` closes, make the sites wait that have spare capacity and could take its people.

    They may take them directly, or by way of sites that are full or may become so. Returns whether it met such a site.
    """
    graph, sent, offers, search = flows.graph, flows.sent[layer], flows.offers[layer], _start_search(flows, root)
    head, tail, freed = 0, 1, offers[root].load
    while head < min(tail, radius):
        site = flows.queue[head].site
        head += 1
        flows.counts.work += graph.site_start[site + 1] - graph.site_start[site]
        if site != root and _reaches_unserved(flows, layer, site):
            continue
        for edge in range(graph.site_start[site], graph.site_start[site + 1]):
            area = graph.edge_area[edge]
            people, mark = flows.areas[layer, area], flows.area_marks[area]
            demand, negligible = people.demand, TOLERANCE * people.demand
            if (sent[edge] <= negligible) | (people.unserved > negligible) | (mark.search == search):
                continue
            mark.search = search
            for position in range(graph.area_start[area], flows.links_end[area]):
                towards, other = flows.links[position].edge, flows.links[position].site
                if (offers[other].limit == 0) | (flows.site_marks[other].search == search):
                    continue
                if graph.edge_share[towards] * demand - sent[towards] > negligible:
                    flows.site_marks[other].search, spare = search, offers[other].limit - offers[other].load
                    if spare > 0:
                        _wait(flows, other)
                    if spare < freed:
                        flows.queue[tail].site = other
                        tail += 1
    return tail > 1


@routine
def set_offered(flows: Flows, stage: int, layer: int, site: int, is_offered: bool, radius: int) -> None:
    """Start or stop a service at a linked site. The loads stay exact if the `radius` cuts no search short."""
    offer = flows.offers[layer, site]
    if offer.capacity == 0:
        return
    if is_offered:
        _wait(flows, site)
    else:
        if not _find_takers(flows, layer, site, radius):
            radius = 0  # each taker has room for all, so nobody needs to be re-routed
        for edge in range(flows.graph.site_start[site], flows.graph.site_start[site + 1]):
            if flows.sent[layer, edge] != 0:
                _send(flows, layer, edge, -flows.sent[layer, edge], -flows.sent[layer, edge])
    _set_load(flows, stage, layer, site, 0.0)
    offer.limit = offer.capacity if is_offered else 0.0
    _fill_waiting(flows, stage, layer, radius)
