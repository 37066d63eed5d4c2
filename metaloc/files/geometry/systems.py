"""Coordinate systems, and the way from each to longitude and latitude."""

import functools
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metaloc.errors import InputError
from metaloc.files.tables.formats.layers import NEEDS_GIS

#: WGS 84, and the datums of North America and Europe, which lie within a few metres of it.
_LON_LAT = re.compile(r"(.*:)?(CRS84|WGS ?84|4326|4269|4258)", re.IGNORECASE)


def is_lon_lat(crs: str | None) -> bool:
    return crs is not None and bool(_LON_LAT.fullmatch(crs))


@functools.lru_cache(maxsize=16)
def _transformer(crs: str) -> Any:
    import pyproj

    return pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)


def to_lon_lat(points: NDArray[np.float64], crs: str, place: str) -> NDArray[np.float64]:
    """Points of shape (n, 2) in the system `crs`, as longitude and latitude. `place` begins any error message.

    A point that lies beyond what the system can show gives infinity.
    """
    if is_lon_lat(crs):
        return points
    try:
        import pyproj
    except ImportError:
        raise InputError(f"{place}: coordinates in {crs:.40} must be reprojected. {NEEDS_GIS}") from None
    try:
        transformer = _transformer(crs)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"{place}: unknown coordinate system '{crs:.60}'. Give `crs` a code such as EPSG:27700."
        ) from None
    return np.column_stack(transformer.transform(*points.T.tolist()))
