"""The areas' outlines, as polygons in the system of their positions."""

from typing import Any

import numpy as np

from metaloc import InputError, some_of
from metaloc.files import Table, shapes, to_lon_lat
from metaloc_mcflp.io.names import Names
from metaloc_mcflp.io.scenario.places.positions import Places
from metaloc_mcflp.io.scenario.places.slips import SWAPPED_SHAPES
from metaloc_mcflp.model.arrays import Floats

#: The typical outline may be this share of the region's width from its area's position.
MOST_OFFSET = 0.1


def united(table: Table, groups: list[list[int]], crs: str | int | None) -> list[str]:
    """For each group of rows, one cell that holds all their shapes. `crs` is what the scenario states."""
    import shapely

    parts, cells = shapes(table, "geometry", crs=None if crs is None else str(crs)), []
    for rows in groups:
        whole = shapely.set_srid(shapely.union_all(parts[rows]), max(0, *shapely.get_srid(parts[rows])))
        cells.append(shapely.to_wkb(whole, hex=True, include_srid=True))
    return cells


def _polygons(shape: Any) -> Any:
    import shapely

    if shape is None or shape.geom_type in ("Polygon", "MultiPolygon"):
        return shape
    parts = [part for part in shapely.get_parts(shapely.get_parts(shape)) if part.geom_type == "Polygon"]
    return shapely.multipolygons(parts) if parts else None


def _on_globe(found: Any, places: Places, positions: Floats) -> Any:
    """Each in one piece around its position, even across the 180th meridian. None where a corner is off the globe."""
    import shapely

    corners, owners = shapely.get_coordinates(found, return_index=True)
    if places.shapes_crs:
        corners = to_lon_lat(corners, places.shapes_crs, places.table.source)
    is_off = ~(np.abs(corners) <= [360, 90]).all(axis=1)
    corners[is_off] = 0
    corners[:, 0] -= 360 * np.round((corners[:, 0] - positions[owners, 0]) / 360)
    placed = shapely.set_coordinates(found.copy(), corners)
    placed[owners[is_off]] = None
    return placed


def _lie_around(found: Any, positions: Floats) -> bool:
    import shapely

    is_there = ~shapely.is_missing(found)
    if not is_there.any():
        return False
    bounds, own = shapely.bounds(found[is_there]), positions[is_there]
    offsets = np.maximum(bounds[:, :2] - own, own - bounds[:, 2:]).max(axis=1)
    width = (bounds[:, 2:].max(axis=0) - bounds[:, :2].min(axis=0)).max()
    return bool(np.median(offsets) <= MOST_OFFSET * width * (1 + 5 / len(own)))


def _around(found: Any, places: Places, positions: Floats, geographic: bool) -> Any:
    """The outlines in the system of the positions, with their axes swapped if they fit only so. Otherwise None."""
    import shapely

    for is_swapped in (False, True):
        written = shapely.transform(found, np.fliplr) if is_swapped else found
        placed = _on_globe(written, places, positions) if geographic else written
        if _lie_around(placed, positions):
            if is_swapped:
                places.table.note(SWAPPED_SHAPES)
            return placed
    places.table.note("the outlines do not lie where the areas do, so the map leaves them out. State their `crs`.")
    return None


def read_boundaries(places: Places, areas: Names, positions: Floats, geographic: bool) -> Any:
    """An array of polygons in the system of the positions, or None. A fault costs only the outlines."""
    import shapely

    table = places.table
    try:
        whole = shapely.force_2d(shapes(table, "geometry", crs=places.given_crs))
        found = np.fromiter(map(_polygons, whole), object, len(whole))
        is_given = ~shapely.is_missing(found)
        placed = _around(found, places, positions, geographic) if is_given.any() else None
    except InputError as error:
        table.note(f"the map will have no boundaries. {error}")
        return None
    if placed is None:
        return None
    if lost := [areas.ids[area] for area in np.flatnonzero(is_given & shapely.is_missing(placed))]:
        table.note(f"the outline of {some_of(lost)} has a corner off the globe, and is left out. The map draws a dot.")
    if absent := [areas.ids[area] for area in np.flatnonzero(~is_given)]:
        table.note(f"no polygon for {len(absent):,} of the areas ({some_of(absent)}). The map draws those as dots.")
    return placed
