"""What the weighting search reads and writes: the floors as a sparse matrix, and a working plan."""

from typing import NamedTuple

import numpy as np

from metaloc.compiling.random import RandomState
from metaloc_mcflp.evaluation.graph import Graph, build_graph
from metaloc_mcflp.model.access import NO_GROUP, Floors
from metaloc_mcflp.model.arrays import Bools, Floats, Ints, Plan, Records, record, records
from metaloc_mcflp.model.instance import Instance

NONE = -1
#: A kernel returns after about this much work, a few milliseconds' worth, so that its caller can read the clock.
WORK_PER_CALL = 1_000_000
#: A floor's `layer`, `lack` and `weight`, and its `place` in the list of missed floors, or NONE. `pending` is the
#: access that a site would add, while that is being summed up.
FLOOR = record(layer=int, lack=float, weight=float, place=int, pending=float)
#: Full access for one area adds this `share` of the people of this `floor`.
ENTRY = record(floor=int, share=float)
#: The step at which a site last `changed`, and its `place` in the list of spenders, or NONE.
SITE = record(changed=int, place=int)
#: What an account has `spent`, its `limit`, and the `extra` that the row in hand would cost.
ACCOUNT = record(spent=float, limit=float, extra=float)
#: The number of the `step`, and how many floors are `missed` and sites are `spenders`. No step may change the `held`
#: site. The step `is_noisy` or not. `turn` is the place of the next spender to refresh, and `work` counts edges.
STATUS = record(step=int, missed=int, spenders=int, held=int, is_noisy=int, turn=int, work=int)


class Rules(NamedTuple):
    """What is only read."""

    graph: Graph
    area_site: Ints  # [position]: the sites of `graph.area_edges`
    change: Floats  # [site, period, from, to]: the cost of a step, or inf if it is not allowed
    initial: Ints  # [site]
    account_of: Ints  # [period]
    has_floor: Bools  # [layer]
    entry_start: Ints  # [layer * areas + area + 1]: an area's entries are those from its start up to the next one's
    entries: Records  # [entry]: ENTRY
    member_start: Ints  # [floor + 1]: positions in `members`
    members: Ints  # [position]: the areas of each floor


class State(NamedTuple):
    rules: Rules
    plan: Plan
    attraction: Floats  # [layer, area]: the sum of the open sites' shares
    area_changed: Ints  # [area]: the step at which its attraction last changed
    floors: Records  # [floor]: FLOOR
    missed: Ints  # [place]: floors
    sites: Records  # [site]: SITE
    spenders: Ints  # [place]: sites
    accounts: Records  # [account]: ACCOUNT
    loss_rate: Floats  # [account, site]: the least penalty for each unit of money that the site can save there
    is_stale: Bools  # [site]: its loss rates must be computed again
    status: Records
    random: RandomState
    # Scratch space:
    toggle: Floats  # [layer]: what the penalty gains if the site in hand starts or stops that service
    touched: Ints  # [index]: the floors with something pending
    row: Ints  # [period]: the row in hand
    best_row: Ints  # [period]


def _distinct_floors(floors: Floors) -> Bools:
    """By `Row`. A group of one area has the same floor in every future, so only the first of those counts."""
    is_floor = floors.wanted > 0
    is_alone = np.bincount(floors.group[floors.group != NO_GROUP], minlength=is_floor.shape[3]) == 1
    return np.asarray(is_floor & ~(is_alone & (is_floor.cumsum(axis=0) > 1)))


def _matrix(floors: Floors, is_floor: Bools) -> tuple[Ints, Ints, Floats]:
    """Parallel arrays with a floor, a `layer * areas + area`, and that area's share of the floor's people."""
    number, people = np.where(is_floor, is_floor.cumsum().reshape(is_floor.shape) - 1, NONE), floors.people[is_floor]
    parts = []
    for group in floors.group:
        floor = np.where((group != NO_GROUP) & (floors.demand > 0), number[..., group], NONE)
        cell = np.flatnonzero(floor != NONE)
        parts.append((floor.flat[cell], cell % floor[0].size, floors.demand.flat[cell] / people[floor.flat[cell]]))
    floor, column, share = map(np.concatenate, zip(*parts, strict=True))
    return floor, column, share


def _build_rules(instance: Instance, floors: Floors, is_floor: Bools, account_of: Ints) -> Rules:
    graph, (floor, column, share) = build_graph(floors.reach), _matrix(floors, is_floor)
    by_column, by_floor = np.argsort(column, kind="stable"), np.argsort(floor, kind="stable")
    return Rules(
        graph,
        area_site=graph.edge_site[graph.area_edges],
        change=np.ascontiguousarray(instance.change.transpose(1, 0, 2, 3)),
        initial=np.array(instance.initial_levels, np.int64),
        account_of=account_of,
        has_floor=is_floor.any(axis=(0, 3)).ravel(),
        entry_start=np.searchsorted(column[by_column], np.arange(floors.demand[0].size + 1)),
        entries=records(ENTRY, len(floor), floor=floor[by_column], share=share[by_column]),
        member_start=np.searchsorted(floor[by_floor], np.arange(is_floor.sum() + 1)),
        members=column[by_floor] % len(instance.bands),
    )


def build_state(instance: Instance, floors: Floors, accounts: int, random: RandomState) -> State:
    """With every site closed and no money. There is one account, or one for each period."""
    sites, periods, is_floor = instance.sites, instance.periods, _distinct_floors(floors)
    _, period, service, _ = np.nonzero(is_floor)
    count, lack = len(period), floors.wanted[is_floor] / floors.people[is_floor]
    layer = period * instance.services + service
    return State(
        _build_rules(instance, floors, is_floor, np.arange(periods) % accounts),
        plan=np.zeros((sites, periods), np.int64),
        attraction=np.zeros((periods * instance.services, len(instance.bands))),
        area_changed=np.zeros(len(instance.bands), np.int64),
        floors=records(FLOOR, count, layer=layer, lack=lack, weight=1.0, place=np.arange(count)),
        missed=np.arange(count),
        sites=records(SITE, sites, changed=NONE, place=NONE),
        spenders=np.zeros(sites, np.int64),
        accounts=records(ACCOUNT, accounts),
        loss_rate=np.zeros((accounts, sites)),
        is_stale=np.ones(sites, bool),
        status=records(STATUS, missed=count, held=NONE),
        random=random,
        toggle=np.zeros(periods * instance.services),
        touched=np.zeros(count, np.int64),
        row=np.zeros(periods, np.int64),
        best_row=np.zeros(periods, np.int64),
    )
