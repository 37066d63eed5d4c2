"""Flows for every period and service, repaired near a change.

The loads are those of `flow.py`: as if each open site were filled in order of rank, with no budget. A site that opens
takes unserved people, or those of dearer sites, which then fill up again in their turn. A site that closes wakes the
sites that could take its people. Neither search goes on past a site with room to spare, since that site has already
taken all that lies behind it. So the work stays within one cluster of full sites.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaloc.compiling import routine, subroutine
from metaloc_mcflp.evaluation.incremental.load_tree import Purse, add_load, build_purse
from metaloc_mcflp.evaluation.max_flow import CRUMB, NEVER
from metaloc_mcflp.evaluation.network import Network
from metaloc_mcflp.model.arrays import Floats, Ints

#: Unsigned, so that the compiled code need not test for a negative index.
Indices = NDArray[np.uint32]

#: The places in `Flows.counts`.
VISIT, WAITING, NOTES, WORK = range(4)
#: The last axis of `Flows.people` and of `Flows.sites`.
DEMAND, UNSERVED = 0, 1
LOAD, LIMIT, CAPACITY, RANK = range(4)
#: The last axis of `Flows.area_marks` and of `Flows.site_marks`: in which search it was seen, and by which edge.
SEEN, VIA, QUEUED = range(3)
#: The last axis of `Flows.notes`. A note on a load has the site as its ITEM, and a note on an edge its negative less 1.
LAYER, ITEM, FIRST, SECOND = range(4)


class Flows(NamedTuple):
    """A layer is one service in one period, numbered `period * services + service`. Each future has its own periods."""

    site_start: Ints
    edge_area: Indices
    edge_share: Floats
    area_start: Ints
    area_end: Ints  # an area lists only the edges of sites that are ever open, and this is where its list ends
    listed: Ints  # [position, (edge, site)]
    sent: Floats  # [layer, edge]
    people: Floats  # [layer, area, DEMAND or UNSERVED]
    sites: Floats  # [layer, site, LOAD, LIMIT, CAPACITY or RANK]. The limit is the capacity if it is offered, else 0.
    purse: Purse
    area_marks: Ints
    site_marks: Ints
    queue: Ints  # [position, (site, where in the queue it was reached from)]
    waiting: Ints  # the sites that may be able to serve more
    notes: Floats  # what was changed, so that it can be undone
    counts: Ints


def build_flows(network: Network) -> Flows:
    graph, (periods, services, areas) = network.graph, network.demand.shape
    layers, sites, edges = periods * services, len(network.initial), len(graph.edge_area)
    rank = network.offers.rank
    capacity = np.where(rank == NEVER, 0.0, network.useful_capacity)
    by_site = np.stack([np.zeros(rank.shape), np.zeros(rank.shape), capacity, rank], axis=3)
    most_edges = int(np.diff(graph.site_start).max())
    return Flows(
        graph.site_start,
        graph.edge_area.astype(np.uint32),
        graph.edge_share,
        graph.area_start,
        area_end=graph.area_start[:-1].copy(),
        listed=np.zeros((edges, 2), np.int64),
        sent=np.zeros((layers, edges)),
        people=np.repeat(network.demand.reshape(layers, areas, 1), 2, axis=2),
        sites=np.ascontiguousarray(by_site.reshape(layers, sites, 4)),
        purse=build_purse(network),
        area_marks=np.zeros((areas, 2), np.int64),
        site_marks=np.zeros((sites, 3), np.int64),
        queue=np.zeros((sites, 2), np.int64),
        waiting=np.zeros(sites, np.int64),
        notes=np.empty((10_000 + 40 * layers * most_edges, 4)),
        counts=np.zeros(4, np.int64),
    )


@subroutine
def list_site(flows: Flows, site: int) -> None:
    """Enter the site in its areas' lists, before it first opens."""
    for edge in range(flows.site_start[site], flows.site_start[site + 1]):
        area = flows.edge_area[edge]
        end = flows.area_end[area]
        flows.listed[end, 0], flows.listed[end, 1], flows.area_end[area] = edge, site, end + 1


@subroutine
def unlist_site(flows: Flows, site: int) -> None:
    for edge in range(flows.site_start[site], flows.site_start[site + 1]):
        area = flows.edge_area[edge]
        position = last = flows.area_end[area] = flows.area_end[area] - 1
        while flows.listed[position, 0] != edge:
            position -= 1
        flows.listed[position, 0], flows.listed[position, 1] = flows.listed[last, 0], flows.listed[last, 1]


@subroutine
def _note(notes: Floats, counts: Ints, layer: int, item: int, first: float, second: float) -> None:
    at = min(counts[NOTES], len(notes) - 1)
    notes[at, LAYER], notes[at, ITEM], notes[at, FIRST], notes[at, SECOND] = layer, item, first, second
    counts[NOTES] += 1


@subroutine
def _send(flows: Flows, layer: int, edge: int, amount: float, unserved: float) -> None:
    """Send more people along the edge, or fewer. `unserved` is how many of them change between served and not."""
    area = flows.edge_area[edge]
    _note(flows.notes, flows.counts, layer, -1 - edge, flows.sent[layer, edge], flows.people[layer, area, UNSERVED])
    flows.sent[layer, edge] += amount
    flows.people[layer, area, UNSERVED] -= unserved


@subroutine
def _set_load(flows: Flows, period: int, layer: int, site: int, load: float) -> None:
    old = flows.sites[layer, site, LOAD]
    _note(flows.notes, flows.counts, layer, site, old, flows.sites[layer, site, LIMIT])
    flows.sites[layer, site, LOAD] = load
    if load != old:
        add_load(flows.purse, period, int(flows.sites[layer, site, RANK]), load - old)


@subroutine
def can_undo(flows: Flows) -> bool:
    return bool(flows.counts[NOTES] <= len(flows.notes))


@subroutine
def undo(flows: Flows, services: int) -> None:
    """Take back all that was done since the count of notes was 0."""
    notes = flows.notes
    for at in range(flows.counts[NOTES] - 1, -1, -1):
        layer, item = int(notes[at, LAYER]), int(notes[at, ITEM])
        if item < 0:
            flows.sent[layer, -1 - item] = notes[at, FIRST]
            flows.people[layer, flows.edge_area[-1 - item], UNSERVED] = notes[at, SECOND]
        else:
            change = notes[at, FIRST] - flows.sites[layer, item, LOAD]
            add_load(flows.purse, layer // services, int(flows.sites[layer, item, RANK]), change)
            flows.sites[layer, item, LOAD], flows.sites[layer, item, LIMIT] = notes[at, FIRST], notes[at, SECOND]


@subroutine
def _wake(site_marks: Ints, waiting: Ints, counts: Ints, site: int) -> None:
    if not site_marks[site, QUEUED]:
        site_marks[site, QUEUED], waiting[counts[WAITING]] = 1, site
        counts[WAITING] += 1


@subroutine
def _push(flows: Flows, layer: int, place: int, last: int, most: float, is_unserved: bool) -> float:
    """Push up to `most` from the search's root to the site at this place in the queue, and on along the edge `last`."""
    edge, at = last, place
    while True:
        demand = flows.people[layer, flows.edge_area[edge], DEMAND]
        most = min(most, flows.edge_share[edge] * demand - flows.sent[layer, edge])
        if at == 0:
            break
        back, at = flows.site_marks[flows.queue[at, 0], VIA], flows.queue[at, 1]
        most, edge = min(most, flows.sent[layer, back]), flows.area_marks[flows.edge_area[back], VIA]
    if most <= 0:
        return 0.0
    _send(flows, layer, last, most, most if is_unserved else 0.0)
    while place > 0:
        back, place = flows.site_marks[flows.queue[place, 0], VIA], flows.queue[place, 1]
        _send(flows, layer, back, -most, 0.0)
        _send(flows, layer, flows.area_marks[flows.edge_area[back], VIA], most, 0.0)
    return most


@subroutine
def _take_unserved(flows: Flows, layer: int, site: int, wanted: float) -> tuple[float, bool]:
    """Returns how many were taken, and whether the site could attract more if others made way."""
    taken, contested = 0.0, False
    for edge in range(flows.site_start[site], flows.site_start[site + 1]):
        area = flows.edge_area[edge]
        demand = flows.people[layer, area, DEMAND]
        room = flows.edge_share[edge] * demand - flows.sent[layer, edge]
        amount = min(room, flows.people[layer, area, UNSERVED])
        contested |= room - amount > CRUMB * demand
        if amount > CRUMB * demand:
            if amount >= wanted - taken:
                _send(flows, layer, edge, wanted - taken, wanted - taken)
                return wanted, False
            _send(flows, layer, edge, amount, amount)
            taken += amount
    return taken, contested


@subroutine
def _take_contested(flows: Flows, period: int, layer: int, root: int, wanted: float, radius: int) -> tuple[float, bool]:
    """One breadth-first search over up to `radius` sites, for unserved people and for those of dearer sites.

    Returns how many were taken, and whether another search might find more.
    """
    visit = flows.counts[VISIT] = flows.counts[VISIT] + 1
    rank, taken, head, tail, patience = flows.sites[layer, root, RANK], 0.0, 0, 1, radius
    flows.queue[0, 0], flows.site_marks[root, SEEN] = root, visit
    while head < min(tail, patience):
        site = flows.queue[head, 0]
        flows.counts[WORK] += flows.site_start[site + 1] - flows.site_start[site]
        for edge in range(flows.site_start[site], flows.site_start[site + 1]):
            area = flows.edge_area[edge]
            demand = flows.people[layer, area, DEMAND]
            crumb, attracted = CRUMB * demand, flows.edge_share[edge] * demand
            if (attracted - flows.sent[layer, edge] <= crumb) | (flows.area_marks[area, SEEN] == visit):
                continue
            flows.area_marks[area, SEEN], flows.area_marks[area, VIA] = visit, edge
            if flows.people[layer, area, UNSERVED] > crumb:
                amount = _push(flows, layer, head, edge, min(wanted - taken, flows.people[layer, area, UNSERVED]), True)
                if amount >= wanted - taken:
                    return wanted, False
                taken += amount
                if flows.people[layer, area, UNSERVED] > crumb:
                    continue
            for position in range(flows.area_start[area], flows.area_end[area]):
                back, other = flows.listed[position, 0], flows.listed[position, 1]
                if (flows.sent[layer, back] <= crumb) | (flows.site_marks[other, SEEN] == visit):
                    continue
                load = flows.sites[layer, other, LOAD]
                if flows.sites[layer, other, RANK] > rank:
                    amount = _push(flows, layer, head, edge, min(wanted - taken, flows.sent[layer, back]), False)
                    if amount > 0:
                        _send(flows, layer, back, -amount, 0.0)
                        _set_load(flows, period, layer, other, load - amount)
                        _wake(flows.site_marks, flows.waiting, flows.counts, other)
                        if amount >= wanted - taken:
                            return wanted, False
                        taken += amount
                elif load >= flows.sites[layer, other, LIMIT] or flows.site_marks[other, QUEUED]:
                    flows.site_marks[other, SEEN], flows.site_marks[other, VIA] = visit, back
                    flows.queue[tail, 0], flows.queue[tail, 1] = other, head
                    tail += 1
        head += 1
        if taken > 0:  # the tree soon runs dry after a push, so a new search beats going on to the end of this one
            patience = min(patience, 2 * head + 4)
    return taken, taken > 0 and tail > 1


@subroutine
def _next_waiting(flows: Flows, layer: int) -> int:
    """Take the cheapest of the waiting sites."""
    waiting, first, last = flows.waiting, 0, flows.counts[WAITING] - 1
    for index in range(1, last + 1):
        if flows.sites[layer, waiting[index], RANK] < flows.sites[layer, waiting[first], RANK]:
            first = index
    site: int = waiting[first]
    waiting[first], flows.counts[WAITING], flows.site_marks[site, QUEUED] = waiting[last], last, 0
    return site


@subroutine
def _fill_waiting(flows: Flows, period: int, layer: int, radius: int) -> None:
    while flows.counts[WAITING] > 0:
        site = _next_waiting(flows, layer)
        load, limit = flows.sites[layer, site, LOAD], flows.sites[layer, site, LIMIT]
        wanted = limit - load
        flows.counts[WORK] += flows.site_start[site + 1] - flows.site_start[site]
        taken, contested = _take_unserved(flows, layer, site, wanted)
        while contested:
            load, wanted = load + taken, wanted - taken
            taken, contested = _take_contested(flows, period, layer, site, wanted, radius)
        load = limit if taken >= wanted else load + taken
        if load != flows.sites[layer, site, LOAD]:
            _set_load(flows, period, layer, site, load)


@subroutine
def _has_spare_people(flows: Flows, layer: int, site: int) -> bool:
    """Whether it could take unserved people. Then no site with room has a path to it, or that one would have."""
    for edge in range(flows.site_start[site], flows.site_start[site + 1]):
        area = flows.edge_area[edge]
        demand = flows.people[layer, area, DEMAND]
        room = flows.edge_share[edge] * demand - flows.sent[layer, edge]
        if min(room, flows.people[layer, area, UNSERVED]) > CRUMB * demand:
            return True
    return False


@subroutine
def _wake_heirs(flows: Flows, layer: int, root: int, radius: int) -> None:
    """Wake the sites with room that could take the root's people, at once or through sites that are or may get full."""
    visit = flows.counts[VISIT] = flows.counts[VISIT] + 1
    head, tail, freed = 0, 1, flows.sites[layer, root, LOAD]
    flows.queue[0, 0], flows.site_marks[root, SEEN] = root, visit
    while head < min(tail, radius):
        site = flows.queue[head, 0]
        head += 1
        flows.counts[WORK] += flows.site_start[site + 1] - flows.site_start[site]
        if site != root and _has_spare_people(flows, layer, site):
            continue
        for edge in range(flows.site_start[site], flows.site_start[site + 1]):
            area = flows.edge_area[edge]
            demand = flows.people[layer, area, DEMAND]
            is_short = flows.people[layer, area, UNSERVED] > CRUMB * demand
            if (flows.sent[layer, edge] <= CRUMB * demand) | is_short | (flows.area_marks[area, SEEN] == visit):
                continue
            flows.area_marks[area, SEEN] = visit
            for position in range(flows.area_start[area], flows.area_end[area]):
                towards, other = flows.listed[position, 0], flows.listed[position, 1]
                limit = flows.sites[layer, other, LIMIT]
                if (limit == 0) | (flows.site_marks[other, SEEN] == visit):
                    continue
                if flows.edge_share[towards] * demand - flows.sent[layer, towards] > CRUMB * demand:
                    flows.site_marks[other, SEEN], spare = visit, limit - flows.sites[layer, other, LOAD]
                    if spare > 0:
                        _wake(flows.site_marks, flows.waiting, flows.counts, other)
                    if spare < freed:
                        flows.queue[tail, 0] = other
                        tail += 1


@routine
def set_offered(flows: Flows, period: int, layer: int, site: int, offered: bool, radius: int) -> None:
    """Start or stop a service at a listed site. The loads stay exact if no search is cut short by the `radius`."""
    if flows.sites[layer, site, CAPACITY] == 0:
        return
    if offered:
        _wake(flows.site_marks, flows.waiting, flows.counts, site)
    else:
        _wake_heirs(flows, layer, site, radius)
        for edge in range(flows.site_start[site], flows.site_start[site + 1]):
            if flows.sent[layer, edge] != 0:
                _send(flows, layer, edge, -flows.sent[layer, edge], -flows.sent[layer, edge])
    _set_load(flows, period, layer, site, 0.0)
    flows.sites[layer, site, LIMIT] = flows.sites[layer, site, CAPACITY] if offered else 0.0
    _fill_waiting(flows, period, layer, radius)
