"""Where most of a scenario's places lie, so that those that lie elsewhere can be told."""

import numpy as np
from numpy.typing import NDArray

from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.model.distances import EARTH_RADIUS_KM

#: A region's radius counts as this much at least: in kilometres on the globe, and in any unit on a plane.
LEAST_KILOMETRES, LEAST_ON_A_PLANE = 25, 5000
#: In radii from the middle: a place is near within the first, apart beyond the second, and astray beyond the third.
NEAR, APART, ASTRAY = 2, 4, 40


class Region:
    """The middle of some points, and the median of their distances from it. A few wrong points change neither."""

    def __init__(self, points: Floats, geographic: bool) -> None:
        self.geographic = geographic
        is_origin = ~points.any(axis=1)
        points = points if is_origin.all() else points[~is_origin]  # even most geocodes may have failed
        in_space = self._in_space(points)
        #: One of the points, so it lies on the globe and among the others.
        self.middle: Floats = points[np.linalg.norm(in_space - np.median(in_space, axis=0), axis=1).argmin()]
        least = LEAST_KILOMETRES if geographic else LEAST_ON_A_PLANE
        self.radius = max(least, float(np.median(self.distances(points))))

    def _in_space(self, points: Floats) -> Floats:
        if not self.geographic:
            return points
        lon, lat = np.radians(points).T
        return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    def distances(self, points: Floats) -> Floats:
        """From the middle. NaN for a point that is none."""
        with np.errstate(invalid="ignore"):
            chords = np.linalg.norm(self._in_space(points) - self._in_space(self.middle[None]), axis=1)
        return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin((chords / 2).clip(0, 1)) if self.geographic else chords)

    def is_near(self, points: Floats) -> NDArray[np.bool_]:
        return self.distances(points) <= NEAR * self.radius

    def is_apart(self, points: Floats) -> NDArray[np.bool_]:
        return self.distances(points) > APART * self.radius

    def is_astray(self, points: Floats) -> NDArray[np.bool_]:
        return self.distances(points) > ASTRAY * self.radius
