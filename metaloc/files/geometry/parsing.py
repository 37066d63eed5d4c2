"""Shapes from the cells that hold them: GeoJSON, WKT, or WKB in hexadecimal."""

import contextlib
import json
import re
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

#: An array of shapely geometries, with None for those that are missing.
Shapes = NDArray[Any]

#: Programs write the largest float for a corner that they lack, and areas computed from it would overflow.
LARGEST = 1e30

_SRID = re.compile(r"SRID=(\d{1,9});", re.IGNORECASE)


def _on_the_ground(coordinates: Any) -> Any:
    """Without heights and measures."""
    return (
        list(map(_on_the_ground, coordinates)) if coordinates and isinstance(coordinates[0], list) else coordinates[:2]
    )


def _from_loose_geojson(written: Any) -> Any:
    """Built in this way, a ring need not repeat its first corner, and a position may have any number of ordinates."""
    import shapely

    if written["type"] == "GeometryCollection":
        return shapely.GeometryCollection(list(map(_from_loose_geojson, written["geometries"])))
    return shapely.geometry.shape({"type": written["type"], "coordinates": _on_the_ground(written["coordinates"])})


def _from_geojson(text: str) -> Any:
    import shapely

    shape = shapely.from_geojson(text, on_invalid="ignore")
    return _from_loose_geojson(json.loads(text)) if shape is None else shape


def _shape(text: str) -> Any:
    import shapely

    closing_rings = "ignore" if shapely.__version__.startswith("2.0.") else "fix"
    if text.startswith("{"):
        return _from_geojson(text)
    if text.startswith(("00", "01")):
        return shapely.from_wkb(text, on_invalid=closing_rings)
    if found := _SRID.match(text):
        return shapely.set_srid(shapely.from_wkt(text[found.end() :], on_invalid=closing_rings), int(found[1]))
    return shapely.from_wkt(text, on_invalid=closing_rings)


def only_finite(shapes: Shapes) -> Shapes:
    """With None for each shape that is empty, or has a corner that is no number."""
    import shapely

    corners, owners = shapely.get_coordinates(shapes, return_index=True)
    is_kept = np.bincount(owners, minlength=len(shapes)) > 0
    is_kept[owners[~(np.abs(corners) < LARGEST).all(axis=1)]] = False
    return np.where(is_kept, shapes, np.array(None))


def parse(texts: list[str]) -> Shapes:
    """Each shape carries the SRID that its text names. None stands for a text that is no whole shape."""
    import shapely

    found = np.full(len(texts), None, object)
    faults = (shapely.errors.ShapelyError, LookupError, TypeError, ValueError, AttributeError, RuntimeError)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about coordinates that are not numbers
        for row, text in enumerate(texts):
            with contextlib.suppress(*faults):  # curves, say, or JSON of another structure
                found[row] = _shape(text)
    return only_finite(found)
