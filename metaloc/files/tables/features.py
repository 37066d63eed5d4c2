"""GeoJSON, GeoPackage and Shapefile as tables: a column for each property, and one for the geometry."""

import json
import warnings
from pathlib import Path
from typing import Any

from metaloc.errors import InputError, did_you_mean
from metaloc.files.documents import read_json
from metaloc.files.tables.cells import Stored, clean
from metaloc.files.text import fold, peek, read_bytes

GEOMETRY = "geometry"
LON_LAT = "OGC:CRS84"
NEEDS_EXTRA = 'In the metaloc folder, run: pip install ".[gis]"'

#: GDAL goes by a file's content, and some of its formats point to other files, so the first bytes are checked.
_SIGNATURES = {".gpkg": b"SQLite format 3", ".shp": b"\x00\x00\x27\x0a"}
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")

#: The header, the rows and the coordinate system.
Features = tuple[list[str], list[list[str]], str | None]


def is_feature_file(path: Path) -> bool:
    ending = path.suffix.lower()
    return ending in (".geojson", *_SIGNATURES) or (ending == ".json" and "{" in peek(path, 64))


def companions(path: Path) -> list[Path]:
    """The other files that a table is read from."""
    parts = [path.with_suffix(ending) for ending in _SHAPEFILE_PARTS] if path.suffix.lower() == ".shp" else []
    return [part for part in parts if part.exists()]


def _text(value: Any) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return json.dumps(value) if isinstance(value, list | dict) else clean(str(value))
    return Stored(int(value) if isinstance(value, float) and value.is_integer() else value)


def _with_geometry(columns: dict[str, list[Any]], shapes: list[str], crs: str | None) -> Features:
    kept = {name: values for name, values in columns.items() if fold(name) != GEOMETRY}
    rows = [[*map(_text, values), shape] for *values, shape in zip(*kept.values(), shapes, strict=True)]
    return [*map(clean, kept), GEOMETRY], rows, crs


def _read_geojson(path: Path) -> Features:
    document = read_json(path)
    listed = document.holding([document.data]) if document.at("type").data == "Feature" else document.at("features")
    if not isinstance(listed.data, list):
        raise listed.error("expected a GeoJSON FeatureCollection. Export the layer as GeoJSON.")
    for index, feature in enumerate(listed.data):
        if not isinstance(feature, dict) or not isinstance(feature.get("properties"), dict | None):
            raise listed.at(index).error("expected a GeoJSON feature, with `properties` and `geometry`.")
    properties = [feature.get("properties") or {} for feature in listed.data]
    names = dict.fromkeys(name for each in properties for name in each)
    columns = {name: [each.get(name) for each in properties] for name in names}
    if "id" not in map(fold, names) and any("id" in feature for feature in listed.data):
        columns["id"] = [feature.get("id") for feature in listed.data]
    shapes = [json.dumps(feature["geometry"]) if feature.get("geometry") else "" for feature in listed.data]
    return _with_geometry(columns, shapes, str(document.at("crs", "properties", "name").data or LON_LAT))


def _layer(path: Path, names: list[str], wanted: str | None) -> str:
    if wanted is None and len(names) != 1:
        raise InputError(f"{path}: name the layer with the table's option `layer`: {', '.join(names)}.")
    for name in names:
        if wanted is None or fold(name) == fold(wanted):
            return name
    raise InputError(f"{path}: no layer named '{wanted}'. {did_you_mean(wanted, names)}")


def _read_with_gdal(path: Path, layer: str | None) -> Features:
    if not read_bytes(path, 16, whole=False).startswith(_SIGNATURES[path.suffix.lower()]):
        raise InputError(f"{path}: not a {path.suffix} file. Export the layer again.")
    try:
        import pyogrio
        from pyogrio.raw import read
    except ImportError:
        raise InputError(f"{path}: GeoPackage and Shapefile need an extra. {NEEDS_EXTRA}") from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about heights and measures, which we do not read
            layers = [name for name, _ in pyogrio.list_layers(path.resolve()) if name != "layer_styles"]
            name = _layer(path, layers, layer)
            about, keys, shapes, fields = read(path.resolve(), layer=name, return_fids=True, datetime_as_string=True)
            key_column = pyogrio.read_info(path.resolve(), layer=name).get("fid_column")
    except (RuntimeError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {error} Export the layer again, with all its files.") from None
    columns = {name: values.tolist() for name, values in zip(about["fields"], fields, strict=True)}
    columns |= {key_column: keys.tolist()} if key_column else {}
    texts = [""] * len(keys) if shapes is None else [shape.hex() if shape else "" for shape in shapes]
    return _with_geometry(columns, texts, about["crs"])


def read_features(path: Path, layer: str | None) -> Features:
    return _read_with_gdal(path, layer) if path.suffix.lower() in _SIGNATURES else _read_geojson(path)
