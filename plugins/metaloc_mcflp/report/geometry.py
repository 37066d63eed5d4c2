"""Shapes for the map. Areas are known only by a point, so each is drawn as the land nearest to it."""

import numpy as np

from metaloc_mcflp.model.arrays import Floats

WIDTH, MOST_HEIGHT = 960, 600
_NEIGHBOURS = 24
_CIRCLE = np.column_stack([f(np.linspace(0, 2 * np.pi, 20, endpoint=False)) for f in (np.cos, np.sin)])


def project(points: Floats, geographic: bool) -> Floats:
    """Onto a plane with north up, y growing downwards, and a longest side of 1000."""
    x, y = points.T
    if geographic:
        x = (x % 360 if np.ptp(x) > 180 else x) * np.cos(np.radians(y.mean()))  # a map may span the date line
    flat = np.column_stack([x - x.min(), y.max() - y])
    return np.asarray(flat * 1000 / (flat.max() or 1))


def _cut(polygon: Floats, centre: Floats, other: Floats) -> Floats:
    """The part of a convex polygon that is nearer to the centre than to the other point."""
    beyond = (polygon - (centre + other) / 2) @ (other - centre)
    if beyond.max() <= 0:
        return polygon
    kept = []
    for index, corner in enumerate(polygon):
        previous, there, here = polygon[index - 1], beyond[index - 1], beyond[index]
        if (there > 0) != (here > 0):
            kept.append(previous + (corner - previous) * there / (there - here))
        if here <= 0:
            kept.append(corner)
    return np.array(kept)


def cells(points: Floats) -> list[Floats]:
    """Voronoi cells, rounded off where they would reach far from their point."""
    from scipy.spatial import KDTree

    distances, neighbours = KDTree(points).query(points, list(range(1, min(len(points), _NEIGHBOURS) + 1)))
    spacing = distances[:, min(3, len(points) - 1)]
    typical = float(np.median(spacing)) or 100.0
    shapes = []
    for centre, reach, near in zip(points, spacing.clip(0.8 * typical, 1.5 * typical), neighbours, strict=True):
        polygon = centre + 0.85 * reach * _CIRCLE
        for other in points[near]:
            polygon = _cut(polygon, centre, other)
        shapes.append(polygon)
    return shapes
