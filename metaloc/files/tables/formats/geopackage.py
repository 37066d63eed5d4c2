"""A layer of a GeoPackage."""

import contextlib
import re
import shutil
import sqlite3
from pathlib import Path

from metaloc.files.tables.formats import gdal
from metaloc.files.tables.formats.content import Content
from metaloc.files.tables.formats.layers import Layer, layer_of

#: The virtual tables and the functions with which GDAL's SQLite reads from outside the database.
_READS_OUTSIDE = re.compile(
    r"\b(Virtual(Text|Shape|Dbf|XL|OGR|GeoJSON|Postgres|XPath)|ogr_(datasource|geocode)\w*|gdal_get_\w+|XB_\w+"
    r"|BlobFromFile|load_extension|Import(SHP|DBF|XLS|WFS|DXF|GeoJSON|Zip)\w*)\b",
    re.IGNORECASE,
)


def _check(content: Content, path: Path) -> None:
    # Recent changes may still lie in a log beside the file. Without one, nothing need be locked or written.
    mode = "mode=ro" if path.with_name(f"{path.name}-wal").exists() else "immutable=1"
    try:
        with contextlib.closing(sqlite3.connect(f"{path.as_uri()}?{mode}", uri=True)) as database:
            schema = dict(database.execute("SELECT name, sql FROM sqlite_master").fetchall())
    except sqlite3.Error as error:
        raise content.error(f"cannot be read as GeoPackage: {error}. Export the layer again.") from None
    if "gpkg_contents" not in schema:
        raise content.error("this is an SQLite database, but no GeoPackage. Export the table as CSV or GeoPackage.")
    for name, definition in schema.items():
        if _READS_OUTSIDE.search(str(definition)):
            raise content.error(
                f"its table '{name}' refers to other files, which metaloc does not open. "
                "Export the layer to a new GeoPackage."
            )


def read_geopackage(content: Content) -> Layer:
    with gdal.opened(content, "GeoPackage", {}) as folder:
        path = folder / "layers.gpkg"
        if content.path is None:
            path.write_bytes(content.read())
        elif "!" in str(content.path.resolve()) or content.ending != ".gpkg":  # pyogrio would take it for an archive
            shutil.copyfile(content.path, path)
        else:
            path = content.path.resolve()
        _check(content, path)
        names = [name for name in gdal.layer_names(path) if name != "layer_styles"]
        return layer_of(*gdal.read_features(path, content.choose(names, "layer")))
