"""The format `pmedian/1`: a YAML or JSON file that names a file of points and the number of medians."""

from pathlib import Path
from typing import Annotated, Literal, NamedTuple

import numpy as np
from annotated_types import Ge

from metaloc import InputError
from metaloc.files import Schema, beside, companions, peek, read_table, read_tsplib, read_versioned
from metaloc_pmedian.tree import Floats

FORMAT = "pmedian/1"
MOST_POINTS = 2_000_000
#: With larger coordinates or weights, sums of squares lose the digits that tell two distances apart.
LARGEST = 1e12

Rounding = Literal["none", "down", "nearest"]


class PointsKeys(Schema):
    format: str
    points: str
    medians: Annotated[int, Ge(1)]
    rounding: Rounding = "none"
    #: The table's own names for x, y and weight.
    columns: dict[Literal["x", "y", "weight"], str] = {}


class Points(NamedTuple):
    xy: Floats
    weight: Floats
    medians: int
    rounding: Rounding


def _is_tsplib(path: Path) -> bool:
    return path.suffix.lower() == ".tsp" or "NODE_COORD_SECTION" in peek(path).upper()


def _read_table(path: Path, columns: dict[str, str]) -> tuple[Floats, Floats]:
    table = read_table(path, ["x", "y"], aliases=columns, numeric=["x", "y", "weight"])
    xy = np.column_stack([table.numbers(name, -LARGEST, LARGEST) for name in "xy"])
    is_weighted = table.has("weight") or "weight" in columns
    weight = table.numbers("weight", 0, LARGEST, counts=True) if is_weighted else np.ones(len(xy))
    table.findings.raise_any()
    unread = [
        name
        for index, name in enumerate(table.header)
        if index not in table.used and name.casefold() not in ("", "id", "name")
    ]
    if unread and not is_weighted:
        table.note(
            f"there is no column 'weight', so every point weighs 1. To use another: columns: {{weight: {unread[-1]}}}"
        )
    return xy, weight


def point_files(path: Path) -> list[Path]:
    """The files that a `pmedian/1` file names."""
    points = beside(path, read_versioned(path, FORMAT).validate(PointsKeys).points)
    return [points, *companions(points)]


def read_points(path: Path) -> Points:
    document = read_versioned(path, FORMAT)
    keys = document.validate(PointsKeys)
    file = beside(path, keys.points)
    if not file.is_file():
        raise document.at("points").error(f"there is no file {file}. The path is relative to this file.")
    if _is_tsplib(file):
        xy = read_tsplib(file, ("EUC_2D", "CEIL_2D"))
        weight = np.ones(len(xy))
    else:
        xy, weight = _read_table(file, {str(key): name for key, name in keys.columns.items()})
    if not 1 <= len(xy) <= MOST_POINTS or np.abs(xy).max() > LARGEST:
        raise InputError(f"{file}: it needs from 1 to {MOST_POINTS:,} points, with coordinates up to {LARGEST:g}.")
    if keys.medians > len(xy):
        raise document.at("medians").error(f"{file.name} has only {len(xy):,} points. Ask for no more medians.")
    return Points(xy, weight, keys.medians, keys.rounding)
