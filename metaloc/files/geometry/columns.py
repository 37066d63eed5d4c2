"""The shapes of a table's column, all in one coordinate system."""

import collections
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaloc.errors import InputError
from metaloc.files.geometry.parsing import Shapes, only_finite, parse
from metaloc.files.geometry.repairing import joined_at_180, main_points, repaired
from metaloc.files.geometry.systems import is_lon_lat, to_lon_lat
from metaloc.files.tables import Table, is_missing
from metaloc.files.tables.formats.layers import names_other_files
from metaloc.files.text import fold

PLANAR, LON_LAT = "planar", 4326
#: Where the system is unknown, only a narrower shape than this is taken to cross the 180th meridian.
MOST_DEGREES = 60


class _Column(NamedTuple):
    shapes: Shapes
    crs: str | None


def _parsed(table: Table, texts: list[str]) -> Shapes:
    known = table._parsed
    fresh = [text for text in dict.fromkeys(texts) if text not in known]
    known.update(zip(fresh, parse(fresh), strict=True))
    return np.fromiter(map(known.__getitem__, texts), object, len(texts))


def _rows_text(table: Table, rows: NDArray[np.intp]) -> str:
    return table.rows_text([table.row_numbers[row] for row in rows.tolist()])


def _systems(table: Table, found: Shapes, crs: str | None) -> list[str | None]:
    """Each shape's system. `crs` overrules a file that names one system for all, and otherwise fills the gaps."""
    import shapely

    codes = shapely.get_srid(found)
    named, unnamed = collections.Counter(codes[codes > 0].tolist()), np.flatnonzero(codes == 0)
    if crs is None and table.crs and names_other_files(table.crs):
        raise InputError(
            f"{table.source}: its coordinate system refers to other files, which metaloc does not open. "
            "Give the table's `crs`, such as EPSG:27700."
        )
    if not named or fold(crs) == PLANAR or (crs and len(named) == 1 and not len(unnamed)):
        return [crs or table.crs] * len(found)
    usual = f"EPSG:{named.most_common(1)[0][0]}"
    if len(unnamed) and not (crs or table.crs):
        table.note(
            f"the shapes in {_rows_text(table, unnamed)} name no coordinate system, and are taken to be in {usual} "
            "like others. If they are not, state their `crs`."
        )
    return [(crs or table.crs or usual) if code == 0 else f"EPSG:{code}" if code > 0 else usual for code in codes]


def _on_the_globe(table: Table, found: Shapes, systems: list[str | None]) -> Shapes:
    import shapely

    moved, distinct = found.copy(), list(map(str, dict.fromkeys(systems)))
    for crs in distinct:
        rows = np.flatnonzero([each == crs for each in systems])
        moved[rows] = shapely.transform(found[rows], lambda points, crs=crs: to_lon_lat(points, crs, table.source))
    table.note(f"the shapes are in several systems ({', '.join(distinct):.200}). Each is read in its own.", warn=False)
    return only_finite(moved)


def _prepared(table: Table, texts: list[str], crs: str | None) -> _Column:
    import shapely

    found = _parsed(table, texts)
    systems = _systems(table, found, crs)
    system = next(iter(systems), crs or table.crs)
    codes = shapely.get_srid(found)
    if len(set(systems)) > 1:
        found, system, codes = _on_the_globe(table, found, systems), f"EPSG:{LON_LAT}", LON_LAT
    if fold(system) != PLANAR:
        found = joined_at_180(found, 180 if is_lon_lat(system) else MOST_DEGREES)
    invalid = np.flatnonzero(~shapely.is_valid(found) & ~shapely.is_missing(found))
    for row in invalid:
        found[row] = repaired(found[row])
    if len(invalid):
        table.note(f"the shapes in {_rows_text(table, invalid)} cross or overlap themselves, and are repaired.")
    return _Column(shapely.set_srid(only_finite(found), codes), None if fold(system) == PLANAR else system)


def _column(table: Table, texts: list[str], crs: str | None) -> _Column:
    key = (crs, *texts)
    if key not in table._parsed:
        table._parsed[key] = _prepared(table, texts, crs)
    column: _Column = table._parsed[key]
    return column


def stated_crs(table: Table, column: str, *, crs: str | None = None) -> str | None:
    """The coordinate system in which `shapes` and `centres` give this column, if it is known.

    That is `crs`, or else the one that the file or its shapes name. Shapes in several systems are all given as
    longitude and latitude. `crs="planar"` says that they are not on the globe.
    """
    return _column(table, table.peek(column), crs).crs


def shapes(table: Table, column: str, *, crs: str | None = None) -> NDArray[np.object_]:
    """Each row's shapely geometry, made valid, or None where it cannot be read. `stated_crs` explains `crs`.

    A shape that crosses the 180th meridian is in one piece, with longitudes beyond 180.
    """
    return _column(table, table.texts(column), crs).shapes.copy()


def centres(table: Table, column: str, *, crs: str | None = None) -> NDArray[np.float64]:
    """Each shape's centroid, or a point inside its largest polygon where the centroid is not.

    A shape that cannot be read is reported, and gives NaN. `stated_crs` explains `crs`.
    """
    texts = table.texts(column)
    points, moved = main_points(_column(table, texts, crs).shapes)
    if len(moved):
        table.note(
            f"the centroid lies outside the main part of the shape in {_rows_text(table, moved)}, "
            "so a point inside is taken.",
            warn=False,
        )
    for row in map(int, np.flatnonzero(~np.isfinite(points).all(axis=1))):
        if is_missing(text := texts[row]):
            table.report(row, column, "no geometry. Give a point or a polygon.")
        elif table._parsed[text] is not None:
            table.report(row, column, "the shape lies beyond its coordinate system. Correct it, or its SRID.")
        else:
            advice = "A spreadsheet cuts long cells off." if table.header_row else "Correct it in a GIS tool."
            table.report(row, column, f"'{text:.40}' is no whole point or polygon. {advice}")
    return points
