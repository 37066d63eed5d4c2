"""Reading what people save, and writing results safely. Public: plugins build their readers on these names."""

from metaloc.files.cache import cached_arrays
from metaloc.files.documents import Document, Schema, read_json, read_versioned, read_yaml
from metaloc.files.folders import OutputFolder, keep_foreign, kinds_held
from metaloc.files.geometry import centres, shapes, stated_crs, to_lon_lat
from metaloc.files.listing import stored_files
from metaloc.files.osm import OsmExtract, OsmObject, OsmWays
from metaloc.files.tables import Table, companions, is_missing, read_table, whole_number
from metaloc.files.text import beside, fold, peek, read_text
from metaloc.files.tsplib import read_tsplib
from metaloc.files.workbook import write_xlsx
from metaloc.files.writing import make_folder, write_bytes, write_csv, write_json, write_text, write_yaml

__all__ = [
    "Document",
    "OsmExtract",
    "OsmObject",
    "OsmWays",
    "OutputFolder",
    "Schema",
    "Table",
    "beside",
    "cached_arrays",
    "centres",
    "companions",
    "fold",
    "is_missing",
    "keep_foreign",
    "kinds_held",
    "make_folder",
    "peek",
    "read_json",
    "read_table",
    "read_text",
    "read_tsplib",
    "read_versioned",
    "read_yaml",
    "shapes",
    "stated_crs",
    "stored_files",
    "to_lon_lat",
    "whole_number",
    "write_bytes",
    "write_csv",
    "write_json",
    "write_text",
    "write_xlsx",
    "write_yaml",
]
