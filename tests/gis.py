"""Small layers in the formats of GIS tools."""

import json
import zipfile

import numpy as np
import pytest
import shapely

from support import write

SQUARES = [shapely.box(5, 52, 5.2, 52.2), shapely.box(5.2, 52, 5.4, 52.2)]


def gdal_layer(path, shapes=SQUARES, crs="EPSG:4326", options=None, **columns):
    """Written by GDAL, in the format that the path's ending names. None stands for NULL."""
    columns = columns or {"code": ["007", "B"], "label": ["Čadca", "中央区"], "people": [100, 300]}
    masks = [np.array([value is None for value in values]) for values in columns.values()]
    arrays = [np.array([value or 0 for value in values]) for values in columns.values()]
    pytest.importorskip("pyogrio.raw").write(
        path,
        shapes and shapely.to_wkb(shapes),
        [array.astype(object) if array.dtype.kind == "U" else array for array in arrays],
        list(columns),
        field_mask=masks,
        geometry_type=shapes and shapes[0].geom_type,
        crs=shapes and crs,
        **(options or {}),
    )
    return path


def geojson(path, shapes, more=None, **columns):
    """A shape is one of shapely, or GeoJSON's own mapping."""
    features = [
        {
            "type": "Feature",
            "properties": {name: values[row] for name, values in columns.items()},
            "geometry": getattr(shape, "__geo_interface__", shape),
        }
        for row, shape in enumerate(shapes)
    ]
    return write(path, json.dumps({"type": "FeatureCollection", "features": features, **(more or {})}))


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return path


def shapefile_parts(path, folder=""):
    return {folder + part.name: part.read_bytes() for part in path.parent.glob(f"{path.stem}.*")}
