"""What the readers of layers share. A layer's columns have names and types, so no header must be looked for."""

import decimal
import json
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from metaloc.files.tables.cells import Stored, clean
from metaloc.files.text import fold

GEOMETRY = "geometry"
LON_LAT = "OGC:CRS84"
NEEDS_GIS = 'In the metaloc folder, run: pip install ".[gis]"'

#: The ways in which a coordinate system's definition makes PROJ open a grid, a model or a list of definitions.
_NAMES_A_FILE = re.compile(
    r"grids?\s*=(?!\s*@null(?![^\s\"]))|_GRIDS|PARAMETERFILE|GEOID_?MODEL|\b(file|model)\s*=|init\s*=(?!\s*(epsg|esri):\d)"
    r"|PROJ-based|BoundCRS\"|\\",
    re.IGNORECASE,
)
#: GeoPackage's two names for no system at all, and the systems of a building site.
_NOT_ON_THE_GLOBE = re.compile(r'(LOCAL_CS|ENGCRS|ENGINEERINGCRS)\[|\w+\["Undefined (geographic|cartesian) SRS', re.I)


class Layer(NamedTuple):
    header: list[str]
    rows: Sequence[list[str]]
    crs: str | None = None


def names_other_files(crs: str) -> bool:
    return bool(_NAMES_A_FILE.search(crs))


def known_system(crs: str | None) -> str | None:
    return None if not crs or _NOT_ON_THE_GLOBE.match(crs) else crs


def cell_text(value: Any) -> str:
    """A typed value as the text of a cell."""
    if value is None or value != value:
        return ""
    if isinstance(value, str):
        # JSON can hold half a character, which no file could be saved with.
        return clean(value if value.isascii() else value.encode(errors="replace").decode())
    if isinstance(value, bool) or not isinstance(value, int | float | decimal.Decimal):
        if isinstance(value, bytes):
            return value.hex()
        return json.dumps(value, default=str) if isinstance(value, list | dict) else str(value)
    return Stored(int(value) if isinstance(value, float) and value.is_integer() else value)


def columns_of(records: Sequence[dict[str, Any]]) -> dict[str, list[Any]]:
    names = dict.fromkeys(name for record in records for name in record)
    return {name: [record.get(name) for record in records] for name in names}


def layer_of(columns: dict[str, list[Any]], shapes: list[str] | None = None, crs: str | None = None) -> Layer:
    """A column for each property, and one for the geometry if there is any."""
    kept = {name: values for name, values in columns.items() if shapes is None or fold(name) != GEOMETRY}
    texts = [list(map(cell_text, values)) for values in kept.values()] + ([] if shapes is None else [shapes])
    header = [*map(cell_text, kept), *([] if shapes is None else [GEOMETRY])]
    return Layer(header, list(map(list, zip(*texts, strict=True))), crs)
