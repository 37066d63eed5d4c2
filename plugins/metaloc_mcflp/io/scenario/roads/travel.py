"""The minutes from areas to sites over an extract's roads, computed once and kept for the next run."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaloc import InputError
from metaloc.files import OsmExtract
from metaloc_mcflp.io.scenario.roads import routing
from metaloc_mcflp.io.scenario.roads.dijkstra import routes_within
from metaloc_mcflp.io.scenario.roads.extent import lie_outside
from metaloc_mcflp.io.scenario.roads.joining import join_places
from metaloc_mcflp.io.scenario.roads.keeping import Arrays, kept
from metaloc_mcflp.io.scenario.roads.network import build_network
from metaloc_mcflp.io.scenario.roads.rules import Rules
from metaloc_mcflp.io.scenario.roads.schema import Roads
from metaloc_mcflp.model.arrays import Floats, Ints
from metaloc_mcflp.model.distances import ALLOWANCE, Trips, in_space
from metaloc_mcflp.model.reach import check_pairs


class RoadTravel(NamedTuple):
    #: For each pair within the cutoff.
    area: Ints
    site: Ints
    minutes: Floats
    #: For each area: the minutes to its nearest site, even beyond the cutoff. Infinite if no route leads to any.
    nearest: Floats
    #: For the areas and then the sites: how far each is from its way, and whether the extract ends before it.
    leg_km: Floats
    is_outside: NDArray[np.bool_]
    routes: routing.Routes

    @property
    def trips(self) -> Trips:
        return Trips(self.area, self.site, self.minutes)

    def with_nearest(self) -> Trips:
        """The trips, and each area's shortest, which shows the scale if the cutoff is too short. Its site is -1."""
        area = np.flatnonzero(np.isfinite(self.nearest))
        return _together([self.trips, Trips(area, np.full(len(area), -1), self.nearest[area])])


def _together(batches: list[Trips]) -> Trips:
    return Trips(*map(np.concatenate, zip(*batches, strict=True)))


def _trips(place: str, graph: Any, nodes: Ints, spot: Ints, legs: Floats, areas: int, limit: float) -> Trips:
    """The arrays hold the areas and then the sites. The searches start at whichever are fewer."""
    starts, ends = np.arange(areas), np.arange(areas, len(nodes))
    if is_backwards := len(ends) < len(starts):
        graph, starts, ends = graph.T.tocsr(), ends, starts
    batches, count = [], 0
    for start, (near, minutes) in zip(starts, routes_within(graph, nodes[starts], nodes[ends], limit), strict=True):
        own, others = np.full(len(near), start), ends[near]
        area, site = (others, own) if is_backwards else (own, others)
        # Nobody goes to the road and back to reach the spot where they are.
        minutes = np.where(spot[area] == spot[site], 0.0, legs[area] + minutes + legs[site])
        batches.append(Trips(area, site - areas, minutes).within(limit))
        count += len(batches[-1].length)
        check_pairs(place, count)
    return _together(batches)


def _compute(file: Path, roads: Roads, area_xy: Floats, site_xy: Floats, cutoff: float | None, place: str) -> Arrays:
    """The fields of a RoadTravel, with those of its routes among them."""
    extract, rules = OsmExtract(file), Rules(roads)
    ways = extract.ways("highway", rules.keys)
    if len(ways.node) and np.isnan(ways.lon_lat).all():
        raise InputError(f"{file}: it holds ways, but not their nodes. Download the extract with its nodes.")
    barriers = [node for node, tags in extract.node_tags("barrier").items() if rules.is_stopped_by(tags)]
    areas, lon_lat = len(area_xy), np.vstack([area_xy, site_xy])
    points, is_outside = in_space(lon_lat), lie_outside(ways, lon_lat)
    network = build_network(ways, barriers, rules)
    del ways
    joins = join_places(network, points[:areas], points[areas:])
    if joins is None:
        raise InputError(
            f"{file}: no connected ways on which one may {roads.mode}. Use an extract with the roads of the region."
        )
    graph, nodes = routing.graph_with_places(network, joins)
    del network
    legs = 60 * joins.leg_km / rules.leg_speed
    spot = np.unique(points, axis=0, return_inverse=True)[1].ravel()
    trips = _trips(place, graph, nodes, spot, legs, areas, np.inf if cutoff is None else cutoff * ALLOWANCE)
    of_places: list[Any] = [part for values in (nodes, legs, spot) for part in np.split(values, [areas])]
    routes = routing.Routes(graph.data, graph.indices, graph.indptr, *of_places)
    travel = RoadTravel(*trips, routes.to_nearest(np.arange(len(site_xy))), joins.leg_km, is_outside, routes)._asdict()
    del travel["routes"]
    return travel | routes._asdict()


def road_travel(
    file: Path, roads: Roads, area_xy: Floats, site_xy: Floats, cutoff: float | None, place: str
) -> RoadTravel:
    """Between points in longitude and latitude. `place` begins the message if too many pairs are within the cutoff."""
    if cutoff is None:
        check_pairs(place, len(area_xy) * len(site_xy))
    inputs = [file, roads.model_dump(exclude={"file", "name"}), area_xy, site_xy, cutoff]
    arrays = kept(inputs, lambda: _compute(file, roads, area_xy, site_xy, cutoff, place))
    routes = routing.Routes(*map(arrays.pop, routing.Routes._fields))
    return RoadTravel(**arrays, routes=routes)
