"""The positions that one table gives: in columns of coordinates or as shapes, in any coordinate system."""

import copy
import dataclasses
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from metaloc import some_of
from metaloc.files import Table, centres, fold, is_missing, stated_crs, to_lon_lat
from metaloc_mcflp.model.arrays import Floats

#: The value of `crs` for coordinates on a plane, in any unit.
PLANAR = "planar"
#: No scenario in degrees spans more than this.
MOST_DEGREES = 60


def looks_like_degrees(points: Floats) -> bool:
    """Within the globe's range, far from its origin for their spread, and given to many decimals or close together."""
    if not len(points) or not np.isfinite(points).all():
        return False
    reach, spread = np.sort(np.abs(points).max(axis=0)), np.ptp(points, axis=0).max()
    if reach[0] > 90 or reach[1] > 180 or spread > min(MOST_DEGREES, np.abs(points.mean(axis=0)).max()):
        return False
    return not np.allclose(points, points.round(0 if spread < 2 else 2), rtol=0, atol=1e-9)


def _is_empty(cell: str) -> bool:
    """Also a shape without corners, as WKT or GeoJSON writes it."""
    return len(cell) < 80 and (is_missing(cell) or cell.upper().endswith(" EMPTY") or '"coordinates": []' in cell)


def _wrapped(points: Floats) -> Floats:
    """In the Pacific, longitudes often go on beyond 180. Elsewhere such a number is a slip, and stays."""
    lon = points[:, 0]
    is_beyond, is_pacific = (lon > 180) & (lon < 180 + MOST_DEGREES), np.abs(lon) > 180 - MOST_DEGREES
    if not is_beyond.any() or 2 * is_pacific.sum() <= len(lon):
        return points
    return points - np.where(is_beyond[:, None], [360, 0], 0)


def is_off_globe(points: Floats) -> NDArray[np.bool_]:
    """False for NaN, which stands for a fault that was reported."""
    return np.asarray((np.abs(_wrapped(points)) > [180, 90]).any(axis=1))


@dataclasses.dataclass
class Places:
    """The ways in which one table gives positions."""

    table: Table
    #: As the scenario states it.
    given_crs: str | None
    #: What messages call the rows. By default, their column `id`.
    ids: Sequence[str] = ()
    #: The areas without any demand, which need no position.
    is_idle: NDArray[np.bool_] | None = None

    @property
    def has_lon_lat(self) -> bool:
        return self.table.has("lat") and self.table.has("lon")

    @property
    def has_xy(self) -> bool:
        return self.table.has("x") and self.table.has("y")

    @cached_property
    def has_shapes(self) -> bool:
        return self.table.has("geometry") and any(self.table.peek("geometry"))

    @property
    def has_points(self) -> bool:
        return self.has_xy or self.has_shapes

    @property
    def may_fail_to_map(self) -> bool:
        """It has only shapes, or coordinates with gaps."""
        columns = [column for column in ("lon", "lat", "x", "y") if self.table.has(column)]
        has_gaps = any(is_missing(text) for column in columns for text in self.table.peek(column))
        return has_gaps or (self.has_points and not (self.has_lon_lat or self.has_xy))

    @property
    def is_planar(self) -> bool:
        return fold(self.given_crs) == PLANAR

    @cached_property
    def shapes_crs(self) -> str | None:
        return stated_crs(self.table, "geometry", crs=self.given_crs) if self.has_shapes else None

    @property
    def is_by_xy(self) -> bool:
        """Columns come before shapes, unless only the shapes' coordinate system is known."""
        return self.has_xy and bool(self.given_crs or not self.shapes_crs)

    @property
    def crs(self) -> str | None:
        """Of `points`, if it is known."""
        if self.has_shapes and not self.is_by_xy:
            return self.shapes_crs
        return None if self.is_planar else self.given_crs

    @property
    def is_on_globe(self) -> bool:
        return self.has_lon_lat or (self.has_points and self.crs is not None)

    @cached_property
    def points(self) -> Floats:
        return self.xy() if self.is_by_xy else centres(self.table, "geometry", crs=self.given_crs)

    def xy(self) -> Floats:
        return np.column_stack([self.table.numbers("x"), self.table.numbers("y")])

    def columns(self, geographic: bool) -> tuple[str, ...]:
        """Those that give the positions."""
        if geographic and self.has_lon_lat:
            return "lon", "lat"
        return ("x", "y") if (self.is_by_xy if geographic else self.has_xy) else ("geometry",)

    def as_written(self, geographic: bool) -> Floats:
        """The positions in the table's own system."""
        columns = self.columns(geographic)
        if columns == ("lon", "lat"):
            return np.column_stack([self.table.numbers(column, -360, 360) for column in columns])
        return self.points if geographic or columns == ("geometry",) else self.xy()

    def placed(self, written: Floats, geographic: bool) -> Floats:
        """Points in the table's own system, in that of the scenario."""
        if not geographic:
            return written
        crs = None if self.has_lon_lat else self.crs
        return _wrapped(written if crs is None else to_lon_lat(written, crs, self.table.source))

    def may_be_on_globe(self, is_other_on_globe: bool) -> bool:
        """Shapes that name no coordinate system are judged by their numbers. Columns x and y are never guessed at."""
        if self.is_on_globe or self.is_planar or self.has_xy or not self.has_points:
            return self.is_on_globe
        return not is_off_globe(self.points).any() if is_other_on_globe else looks_like_degrees(self.points)

    def _names(self) -> Sequence[str]:
        table = self.table
        return self.ids or (table.peek("id") if table.has("id") else [table.rows_text([n]) for n in table.row_numbers])

    def named(self, is_named: NDArray[np.bool_]) -> str:
        """These rows, as words for a message."""
        return some_of([name for name, is_one in zip(self._names(), is_named, strict=True) if is_one])

    def needless_gaps(self) -> NDArray[np.bool_]:
        """The rows that have no position, and need none."""
        table = self.table
        columns = [column for column in ("lon", "lat", "x", "y", "geometry") if table.has(column)]
        if self.is_idle is None or not columns:
            return np.zeros(len(table), bool)
        rows = zip(*map(table.peek, columns), strict=True)
        is_gap = self.is_idle & np.array([all(map(_is_empty, row)) for row in rows], bool)
        return np.zeros(len(table), bool) if is_gap.all() else is_gap

    def only(self, is_kept: NDArray[np.bool_]) -> "Places":
        """Some of the rows. Their notes and faults are still those of the whole table."""
        table = dataclasses.replace(self.table, rows=copy.copy(self.table.rows))
        table.keep(is_kept)
        return Places(table, self.given_crs, [name for name, kept in zip(self._names(), is_kept, strict=True) if kept])
