"""The pairs of an area and a site that lie within a distance of each other."""

from typing import NamedTuple

import numpy as np

from metaloc_mcflp.model.arrays import Floats, Ints
from metaloc_mcflp.model.reach import check_pairs

EARTH_RADIUS_KM = 6371.0088
#: Up to this many pairs, trying them all is quicker than loading a spatial index.
FEW_PAIRS = 250_000
#: Keeps a pair that is exactly at the cutoff, whatever rounding did to its distance.
ALLOWANCE = 1 + 1e-12


class Trips(NamedTuple):
    """Parallel arrays: how far each listed area is from each listed site, in any unit."""

    area: Ints
    site: Ints
    length: Floats

    def within(self, cutoff: float | None) -> "Trips":
        kept = np.isfinite(self.length) if cutoff is None else self.length <= cutoff * ALLOWANCE
        return self if kept.all() else Trips(self.area[kept], self.site[kept], self.length[kept])


def _lengths(starts: Floats, ends: Floats, geographic: bool) -> Floats:
    if not geographic:
        return np.asarray(np.hypot(*(starts - ends).T))
    (start_lon, start_lat), (end_lon, end_lat) = np.radians(starts).T, np.radians(ends).T
    across = np.cos(start_lat) * np.cos(end_lat) * np.sin((start_lon - end_lon) / 2) ** 2
    haversine = np.sin((start_lat - end_lat) / 2) ** 2 + across
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1))))


def in_space(points: Floats) -> Floats:
    """On the globe in three dimensions, where a straight line is never longer than the way over the surface."""
    lon, lat = np.radians(points).T
    directions = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return np.asarray(EARTH_RADIUS_KM * directions)


def _candidates(place: str, areas: Floats, sites: Floats, cutoff: float | None) -> tuple[Ints, Ints]:
    if cutoff is None or len(areas) * len(sites) <= FEW_PAIRS:
        check_pairs(place, len(areas) * len(sites))
        return np.repeat(np.arange(len(areas)), len(sites)), np.tile(np.arange(len(sites)), len(areas))
    from scipy.spatial import KDTree

    area_index, site_index = KDTree(areas), KDTree(sites)
    radius = cutoff * (1 + 1e-9) + 1e-12 * np.abs(areas).max()  # generous, since the exact lengths decide
    check_pairs(place, int(area_index.count_neighbors(site_index, radius)))
    found = area_index.sparse_distance_matrix(site_index, radius, output_type="ndarray")
    return found["i"], found["j"]


def trips_within(place: str, areas: Floats, sites: Floats, cutoff: float | None, geographic: bool = False) -> Trips:
    """By straight lines, or by great circles in kilometres between points given as longitude and latitude."""
    points = (in_space(areas), in_space(sites)) if geographic else (areas, sites)
    area, site = _candidates(place, *points, cutoff)
    return Trips(area, site, _lengths(areas[area], sites[site], geographic)).within(cutoff)


def sampled_trips(areas: Floats, sites: Floats, geographic: bool) -> Trips:
    """From a few areas to every site, however far: enough to see the scale of the distances."""
    chosen = np.arange(len(areas))[:: 1 + len(areas) * len(sites) // FEW_PAIRS]
    area, site = np.repeat(chosen, len(sites)), np.tile(np.arange(len(sites)), len(chosen))
    return Trips(area, site, _lengths(areas[area], sites[site], geographic))
