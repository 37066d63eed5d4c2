"""Where each place enters the network: at the nearest point of a way in a connected part."""

from typing import NamedTuple

import numpy as np

from metaloc_mcflp.io.scenario.roads.network import Network, connected_parts
from metaloc_mcflp.model.arrays import Floats, Ints
from metaloc_mcflp.model.distances import EARTH_RADIUS_KM

#: A place is far from the roads if its leg is longer than this.
FAR_KM = 0.5
#: A connected part is a main one if its ways are this long in all, or half as long as those of the largest part.
MAIN_PART_KM = 20.0
#: The index of the segments holds a point at least every this many kilometres.
SAMPLE_KM = 0.2


class Joins(NamedTuple):
    """Parallel arrays, with one entry for each place."""

    segment: Ints
    #: From 0 at the segment's tail to 1 at its head.
    fraction: Floats
    #: The straight line from the place to that point.
    leg_km: Floats


def _on_surface(points: Floats) -> Floats:
    """A straight line between two nodes runs a little below the ground."""
    return np.asarray(points * (EARTH_RADIUS_KM / np.linalg.norm(points, axis=1, keepdims=True)))


def _nearest_points(network: Network, segments: Ints, places: Floats) -> Joins:
    """Among these segments. An index of points along them finds the few that can be nearest, and each is measured."""
    from scipy.spatial import KDTree

    tails = network.points[network.segments.tail[segments]]
    spans = network.points[network.segments.head[segments]] - tails
    pieces = (network.km[segments] // SAMPLE_KM).astype(np.int64) + 1
    owner = np.repeat(np.arange(len(segments)), pieces)
    middle = (np.arange(len(owner)) - (np.cumsum(pieces) - pieces)[owner] + 0.5) / pieces[owner]
    index = KDTree(_on_surface(tails[owner] + middle[:, None] * spans[owner]), balanced_tree=False)

    joins = Joins(np.zeros(len(places), np.int64), np.zeros(len(places)), np.zeros(len(places)))
    for at, (place, distance) in enumerate(zip(places, index.query(places)[0], strict=True)):
        near = np.unique(owner[index.query_ball_point(place, distance + SAMPLE_KM / 2)])
        tail, span = tails[near], spans[near]
        fraction = (((place - tail) * span).sum(axis=1) / np.maximum((span**2).sum(axis=1), 1e-20)).clip(0, 1)
        leg = np.linalg.norm(place - _on_surface(tail + fraction[:, None] * span), axis=1)
        best = leg.argmin()
        joins.segment[at], joins.fraction[at], joins.leg_km[at] = segments[near[best]], fraction[best], leg[best]
    # A place within a millimetre of a junction lies on it, which matters beside a one-way street.
    is_at_end = np.minimum(joins.fraction, 1 - joins.fraction) * network.km[joins.segment] < 1e-6
    return joins._replace(fraction=np.where(is_at_end, joins.fraction.round(), joins.fraction))


def join_places(network: Network, areas: Floats, sites: Floats) -> Joins | None:
    """For the areas and then the sites, given as points in space. None if there is no way that they can join.

    Scraps such as a path behind a locked gate are passed over. But an island is no scrap: a small part is used by
    the places that are near it and far from the main parts, if there are both areas and sites among them.
    """
    part, places = connected_parts(network), np.vstack([areas, sites])
    joinable = np.flatnonzero(network.is_joinable & (part >= 0))
    if not len(joinable):
        return None
    part_km = np.bincount(part[joinable], network.km[joinable])
    is_main = part_km >= min(MAIN_PART_KM, part_km.max() / 2)
    joins = _nearest_points(network, joinable[is_main[part[joinable]]], places)

    far, small = np.flatnonzero(joins.leg_km > FAR_KM), joinable[~is_main[part[joinable]]]
    if len(far) and len(small):
        others = _nearest_points(network, small, places[far])
        own_part, is_near, is_area = part[others.segment], others.leg_km <= FAR_KM, far < len(areas)
        islands = np.intersect1d(own_part[is_near & is_area], own_part[is_near & ~is_area])
        moves = is_near & np.isin(own_part, islands)
        for values, other_values in zip(joins, others, strict=True):
            values[far[moves]] = other_values[moves]
    return joins
