"""The travel from each area to the nearest of some sites, however far that is."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from metaloc_mcflp.model.arrays import Floats, Ints
from metaloc_mcflp.model.distances import EARTH_RADIUS_KM, Trips, in_space

#: A table with more trips is kept with seven digits, in half the memory.
MANY_TRIPS = 250_000


class Measure(Protocol):
    def to_nearest(self, sites: Ints) -> Floats:
        """For each area. It is infinite where no trip to any of these sites is known. There is at least one site."""


class Travel(NamedTuple):
    """One way to travel, such as by car or by bus."""

    name: str
    #: Empty if it is not known.
    unit: str
    #: How it was measured, as words that follow `is`.
    how: str
    measure: Measure
    #: The ids of the areas whose travel may be wrong.
    doubtful: frozenset[str] = frozenset()


class StraightLines(NamedTuple):
    """Or great circles in kilometres, between points given as longitude and latitude."""

    area_xy: Floats
    site_xy: Floats
    geographic: bool

    def to_nearest(self, sites: Ints) -> Floats:
        from scipy.spatial import KDTree

        if not self.geographic:
            return np.asarray(KDTree(self.site_xy[sites]).query(self.area_xy)[0])
        chords = KDTree(in_space(self.site_xy[sites])).query(in_space(self.area_xy))[0]
        return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin((chords / (2 * EARTH_RADIUS_KM)).clip(0, 1)))


class _Matrix(NamedTuple):
    length: NDArray[np.floating]  # site, area

    def to_nearest(self, sites: Ints) -> Floats:
        return np.asarray(self.length[sites].min(axis=0), float)


class _TripList(NamedTuple):
    area: NDArray[np.integer]  # trip
    site: NDArray[np.integer]  # trip
    length: NDArray[np.floating]  # trip
    areas: int

    def to_nearest(self, sites: Ints) -> Floats:
        is_wanted, nearest = np.isin(self.site, sites), np.full(self.areas, np.inf, self.length.dtype)
        np.minimum.at(nearest, self.area[is_wanted], self.length[is_wanted])
        return nearest.astype(float)


def from_table(trips: Trips, areas: int, sites: int) -> Measure:
    """Keep the trips in the form that takes less memory. An infinite length stands for no route."""
    kind = np.float32 if len(trips.length) > MANY_TRIPS else np.float64
    if 2 * len(trips.length) >= areas * sites:
        matrix = np.full((sites, areas), np.inf, kind)
        matrix[trips.site, trips.area] = trips.length
        return _Matrix(matrix)
    area, site = trips.area.astype(np.min_scalar_type(areas)), trips.site.astype(np.min_scalar_type(sites))
    return _TripList(area, site, trips.length.astype(kind), areas)
