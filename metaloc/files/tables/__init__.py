"""The one table reader: CSV in its many dialects, workbooks, Parquet, and the layers of GIS tools."""

from metaloc.files.tables.cells import is_missing, whole_number
from metaloc.files.tables.formats.content import companions
from metaloc.files.tables.reading import read_table
from metaloc.files.tables.table import Table

__all__ = ["Table", "companions", "is_missing", "read_table", "whole_number"]
