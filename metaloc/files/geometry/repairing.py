"""Shapes that are fit for use, and the point that stands for each."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from metaloc.files.geometry.parsing import Shapes


def _parts(shape: Any) -> Shapes:
    import shapely

    parts: Shapes = shapely.get_parts(shapely.get_parts(shape))
    return parts


def repaired(shape: Any) -> Any:
    """A valid shape that covers the same ground. Parts are repaired one by one, or overlaps would become holes."""
    import shapely

    return shapely.union_all(shapely.make_valid(_parts(shape)))


def _eastwards(points: NDArray[np.float64]) -> NDArray[np.float64]:
    return points + np.where(points[:, :1] < 0, [360, 0], 0)


def joined_at_180(shapes: Shapes, most_degrees: float) -> Shapes:
    """A shape on both sides of the 180th meridian becomes one piece, whose longitudes go on beyond 180.

    It counts as such if that piece is less than `most_degrees` wide.
    """
    import shapely

    bounds, joined = shapely.bounds(shapes), shapes.copy()
    is_wide = (bounds[:, 2] - bounds[:, 0] > 180) & (np.abs(bounds) <= [180.001, 90, 180.001, 90]).all(axis=1)
    for row in np.flatnonzero(is_wide):
        moved = shapely.transform(shapes[row], _eastwards)
        if 0 < moved.bounds[2] - moved.bounds[0] < most_degrees:
            joined[row] = repaired(moved)
    return joined


def _point_inside(polygon: Any) -> Any:
    """The centroid, or else the point nearest to it that lies well inside, as in a crescent."""
    import shapely

    if polygon.contains(polygon.centroid):
        return polygon.centroid
    inner = polygon.buffer(-0.5 * polygon.area / polygon.length, quad_segs=2)
    if inner.is_empty:
        return polygon.point_on_surface()
    return shapely.get_point(shapely.shortest_line(inner, polygon.centroid), 0)


def main_points(shapes: Shapes) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """Each shape's centroid, or a point in its largest polygon if the centroid is not. Also the rows of the latter."""
    import shapely

    points, main = shapely.centroid(shapes), shapes.copy()
    has_area = shapely.area(shapes) > 0
    for row in np.flatnonzero(has_area & (shapely.get_type_id(shapes) != shapely.GeometryType.POLYGON)):
        parts = _parts(shapes[row])
        main[row] = parts[shapely.area(parts).argmax()]
    moved = np.flatnonzero(has_area & ~shapely.contains_xy(main, shapely.get_x(points), shapely.get_y(points)))
    for row in moved:
        points[row] = _point_inside(main[row])
    return np.column_stack([shapely.get_x(points), shapely.get_y(points)]), moved
