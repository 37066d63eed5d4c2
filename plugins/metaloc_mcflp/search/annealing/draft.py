"""The draft of one proposal: what a neighbourhood's `propose` reads and writes, and the estimate of its gain."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from metaloc.compiling.random import Random
from metaloc_mcflp.bounds.relaxation import Relaxation
from metaloc_mcflp.evaluation.graph import Graph
from metaloc_mcflp.evaluation.incremental.state import Tracked
from metaloc_mcflp.model.arrays import Bools, Floats, Ints, Plan, Records, record, records

NO_SITE = -1
#: A proposal changes at most this many sites, and a site lists at most this many neighbours.
MOST_SITES, MOST_NEIGHBOURS = 8, 16
#: How often a random site is drawn in search of an open one.
MOST_DRAWS = 12
#: How many sites a proposal changes, whether it has been cancelled, and which of the neighbourhoods made it.
HEAD = record(count=int, is_cancelled=int, source=int)


class Proposal(NamedTuple):
    head: Records  # HEAD
    sites: Ints  # [index]
    rows: Ints  # [index, period]: their new levels. One row more is there to be written to in vain.
    estimate: Floats  # [period]: its estimated gain
    shifts: Ints  # [period]: how many services it starts or stops


def build_proposal(periods: int) -> Proposal:
    """An empty one."""
    sites, rows = np.zeros(MOST_SITES, np.int64), np.zeros((MOST_SITES + 1, periods), np.int64)
    return Proposal(records(HEAD), sites, rows, np.zeros(periods), np.zeros(periods, np.int64))


class Neighbours(NamedTuple):
    """Each site's neighbours are found when they are first asked for."""

    sites: Ints  # [site, rank]
    listed: Ints  # [site]: how many, or -1 until then
    overlap: Floats  # [site]: scratch space, all 0 between calls


def build_neighbours(sites: int) -> Neighbours:
    return Neighbours(np.zeros((sites, MOST_NEIGHBOURS), np.int64), np.full(sites, -1), np.zeros(sites))


@dataclass
class Draft:
    """What a neighbourhood of MCFLP-BC gets in `propose(self, draft, site, period, rng)`.

    The method asks for the rows of some sites with `edit`, and changes them. All the arrays are read-only. A proposal
    is passed over if it breaks the rules for levels, or edits a site that may not move in this call of `anneal`.
    """

    #: [site, period]: the current levels.
    plan: Plan
    #: [site]: the level before the first period.
    initial: Ints
    #: [site]: the lowest level that the site may go to. It is 0 if the site may close, and else its initial level.
    lowest: Ints
    #: The highest level.
    top: int
    #: [site, period, level]: what the site would earn at that level, at the Lagrangian prices, before its steps.
    profit: Floats
    #: [period]: the price of money, in units of the objective.
    price: Floats
    #: [site, period, from, to]: the cost of a step. It is infinite if the step is not allowed, or is over the budget.
    cost: Floats
    #: [site]: whether it may move in this call of `anneal`.
    is_movable: Bools
    _movable: Ints
    _graph: Graph
    #: Those of `Flows`: for each area, the sites that are in use.
    _links: Records
    _links_end: Ints
    _neighbours: Neighbours
    _proposal: Proposal
    _rng: Random

    def edit(self, site: int) -> Ints:
        """The site's new row of levels, to be changed in place. At first it is a copy of its current row."""
        head, sites, rows = self._proposal.head, self._proposal.sites, self._proposal.rows
        for index in range(head.count):
            if sites[index] == site:
                return rows[index]  # type: ignore[no-any-return]
        index = head.count
        if index < MOST_SITES and 0 <= site < len(self.plan) and self.is_movable[site]:
            sites[index], head.count = site, index + 1
            for period in range(rows.shape[1]):
                rows[index, period] = self.plan[site, period]
        else:
            index, head.is_cancelled = MOST_SITES, 1
        return rows[index]  # type: ignore[no-any-return]

    def cancel(self) -> None:
        """Propose nothing after all."""
        self._proposal.head.is_cancelled = 1

    def is_changed(self, site: int) -> bool:
        """Whether the site's new row differs from its current one."""
        row, differs = self.edit(site), False
        for period in range(0 if self._proposal.head.is_cancelled else len(row)):
            differs |= row[period] != self.plan[site, period]
        return differs

    def random_site(self) -> int:
        """One that may move."""
        site: int = self._rng.choice(self._movable)
        return site

    def open_site(self, period: int) -> int:
        """A random site that may move, and that is open in this period unless very few are."""
        for _ in range(MOST_DRAWS):
            site = self.random_site()
            if self.plan[site, period] > 0:
                break
        return site

    def used_neighbour(self, site: int) -> int:
        """A site that is open in some period and shares a random area with this one. It is -1 if the draw finds none.

        It may be the site itself.
        """
        graph = self._graph
        edges = graph.site_start[site + 1] - graph.site_start[site]
        if edges == 0:
            return NO_SITE
        area = graph.edge_area[graph.site_start[site] + self._rng.integers(edges)]
        links = self._links_end[area] - graph.area_start[area]
        if links == 0:
            return NO_SITE
        other: int = self._links[graph.area_start[area] + self._rng.integers(links)].site
        return other if self.is_movable[other] else NO_SITE

    def neighbours(self, site: int) -> Ints:
        """Up to 16 other sites that attract some of this site's areas, open or not, the largest overlap first."""
        found = self._neighbours
        if found.listed[site] < 0:
            _find_neighbours(self._graph, found, site)
        return found.sites[site, : found.listed[site]]


def _find_neighbours(graph: Graph, found: Neighbours, site: int) -> None:
    for edge in range(graph.site_start[site], graph.site_start[site + 1]):
        area = graph.edge_area[edge]
        for other in graph.area_edges[graph.area_start[area] : graph.area_start[area + 1]]:
            found.overlap[graph.edge_site[other]] += graph.edge_share[edge] * graph.edge_share[other]
    ranked, count, found.overlap[site] = found.sites[site], 0, 0.0
    for other in range(len(found.overlap)):
        if found.overlap[other] > (found.overlap[ranked[-1]] if count == MOST_NEIGHBOURS else 0.0):
            count = min(count + 1, MOST_NEIGHBOURS)
            rank = count - 1
            while rank > 0 and found.overlap[ranked[rank - 1]] < found.overlap[other]:
                ranked[rank], rank = ranked[rank - 1], rank - 1
            ranked[rank] = other
    found.listed[site], found.overlap[:] = count, 0.0


def _read_only(array: np.ndarray) -> np.ndarray:
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view


def build_draft(
    tracked: Tracked, relaxation: Relaxation, price: Floats, movable: Ints, neighbours: Neighbours, rng: Random
) -> Draft:
    """For the `tracked` plan, which it sees change. `price[period]` is that of money, and `movable` lists sites."""
    sites, periods, levels = relaxation.profit.shape
    is_movable, may_close = np.zeros(sites, bool), np.isfinite(relaxation.change[:, :, 1:, 0]).any(axis=(1, 2))
    is_movable[movable] = True
    return Draft(
        plan=_read_only(tracked.plan),
        initial=_read_only(relaxation.initial),
        lowest=_read_only(np.where(may_close, 0, relaxation.initial)),
        top=levels - 1,
        profit=_read_only(relaxation.profit),
        price=_read_only(price),
        cost=_read_only(relaxation.change),
        is_movable=_read_only(is_movable),
        _movable=np.ascontiguousarray(movable, np.int64),
        _graph=tracked.flows.graph,
        _links=tracked.flows.links,
        _links_end=tracked.flows.links_end,
        _neighbours=neighbours,
        _proposal=build_proposal(periods),
        _rng=rng,
    )


def estimate_gain(draft: Draft) -> float:
    """The proposal's gain in profit at the prices. It also writes the proposal's `estimate` and `shifts`.

    It is -inf if the proposal is not allowed, or if it changes nothing.
    """
    proposal, total, shifts = draft._proposal, 0.0, 0
    if proposal.head.is_cancelled:
        return -np.inf
    for period in range(len(proposal.estimate)):
        proposal.estimate[period], proposal.shifts[period] = 0.0, 0
    for index in range(proposal.head.count):
        site = proposal.sites[index]
        old_before = new_before = draft.initial[site]
        for period in range(len(proposal.estimate)):
            old, new = draft.plan[site, period], proposal.rows[index, period]
            if not 0 <= new <= draft.top or draft.cost[site, period, new_before, new] == np.inf:
                return -np.inf
            old_cost, new_cost = draft.cost[site, period, old_before, old], draft.cost[site, period, new_before, new]
            gain = draft.profit[site, period, new] - draft.profit[site, period, old]
            gain += draft.price[period] * (old_cost - new_cost) if old_cost < np.inf else np.inf
            proposal.estimate[period] += gain
            proposal.shifts[period] += abs(new - old)
            total, shifts = total + gain, shifts + abs(new - old)
            old_before, new_before = old, new
    return total if shifts else -np.inf
