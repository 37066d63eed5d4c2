"""The areas' outlines: from their own table, or from another that is joined to it by id."""

import dataclasses
from typing import Any

import numpy as np

from metaloc import InputError, some_of
from metaloc.files import Table, shapes, to_lon_lat
from metaloc_mcflp.io.names import UNKNOWN, Names
from metaloc_mcflp.io.scenario.places.coordinates import Places
from metaloc_mcflp.model.arrays import Floats

#: The typical outline's centre may be this share of the region's width from its area's position.
MOST_OFFSET = 0.1


def _id_column(table: Table, areas: Names) -> str:
    """Without a column `id` that fits, the one that names most of the areas."""

    def matched(heading: str) -> int:
        return len({areas.find(text) for text in table.peek(heading)} - {UNKNOWN})

    if "id" in table.aliases or (table.has("id") and matched("id")):
        if not matched("id"):
            raise InputError(
                f"{table.source}: no row has an area's id: {areas.unknown(next(iter(table.peek('id')), ''))}"
            )
        return "id"
    geometry = table.heading("geometry")
    headings = [each for each in table.header if each and each != geometry and table.header.count(each) == 1]
    best = max(headings, key=matched, default=None)
    if best is None or matched(best) < min(len(areas), len(table)) / 2:
        raise InputError(
            f"{table.source}: no column holds the areas' ids, such as '{areas.ids[0]}'. "
            f"Name yours as in `boundaries: {{file: ..., columns: {{id: {best or '...'}}}}}`."
        )
    table.note(f"the column '{best}' is taken for the areas' ids.", warn=False)
    return best


def joined(table: Table, areas: Names) -> Table:
    """The table with one row for each area, in their order. The parts of an area that has several rows become one."""
    import shapely

    column, geometry = _id_column(table, areas), table.index("geometry")
    owners = np.array([areas.find(text) for text in table.texts(column)], np.int64)
    table.leave_out(owners == UNKNOWN, "as outlines of other areas", column, warn=False)
    own_rows: list[list[int]] = [[] for _ in areas.ids]
    for row, area in enumerate(owners[owners != UNKNOWN].tolist()):
        own_rows[area].append(row)
    parts = shapes(table, "geometry") if any(len(each) > 1 for each in own_rows) else None
    rows = [list(table.rows[each[0]]) if each else [""] * len(table.header) for each in own_rows]
    for cells, each in zip(rows, own_rows, strict=True):
        if parts is not None and len(each) > 1:
            whole = shapely.set_srid(
                shapely.union_all(shapely.make_valid(parts[each])), shapely.get_srid(parts[each[0]])
            )
            cells[geometry] = shapely.to_wkb(whole, hex=True, include_srid=True)
    table.used[geometry] = "geometry"
    numbers = [table.row_numbers[each[0]] if each else 0 for each in own_rows]
    return dataclasses.replace(table, rows=rows, row_numbers=numbers)


def require_all(outlines: Table, areas: Names) -> None:
    """For outlines that are the areas' only positions."""
    if absent := [name for name, number in zip(areas.ids, outlines.row_numbers, strict=True) if not number]:
        raise InputError(
            f"{outlines.source}: no outline for {some_of(absent)}. Add them, or give the areas the columns lat and lon."
        )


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
