"""Each group's access as the sites change, and the penalty that an annealer pays for a floor that is missed."""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import routine, subroutine
from metaloc_mcflp.evaluation.graph import Graph
from metaloc_mcflp.evaluation.network import Network
from metaloc_mcflp.model.access import NO_GROUP, Floors
from metaloc_mcflp.model.arrays import Bools, Floats, Ints, Records, record, records

#: A floor's `lack`, which is -inf where there is no floor, and the `price` and the `penalty_weight` of that lack.
FLOOR = record(lack=float, price=float, penalty_weight=float)
#: How many floors are `missed`.
COUNTS = record(missed=int)


class Access(NamedTuple):
    graph: Graph
    demand: Floats  # [future, period, service, area]
    group: Ints  # [grouping, area]
    has_floor: Bools  # [period, service]
    attraction: Floats  # [period, service, area]: the sum of the open sites' shares. Access is that, but at most 1.
    floors: Records  # [future, period, service, group]: FLOOR
    counts: Records


def build_access(network: Network, floors: Floors | None) -> Access:
    """With every site closed. Without standards the arrays are empty."""
    if floors is None or not floors.wanted.any():
        wanted = np.zeros((0, len(network.steps.change), len(network.weight), 0))
        demand, group = wanted, np.zeros((0, 0), np.int64)
    else:
        wanted, demand, group = floors.wanted, np.ascontiguousarray(floors.demand), floors.group
    table = records(FLOOR, wanted.shape, lack=np.where(wanted > 0, wanted, -np.inf), penalty_weight=1.0)
    counts = records(COUNTS, missed=np.count_nonzero(wanted))
    return Access(network.graph, demand, group, wanted.sum(axis=(0, 3)) > 0, np.zeros(demand.shape[1:]), table, counts)


@subroutine
def _penalty(floor: Records) -> float:
    """The augmented Lagrangian's term for an inequality (Rockafellar, 1973), without its constant."""
    return float(max(0.0, floor.price + floor.penalty_weight * floor.lack) ** 2 / (2 * floor.penalty_weight))


@routine
def _shift_offer(access: Access, period: int, service: int, site: int, sign: float) -> float:
    """Open an offer (with a sign of 1) or close it (-1). Returns the penalty that this adds."""
    penalty, graph, attraction = 0.0, access.graph, access.attraction[period, service]
    for edge in range(graph.site_start[site], graph.site_start[site + 1]):
        area = graph.edge_area[edge]
        before = min(1.0, attraction[area])
        attraction[area] += sign * graph.edge_share[edge]
        gained = min(1.0, attraction[area]) - before
        for grouping in range(len(access.group)):
            group = access.group[grouping, area]
            if gained == 0 or group == NO_GROUP:
                continue
            for future in range(len(access.demand)):
                floor = access.floors[future, period, service, group]
                penalty -= _penalty(floor)
                access.counts.missed -= floor.lack > 0
                floor.lack -= gained * access.demand[future, period, service, area]
                access.counts.missed += floor.lack > 0
                penalty += _penalty(floor)
    return penalty


@subroutine
def shift_access(access: Access, period: int, site: int, old: int, new: int) -> float:
    """Change a site's level in one period from `old` to `new`. It writes to `access`, and returns the added penalty."""
    penalty = 0.0
    for service in range(min(old, new), max(old, new)):
        if access.has_floor[period, service]:
            penalty += _shift_offer(access, period, service, site, 1.0 if new > old else -1.0)
    return penalty


@subroutine
def total_lack(access: Access) -> float:
    """The people who lack access, over all the floors that are missed."""
    total = 0.0
    if access.counts.missed > 0:
        for floor in access.floors.flat:
            total += max(0.0, floor.lack)
    return total
