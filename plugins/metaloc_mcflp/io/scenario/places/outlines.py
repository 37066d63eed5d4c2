"""The areas' outlines, as polygons in the system of their positions."""

from typing import Any

import numpy as np

from metaloc import InputError, some_of
from metaloc.files import Table, shapes, to_lon_lat
from metaloc_mcflp.io.names import Names
from metaloc_mcflp.io.scenario.places.coordinates import Places
from metaloc_mcflp.model.arrays import Floats

#: The typical outline's centre may be this share of the region's width from its area's position.
MOST_OFFSET = 0.1


def united(table: Table, groups: list[list[int]]) -> list[str]:
    """For each group of rows, one cell that holds all their shapes."""
    import shapely

    parts, cells = shapes(table, "geometry"), []
    for rows in groups:
        whole = shapely.union_all(shapely.make_valid(parts[rows]))
        whole = shapely.set_srid(whole, shapely.get_srid(parts[rows[0]]))
        cells.append(shapely.to_wkb(whole, hex=True, include_srid=True))
    return cells


def _polygons(shape: Any) -> Any:
    import shapely

    if shape is None or shape.geom_type in ("Polygon", "MultiPolygon"):
        return shape
    parts = [part for part in shapely.get_parts(shapely.get_parts(shape)) if part.geom_type == "Polygon"]
    return shapely.multipolygons(parts) if parts else None


def read_boundaries(places: Places, areas: Names, positions: Floats, geographic: bool) -> Any:
    """An array of polygons in the system of the positions, or None. A fault costs only the outlines."""
    import shapely

    table = places.table
    found = np.full(len(table), None, object)
    found[:] = [_polygons(shape) for shape in shapely.force_2d(shapes(table, "geometry"))]
    is_there = ~shapely.is_missing(found)
    if not is_there.any():
        return None
    if geographic and (crs := places.crs):
        try:
            found = shapely.transform(found, lambda points: to_lon_lat(points, crs, table.source))
        except InputError as error:
            table.note(f"the map will have no boundaries. {error}")
            return None
    middles = shapely.bounds(found[is_there]).reshape(-1, 2, 2).mean(axis=1)
    width = np.ptp(shapely.total_bounds(found).reshape(2, 2), axis=0).max()
    if not np.median(np.abs(middles - positions[is_there]).max(axis=1)) <= MOST_OFFSET * width * (1 + 5 / len(middles)):
        table.note("the outlines do not lie where the areas do, so the map leaves them out. State their `crs`.")
        return None
    if not is_there.all():
        absent = [areas.ids[area] for area in np.flatnonzero(~is_there)]
        table.note(f"no polygon for {len(absent):,} of the areas ({some_of(absent)}). The map draws those as dots.")
    return found
