"""TSPLIB's files of points in the plane."""

import math
import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from metaloc.errors import InputError
from metaloc.files.text import read_text


def _point(path: Path, number: int, line: str, expected: int) -> tuple[float, float]:
    try:
        label, x, y = map(float, line.split())
    except ValueError:
        label = x = y = math.nan
    if not math.isfinite(x + y):
        raise InputError(f"{path}, line {number}: expected `number x y`, but found '{line.strip():.60}'.")
    if label != expected:
        raise InputError(f"{path}, line {number}: expected the point {expected}. Number the points from 1, in order.")
    return x, y


def read_tsplib(path: Path, types: tuple[str, ...] = ("EUC_2D",)) -> NDArray[np.float64]:
    """The x and y of each point, as an array of points × 2.

    `types` are the values of EDGE_WEIGHT_TYPE that the caller can work with. A file that states another is refused.
    """
    lines = list(enumerate(read_text(path).splitlines(), 1))
    start = next((number for number, line in lines if line.strip().upper().startswith("NODE_COORD_SECTION")), None)
    if start is None:
        raise InputError(f"{path}: there is no line NODE_COORD_SECTION. Only TSPLIB files with coordinates are read.")
    entries = ((number, *line.upper().partition(":")[::2]) for number, line in lines[: start - 1])
    header = {key.strip(): (number, value.strip()) for number, key, value in entries}
    number, kind = header.get("EDGE_WEIGHT_TYPE", (0, types[0]))
    if kind not in types:
        raise InputError(
            f"{path}, line {number}: distances of the type {kind} are not supported. Use {' or '.join(types)}."
        )
    points: list[tuple[float, float]] = []
    for number, line in (each for each in lines[start:] if each[1].strip()):
        if re.match(r"\s*(EOF|\w+_SECTION)\b", line, re.IGNORECASE):
            break
        points.append(_point(path, number, line, len(points) + 1))
    number, dimension = header.get("DIMENSION", (start, str(len(points))))
    if not points or dimension != str(len(points)):
        raise InputError(
            f"{path}, line {number}: it announces {dimension} points, but {len(points)} follow. Is the file whole?"
        )
    return np.array(points)
