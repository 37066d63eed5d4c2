"""A table's column of shapes as points, and points as longitude and latitude."""

import contextlib
import re
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metaloc.errors import InputError
from metaloc.files.tables import Table, is_missing
from metaloc.files.tables.features import NEEDS_EXTRA

_SRID = re.compile(r"SRID=(\d+);", re.IGNORECASE)
#: WGS 84, and the datums of North America and Europe, which lie within a few metres of it.
_LON_LAT = re.compile(r"(.*:)?(CRS84|WGS ?84|4326|4269|4258)", re.IGNORECASE)


def _shape(text: str) -> Any:
    """From GeoJSON, from WKB in hexadecimal, or from WKT. None if it is none of them."""
    import shapely

    if text.startswith("{"):
        return shapely.from_geojson(text, on_invalid="ignore")
    if text.startswith(("00", "01")):
        return shapely.from_wkb(text, on_invalid="ignore")
    return shapely.from_wkt(_SRID.sub("", text, count=1), on_invalid="ignore")


def stated_crs(table: Table, column: str) -> str | None:
    """The coordinate system that the file or its first shape names."""
    import shapely

    first = next(iter(table.peek(column)), "")
    if found := _SRID.match(first):
        return f"EPSG:{found[1]}"
    code = shapely.get_srid(_shape(first)) if first.startswith(("00", "01")) else 0
    return f"EPSG:{code}" if code > 0 else table.crs


def shapes(table: Table, column: str) -> NDArray[Any]:
    """Each row's shapely geometry, or None where it cannot be read."""
    import shapely

    found = np.full(len(table), None, object)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about coordinates that are not numbers
        for row, text in enumerate(table.texts(column)):
            with contextlib.suppress(shapely.errors.ShapelyError, NotImplementedError):  # curves, say
                shape = _shape(text)
                corners = shapely.get_coordinates(shape)
                found[row] = shape if len(corners) and np.isfinite(corners).all() else None
    return found


def centres(table: Table, column: str) -> NDArray[np.float64]:
    """Each shape's centroid. One that cannot be read is reported, and gives NaN."""
    import shapely

    points, texts = np.full((len(table), 2), np.nan), table.texts(column)
    for row, (text, shape) in enumerate(zip(texts, shapely.centroid(shapes(table, column)), strict=True)):
        centre = shapely.get_coordinates(shape)
        if len(centre) and np.isfinite(centre).all():
            points[row] = centre[0]
        elif is_missing(text):
            table.report(row, column, "no geometry. Give a point or a polygon.")
        else:
            table.report(row, column, f"'{text:.40}' is no whole point or polygon. A spreadsheet cuts long cells off.")
    return points


def to_lon_lat(points: NDArray[np.float64], crs: str, place: str) -> NDArray[np.float64]:
    """Points of shape (n, 2) in the system `crs`, as longitude and latitude. `place` begins any error message."""
    if _LON_LAT.fullmatch(crs):
        return points
    try:
        import pyproj
    except ImportError:
        raise InputError(f"{place}: coordinates in {crs:.40} must be reprojected. {NEEDS_EXTRA}") from None
    try:
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"{place}: unknown coordinate system '{crs:.60}'. Give `crs` a code such as EPSG:27700."
        ) from None
    return np.column_stack(transformer.transform(*points.T.tolist()))
