"""Which places an extract does not cover. Many files do not say where they end, so their ways must show it."""

import numpy as np
from numpy.typing import NDArray

from metaloc.files import OsmWays
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.model.distances import EARTH_RADIUS_KM

#: With fewer junctions than this, their outline says little about the extract's.
LEAST_JUNCTIONS = 50
#: A place may lie this far beyond the outermost junctions, as a house at the end of a lane does.
BEYOND_JUNCTIONS_KM = 0.1
#: A place this near to a cut has lost a good part of its neighbourhood.
NEAR_A_CUT_KM = 0.2
#: A line is a cut if at least this many ways lead well across it, and at most this share of the junctions lie beyond.
LEAST_CROSSING_WAYS, MOST_JUNCTIONS_BEYOND = 10, 0.05


def _km_from(origin: Floats, lon_lat: Floats) -> Floats:
    """East and north, on a map on which meridians and parallels are straight."""
    degrees = (lon_lat - origin + 180) % 360 - 180
    return np.asarray(EARTH_RADIUS_KM * np.radians(degrees) * [np.cos(np.radians(origin[1])), 1])


def _cut(along: Floats, way_starts: NDArray[np.intp], is_junction: NDArray[np.bool_]) -> float:
    """Where the extract was cut off in one direction, or infinity. `along` says how far each point lies that way.

    A way that crosses a cut is kept whole, but no way lies wholly beyond it.
    """
    line = float(np.minimum.reduceat(along, way_starts).max())
    crossing = np.count_nonzero(np.maximum.reduceat(along, way_starts) > line + BEYOND_JUNCTIONS_KM)
    is_cut = crossing >= LEAST_CROSSING_WAYS and np.mean(along[is_junction] > line) <= MOST_JUNCTIONS_BEYOND
    return line if is_cut else np.inf


def lie_outside(ways: OsmWays, lon_lat: Floats) -> NDArray[np.bool_]:
    """For each place: whether it is beyond the convex hull of the junctions, or at or beyond a straight cut."""
    import shapely

    is_known = np.isfinite(ways.lon_lat[:, 0])
    _, example, uses = np.unique(ways.node[is_known], return_index=True, return_counts=True)
    is_junction = np.zeros(np.count_nonzero(is_known), bool)
    is_junction[example[uses > 1]] = True
    if np.count_nonzero(is_junction) < LEAST_JUNCTIONS:
        return np.zeros(len(lon_lat), bool)
    origin = ways.lon_lat[is_known.argmax()]
    points, places = _km_from(origin, ways.lon_lat[is_known]), _km_from(origin, lon_lat)
    hull = shapely.convex_hull(shapely.linestrings(points[is_junction]))
    is_outside: NDArray[np.bool_] = shapely.distance(hull, shapely.points(places)) > BEYOND_JUNCTIONS_KM
    way_starts = np.flatnonzero(np.diff(ways.way[is_known], prepend=-1))
    for direction in np.array([[1, 0], [-1, 0], [0, 1], [0, -1]]):
        is_outside |= places @ direction > _cut(points @ direction, way_starts, is_junction) - NEAR_A_CUT_KM
    return is_outside
