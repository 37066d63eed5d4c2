"""The layers that are JSON: GeoJSON, TopoJSON, Esri JSON, and a plain list of records."""

import json
from typing import Any

from metaloc.files.documents import Document, parse_json
from metaloc.files.tables.formats import gdal
from metaloc.files.tables.formats.content import Content, Note
from metaloc.files.tables.formats.layers import LON_LAT, Layer, columns_of, known_system, layer_of
from metaloc.files.text import fold
from metaloc.files.text.decoding import as_text

#: The key of an Esri geometry that shows its kind.
_ESRI_KINDS = {"rings": "Polygon", "paths": "Polyline", "points": "Multipoint", "x": "Point"}
#: The keys under which OSRM, openrouteservice, GraphHopper and Valhalla answer with a matrix.
_MATRICES = ("durations", "times", "distances", "sources_to_targets")

Record = dict[str, Any]


def _records(listed: Document, key: str) -> list[Record]:
    """The features, each of which has its columns under this key."""
    if not isinstance(listed.data, list):
        raise listed.error("expected a list of features. Export the layer again.")
    for index, feature in enumerate(listed.data):
        if not isinstance(feature, dict) or not isinstance(feature.get(key), dict | None):
            raise listed.at(index).error(f"expected a feature, with `{key}` and `geometry`.")
    return listed.data


def _columns(features: list[Record], key: str) -> dict[str, list[Any]]:
    columns = columns_of([feature.get(key) or {} for feature in features])
    if "id" not in map(fold, columns) and any("id" in feature for feature in features):
        columns["id"] = [feature.get("id") for feature in features]
    return columns


def _named_crs(document: Document) -> str | None:
    """A system that is only linked is unknown, since the link is not followed."""
    name, code = (document.at("crs", "properties", key).data for key in ("name", "code"))
    return str(name) if name else f"EPSG:{code}" if code else None


def _warn_if_cut_short(document: Document, count: int, note: Note) -> None:
    """Servers give a few thousand features at a time, and say so in the file."""
    totals = [document.at(key).data for key in ("numberMatched", "totalFeatures")]
    has_next = any(link.at("rel").data == "next" for link in document.at("links").items())
    if any(holder.at("exceededTransferLimit").data is True for holder in (document, document.at("properties"))):
        fault = f"features are missing: the server stopped after {count:,}, as `exceededTransferLimit` says"
    elif total := next((each for each in totals if isinstance(each, int) and each > count), None):
        fault = f"features are missing: the file holds {count:,} of the {total:,} that its server has"
    elif has_next and count not in totals:
        fault = f"features may be missing: the file holds {count:,} and links to a next page"
    else:
        return
    note(f"{fault}. Download the whole layer, such as from its export page, or join the pages in a GIS tool.")


def _read_geojson(document: Document) -> Layer:
    is_single = document.at("type").data == "Feature"
    features = _records(document.holding([document.data]) if is_single else document.at("features"), "properties")
    shapes = [json.dumps(feature["geometry"]) if feature.get("geometry") else "" for feature in features]
    is_linked = document.at("crs", "type").data == "link"
    return layer_of(_columns(features, "properties"), shapes, _named_crs(document) or (None if is_linked else LON_LAT))


def _shapes_by_gdal(content: Content, kind: str, driver: str, bare: Record, count: int) -> list[str]:
    """`bare` has only the shapes, each with its `row`. The prefix of the path leaves GDAL no choice of driver."""
    with gdal.opened(content, kind, {"layer.json": json.dumps(bare).encode()}) as folder:
        columns, found, _ = gdal.read_features(f"{driver}:{folder / 'layer.json'}")
    by_row = dict(zip(columns.get("row", []), found or [], strict=False))
    return [by_row.get(row, "") for row in range(count)]


def _read_topojson(content: Content, document: Document) -> Layer:
    objects = document.at("objects")
    chosen = objects.at(content.choose(list(objects.data) if isinstance(objects.data, dict) else [], "layer"))
    is_single = chosen.at("geometries").data is None
    features = _records(chosen.holding([chosen.data]) if is_single else chosen.at("geometries"), "properties")
    geometries = [
        {key: feature[key] for key in ("type", "arcs", "coordinates") if key in feature} | {"properties": {"row": row}}
        for row, feature in enumerate(features)
    ]
    bare = {key: document.data[key] for key in ("type", "transform") if key in document.data}
    bare["objects"] = {"layer": {"type": "GeometryCollection", "geometries": geometries}}
    bare["arcs"] = document.at("arcs").data or []
    shapes = _shapes_by_gdal(content, "TopoJSON", "TopoJSON", bare, len(features))
    return layer_of(_columns(features, "properties"), shapes, _named_crs(document))


def _esri_crs(reference: Document) -> str | None:
    """Esri's own codes begin at 33,000."""
    code = reference.at("latestWkid").data or reference.at("wkid").data
    if isinstance(code, int):
        return f"{'EPSG' if code < 33_000 else 'ESRI'}:{code}"
    return known_system(str(reference.at("wkt").data or ""))


def _read_esri_json(content: Content, document: Document) -> Layer:
    features = _records(document.at("features"), "attributes")
    written = [each if isinstance(each := feature.get("geometry"), dict) else {} for feature in features]
    kind = next((kind for key, kind in _ESRI_KINDS.items() if any(key in each for each in written)), None)
    if kind is None:
        return layer_of(_columns(features, "attributes"))
    bare = {
        "geometryType": f"esriGeometry{kind}",
        "fields": [{"name": "row", "type": "esriFieldTypeInteger"}],
        "features": [
            {"attributes": {"row": row}, "geometry": {key: each[key] for key in (*_ESRI_KINDS, "y") if key in each}}
            for row, each in enumerate(written)
        ],
    }
    shapes = _shapes_by_gdal(content, "Esri JSON", "ESRIJSON", bare, len(features))
    references = (document.at("spatialReference"), document.at("features", 0, "geometry", "spatialReference"))
    return layer_of(_columns(features, "attributes"), shapes, next(filter(None, map(_esri_crs, references)), None))


def _why_no_table(document: Document) -> str:
    if key := next((key for key in _MATRICES if isinstance(document.at(key).data, list | dict)), None):
        return (
            "this is the answer of a routing server, such as OSRM, and it has no ids for the places. Save its "
            f"`{key}` as a CSV matrix, with the sources' ids in the first column and the destinations' ids in the "
            "header. Its times are in seconds, so give the cutoff in seconds too."
        )
    if (error := document.at("error").data) is not None:
        message = document.at("error", "message").data or error
        return f"this is a server's error message ({message!s:.200}). Download the data again."
    if document.at("dimension").data or document.at("dataset", "dimension").data:
        return "this is JSON-stat, which metaloc does not read. Download the table as CSV."
    return "this JSON is not GeoJSON, TopoJSON, Esri JSON or a list of records. Save the table as CSV or GeoJSON."


def read_json_layer(content: Content, encoding: str | None, note: Note) -> Layer:
    document = parse_json(as_text(content.read(), content.place, note, encoding), content.place)
    if isinstance(document.data, list) and document.data and all(isinstance(each, dict) for each in document.data):
        if document.at(0, "type").data != "Feature":
            return layer_of(columns_of(document.data))
        document = document.holding({"features": document.data})
    if document.at("type").data == "Topology":
        layer = _read_topojson(content, document)
    elif document.at("features", 0, "attributes").data is not None or document.at("geometryType").data:
        layer = _read_esri_json(content, document)
    elif document.at("type").data in ("Feature", "FeatureCollection") or document.at("features").data is not None:
        layer = _read_geojson(document)
    else:
        raise content.error(_why_no_table(document))
    _warn_if_cut_short(document, len(layer.rows), note)
    return layer
