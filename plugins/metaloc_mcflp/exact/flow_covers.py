"""Flow cover cuts (Padberg, Van Roy and Wolsey, 1985), for areas that several partly open sites share.

Two sites that each attract 60% of an area serve all of it together, but only if both are open. The linear relaxation
gets the same from two sites that are 5/6 open. Let some sites' largest flows u[j] exceed the demand by `excess`. Then

    sum of flow[j] + sum of max(0, u[j] - excess) * (1 - offered[j]) <= demand
"""

from typing import Any, NamedTuple

from metaloc_mcflp.exact.scaling import ScaledModel
from metaloc_mcflp.model.arrays import Floats

#: A cut is added only if it is broken by this share of the demand.
LEAST_VIOLATION = 1e-3


class Arc(NamedTuple):
    """From an area to a site."""

    flow: Any
    offered: Any
    most: float
    #: The people whom the site attracts, whatever its capacity.
    attracted: float


def _violation(scaled: ScaledModel, cover: list[Arc], demand: float, values: Floats) -> float:
    excess = sum(arc.most for arc in cover) - demand
    if excess <= 0:
        return 0.0
    missing = sum(max(0.0, arc.most - excess) * (1 - values[arc.offered.idx]) for arc in cover)
    return float(sum(scaled.amount(arc.flow, values) for arc in cover) + missing - demand)


def add_flow_cover(scaled: ScaledModel, arcs: list[Arc], demand: float, values: Floats) -> None:
    """Add the most violated cut that a greedy search finds for one area's `arcs`, if there is any."""
    cover = [arc for arc in arcs if values[arc.flow.idx] > 0]
    if len(cover) < 2 or min(values[arc.offered.idx] for arc in cover) > 1 - LEAST_VIOLATION:
        return
    best, most = [], LEAST_VIOLATION * demand
    while sum(arc.most for arc in cover) > demand:
        if (violation := _violation(scaled, cover, demand, values)) > most:
            best, most = cover, violation
        smaller = [cover[:index] + cover[index + 1 :] for index in range(len(cover))]
        covers = [each for each in smaller if sum(arc.most for arc in each) > demand]
        cover = max(covers, key=lambda each: _violation(scaled, each, demand, values), default=[])
    if best:
        excess = sum(arc.most for arc in best) - demand
        steep = [(max(0.0, arc.most - excess), arc.offered) for arc in best]
        terms = [*((1.0, arc.flow) for arc in best), *((-slope, offered) for slope, offered in steep)]
        scaled.add_limit(terms, demand - sum(slope for slope, _ in steep))
