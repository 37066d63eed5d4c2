"""How far an extract reaches. Many files do not say, and a way that crosses the edge is kept whole."""

import numpy as np

from metaloc.files import OsmWays
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.model.distances import in_space

#: With fewer junctions than this, their outline says little about the extract's.
LEAST_JUNCTIONS = 50


def km_beyond_edge(ways: OsmWays, points: Floats) -> Floats:
    """For points in space: how far each lies outside the convex hull of the junctions, or 0."""
    import shapely

    _, example, uses = np.unique(ways.node, return_index=True, return_counts=True)
    junctions = ways.lon_lat[example[uses > 1]]
    junctions = in_space(junctions[np.isfinite(junctions[:, 0])])
    if len(junctions) < LEAST_JUNCTIONS:
        return np.zeros(len(points))
    # The two directions that are level at the extract's middle.
    plane = np.linalg.svd(junctions.mean(axis=0)[None])[2][1:].T
    hull = shapely.convex_hull(shapely.linestrings(junctions @ plane))
    return np.asarray(shapely.distance(hull, shapely.points(points @ plane)))
