"""Each group's access as the sites change, and what falling short of its floor costs an annealer."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaloc.compiling import routine, subroutine
from metaloc_mcflp.evaluation.network import Network
from metaloc_mcflp.model.access import NO_GROUP, Floors
from metaloc_mcflp.model.arrays import Floats, Ints

#: The last axis of `Access.rows`.
LACK, PRICE, STIFFNESS = range(3)


class Access(NamedTuple):
    site_start: Ints
    edge_area: Ints
    edge_share: Floats
    demand: Floats  # [future, period, service, area]
    group: Ints  # [grouping, area]
    has_floor: NDArray[np.bool_]  # [period, service]
    cover: Floats  # [period, service, area]: access, before it is cut off at 1
    rows: Floats  # [future, period, service, group, LACK, PRICE or STIFFNESS]. Without a floor, the lack is -inf.
    missed: Ints  # one count: the rows that lack people


def build_access(network: Network, floors: Floors | None) -> Access:
    """With every site closed."""
    edges = (network.graph.site_start, network.graph.edge_area, network.graph.edge_share)
    if floors is None or not floors.wanted.any():
        wanted = np.zeros((0, len(network.change), len(network.weight), 0))
        demand, group = wanted, np.zeros((0, 0), np.int64)
    else:
        wanted, demand, group = floors.wanted, np.ascontiguousarray(floors.demand), floors.group
    rows, missed = np.zeros((*wanted.shape, 3)), np.array([np.count_nonzero(wanted)])
    rows[..., LACK], rows[..., STIFFNESS] = np.where(wanted > 0, wanted, -np.inf), 1.0
    return Access(*edges, demand, group, wanted.sum(axis=(0, 3)) > 0, np.zeros(demand.shape[1:]), rows, missed)


@subroutine
def _pain(row: Floats) -> float:
    """The augmented Lagrangian's term, but for a constant."""
    return float(max(0.0, row[PRICE] + row[STIFFNESS] * row[LACK]) ** 2 / (2 * row[STIFFNESS]))


@routine
def _offer(access: Access, period: int, service: int, site: int, sign: float) -> float:
    pain, cover = 0.0, access.cover[period, service]
    for edge in range(access.site_start[site], access.site_start[site + 1]):
        area = access.edge_area[edge]
        before = min(1.0, cover[area])
        cover[area] += sign * access.edge_share[edge]
        gained = min(1.0, cover[area]) - before
        for grouping in range(len(access.group) if gained != 0 else 0):
            group = access.group[grouping, area]
            for future in range(len(access.demand) if group != NO_GROUP else 0):
                row = access.rows[future, period, service, group]
                pain -= _pain(row)
                access.missed[0] -= row[LACK] > 0
                row[LACK] -= gained * access.demand[future, period, service, area]
                access.missed[0] += row[LACK] > 0
                pain += _pain(row)
    return pain


@subroutine
def shift_access(access: Access, period: int, site: int, old: int, new: int) -> float:
    """Change a site's level in one period. Returns the pain that this adds."""
    pain = 0.0
    for service in range(min(old, new), max(old, new)):
        if access.has_floor[period, service]:
            pain += _offer(access, period, service, site, 1.0 if new > old else -1.0)
    return pain


@subroutine
def total_lack(access: Access) -> float:
    total, rows = 0.0, access.rows.flat
    for index in range(LACK, access.rows.size if access.missed[0] > 0 else 0, access.rows.shape[-1]):
        total += max(0.0, rows[index])
    return total
