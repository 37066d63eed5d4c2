"""Shapes for the map, on a grid of whole numbers."""

from typing import Any

import numpy as np

from metaloc_mcflp.io.plan.geography import rings_of
from metaloc_mcflp.model.arrays import Floats

#: The longest side of the region on the grid.
SIDE = 100_000
KILOMETRES_IN_A_DEGREE = 111.2


class Projection:
    """Onto a plane with north up and y growing downwards."""

    def __init__(self, points: Floats, geographic: bool) -> None:
        """The points span the grid."""
        #: On the globe, the map is cut opposite this longitude.
        self._middle = np.angle(np.exp(1j * np.radians(points[:, 0])).sum(), deg=True) if geographic else None
        self._narrowing = np.cos(np.radians(points[:, 1].mean())) if geographic else 1.0
        flat = self._flat(points)
        self._corner, self._scale = flat.min(axis=0), SIDE / (np.ptp(flat, axis=0).max() or 1.0)
        #: The length of one step of the grid: in kilometres on the globe, and else in the plane's own unit.
        self.step = float((KILOMETRES_IN_A_DEGREE if geographic else 1.0) / self._scale)

    def _flat(self, points: Floats) -> Floats:
        x, y = points.T
        if self._middle is not None:
            x = x - 360 * np.round((x - self._middle) / 360)
        return np.column_stack([x * self._narrowing, -y])

    def __call__(self, points: Any) -> Floats:
        return np.asarray((self._flat(np.reshape(points, (-1, 2))) - self._corner) * self._scale)


def cells(points: Floats) -> list[list[list[float]]]:
    """For areas that are known only by a point: the land nearest to it, rounded off where that would reach far."""
    import shapely
    from scipy.spatial import KDTree

    distinct, owner = np.unique(points.round(), axis=0, return_inverse=True)
    spacing = KDTree(distinct).query(distinct, [min(4, len(distinct))])[0][:, 0]
    typical, centres = float(np.median(spacing)) or SIDE / 10, shapely.points(distinct)
    shapes = shapely.buffer(centres, 0.85 * spacing.clip(0.8 * typical, 1.5 * typical), quad_segs=5)
    if len(distinct) > 1:
        frame = shapely.box(*shapely.total_bounds(shapes))
        nearest = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(centres), extend_to=frame))
        point, cell = shapely.STRtree(nearest).query(centres, predicate="within")
        shapes[point] = shapely.intersection(shapes[point], shapely.convex_hull(nearest[cell]))
    return rings_of(shapes[owner.ravel()])


def as_steps(ring: Any) -> list[int]:
    """The first corner, and then the step to each next one. Small numbers make a small page."""
    steps: list[int] = np.diff(np.reshape(ring, (-1, 2)).round().astype(int), axis=0, prepend=0).ravel().tolist()
    return steps
