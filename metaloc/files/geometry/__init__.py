"""A table's column of shapes: parsed once, repaired, and placed on the globe."""

from metaloc.files.geometry.columns import centres, shapes, stated_crs
from metaloc.files.geometry.systems import to_lon_lat

__all__ = ["centres", "shapes", "stated_crs", "to_lon_lat"]
