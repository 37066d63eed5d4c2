"""What kind of file this is. Its first bytes count for more than its ending, which is often wrong."""

import re
from typing import Literal

from metaloc.files.tables.formats.content import Content, open_zip
from metaloc.files.text.decoding import unicode_encoding

Kind = Literal["text", "xlsx", "xls", "ods", "parquet", "json", "kml", "shapefile", "dbf", "geopackage"]

_AS_TABLE = "Save the table as CSV or .xlsx."
_AS_LAYER = "Export the layer as GeoPackage or GeoJSON."
_UNPACK = "Unpack it, and name the file itself."

_SIGNATURES: dict[bytes, Kind] = {
    b"\xd0\xcf\x11\xe0": "xls",
    b"PAR1": "parquet",
    b"\x00\x00\x27\x0a": "shapefile",
    b"SQLite format 3\0": "geopackage",
}
#: Formats that we do not read, by their first bytes.
_OTHERS = [
    (rb"%PDF-", "a PDF document", _AS_TABLE),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*", "an image", _AS_TABLE),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"BZh\d1AY", "a bzip2 file", _UNPACK),
    (rb"\xfd7zXZ", "an xz file", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard file", _UNPACK),
    (rb".{257}ustar(\0|  \0)", "a tar archive", _UNPACK),
    (rb"ARROW1\0|FEA1\0", "an Arrow or Feather file", "Save the table as Parquet or CSV."),
    (rb"\x89HDF|CDF[\x01\x02]", "an HDF5 or NetCDF file", _AS_TABLE),
    (rb"\$FL[23]@", "an SPSS file", _AS_TABLE),
    (rb"<stata_dta>", "a Stata file", _AS_TABLE),
    (rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}", "a SAS file", _AS_TABLE),
    (rb"RD[AX][23]\n|X\n\0\0\0", "an R data file", _AS_TABLE),
    (rb"\x80[\x02-\x05]", "a Python pickle", _AS_TABLE),
    (rb"\0\x01\0\0Standard (Jet|ACE)", "an Access database", _AS_TABLE),
    (rb"fgb\x03", "a FlatGeobuf file", _AS_LAYER),
    (
        rb"\0\0.{4}OSMHeader",
        "an OpenStreetMap extract",
        "It can give a scenario its `roads`, or sites by their `tags`.",
    ),
    (rb"!table\s", "a MapInfo table", _AS_LAYER),
    (rb"(CHARSET|AXIS-VERSION)=\"", "a PC-Axis file", _AS_TABLE),
]
#: The same for text, by the name of its first element or by its ending.
_ROOTS = {
    "html": ("a web page", "If it shows the table, save that as CSV or .xlsx. Otherwise download the data again."),
    "workbook": ("an Excel 2003 XML workbook", _AS_TABLE),
    "document": ("a flat OpenDocument file", _AS_TABLE),
    "featurecollection": ("a GML file", _AS_LAYER),
    "gpx": ("a GPX file", _AS_LAYER),
    "ogrvrtdatasource": ("a GDAL virtual layer", _AS_LAYER),
    "osm": ("an OpenStreetMap extract", "It can give a scenario its `roads`, or sites by their `tags`."),
}
_ENDINGS = {
    ".mif": ("a MapInfo file", _AS_LAYER),
    ".dxf": ("a DXF drawing", _AS_LAYER),
    ".dwg": ("a DWG drawing", _AS_LAYER),
    ".dta": ("a Stata file", _AS_TABLE),
    **dict.fromkeys((".geojsonl", ".geojsons"), ("a GeoJSON sequence", _AS_LAYER)),
    **dict.fromkeys((".jsonl", ".ndjson"), ("a file of JSON lines", _AS_TABLE)),
    **dict.fromkeys((".shx", ".prj", ".cpg"), ("a part of a Shapefile", "Name the .shp file.")),
}
_PROLOGUE = re.compile(r"(\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE(?! html)[^>]*>)*", re.DOTALL | re.IGNORECASE)
_ELEMENT = re.compile(r"<(?:!DOCTYPE |\w+:)?([a-z]\w*)[\s>]", re.IGNORECASE)


def _refuse(content: Content, name: str, advice: str) -> Exception:
    return content.error(f"this is {name}, which metaloc does not read as a table. {advice}")


def _office_kind(content: Content) -> Kind:
    names = open_zip(content).namelist()
    if "xl/workbook.bin" in names:
        raise _refuse(content, "a binary Excel workbook (.xlsb)", _AS_TABLE)
    if "mimetype" in names and (content.ending == ".ods" or b"opendocument.spreadsheet" in content.start):
        return "ods"
    if "mimetype" in names or any(name.startswith(("word/", "ppt/")) for name in names):
        raise _refuse(content, "a text document or a presentation", _AS_TABLE)
    return "xlsx"


def _text_kind(content: Content) -> Kind:
    text = content.start.decode(unicode_encoding(content.start), "replace").lstrip()
    is_named_json = content.ending in (".json", ".geojson", ".topojson")
    if re.match(r'\{\s*"[^"]*"\s*:|\[\s*\{\s*"', text) or (is_named_json and text.startswith(("{", "["))):
        return "json"
    prologue = _PROLOGUE.match(text)
    element = _ELEMENT.match(text, prologue.end() if prologue else 0)
    root = element[1].lower() if element else ""
    if root == "kml" or (content.ending == ".kml" and text.startswith("<") and root not in _ROOTS):
        return "kml"
    if root in ("table", "head", "body", "meta", "style", "div") or root in _ROOTS:
        raise _refuse(content, *_ROOTS.get(root, _ROOTS["html"]))
    if text.startswith("<?xml"):
        raise _refuse(content, "an XML file", _AS_TABLE)
    if text.startswith("version https://git-lfs"):
        raise _refuse(content, "a Git LFS pointer to a file", "Download the file itself.")
    if content.ending in (".gpkg", ".shp", ".kml", ".parquet", ".geojson"):
        raise content.error(f"not a {content.ending} file. Export it again.")
    return "text"


def kind_of(content: Content) -> Kind:
    """A format that we do not read raises InputError with its name."""
    if content.start.startswith(b"PK\x03\x04"):
        return _office_kind(content)
    if content.ending in _ENDINGS:
        raise _refuse(content, *_ENDINGS[content.ending])
    for signature, kind in _SIGNATURES.items():
        if content.start.startswith(signature) and 0 in content.start:  # a heading may begin with PAR1 too
            return kind
    for pattern, name, advice in _OTHERS:
        if re.match(pattern, content.start, re.DOTALL):
            raise _refuse(content, name, advice)
    if content.ending == ".dbf" and 0 in content.start[:12]:
        return "dbf"
    return _text_kind(content)
