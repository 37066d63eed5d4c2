"""Where areas and sites lie: from columns of coordinates or from shapes, in any coordinate system."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from metaloc import Findings, InputError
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


@dataclass
class Places:
    """The ways in which one table gives positions."""

    table: Table
    #: As the scenario states it.
    given_crs: str | None

    @property
    def has_lon_lat(self) -> bool:
        return self.table.has("lat") and self.table.has("lon")

    @property
    def has_xy(self) -> bool:
        return self.table.has("x") and self.table.has("y")

    @property
    def has_points(self) -> bool:
        return self.has_xy or self.table.has("geometry")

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
    def crs(self) -> str | None:
        """Of `points`, if it is known."""
        if self.given_crs is not None:
            return None if self.is_planar else self.given_crs
        return stated_crs(self.table, "geometry") if self.table.has("geometry") else None

    @property
    def is_on_globe(self) -> bool:
        return self.has_lon_lat or (self.has_points and self.crs is not None)

    @cached_property
    def points(self) -> Floats:
        """Columns come before shapes, unless only the shapes' coordinate system is known."""
        if self.has_xy and (self.given_crs or not self.crs):
            return self.xy()
        return centres(self.table, "geometry")

    def xy(self) -> Floats:
        return np.column_stack([self.table.numbers("x"), self.table.numbers("y")])

    def lon_lat(self) -> Floats:
        table = self.table
        if self.has_lon_lat:
            return np.column_stack([table.numbers("lon", -180, 180), table.numbers("lat", -90, 90)])
        points = to_lon_lat(self.points, self.crs or "4326", table.source)
        if self.crs is None:
            table.note("the coordinates are taken for longitude and latitude. If they are not, state `crs`.")
        elif points is not self.points:
            table.note("the coordinates are reprojected, so distances and the cutoff are in kilometres.", warn=False)
        if (np.abs(points) > [180, 90]).any():
            raise InputError(
                f"{table.source}: the coordinates are not longitude and latitude, or not in the system that was "
                f"stated. Give the table's `crs`, such as EPSG:27700, or `{PLANAR}`."
            )
        return points

    def may_be_on_globe(self, is_other_on_globe: bool) -> bool:
        """Shapes that name no coordinate system are judged by their numbers. Columns x and y are never guessed at."""
        if self.is_on_globe or self.is_planar or self.has_xy or not self.has_points:
            return self.is_on_globe
        return not (np.abs(self.points) > [180, 90]).any() if is_other_on_globe else looks_like_degrees(self.points)


def _read(areas: Places, sites: Places, for_travel: bool) -> tuple[Floats | None, Floats | None, bool]:
    both = (areas, sites)
    is_area_on_globe = areas.may_be_on_globe(sites.may_be_on_globe(areas.is_on_globe))
    if is_area_on_globe and sites.may_be_on_globe(True):
        return areas.lon_lat(), sites.lon_lat(), True
    # Beside a table that is on the globe, a plane is shared only by way of columns x and y, or if the scenario says so.
    on_plane = [each.has_xy or (each.has_points and each.crs is None) for each in both]
    area_xy, site_xy = (
        (each.xy() if each.has_xy else each.points) if is_flat else None
        for each, is_flat in zip(both, on_plane, strict=True)
    )
    if not for_travel:
        return area_xy, site_xy, False
    for each, other, is_flat in ((areas, sites, on_plane[1]), (sites, areas, on_plane[0])):
        if each.is_on_globe and is_flat and not all(on_plane):
            raise InputError(
                f"{other.table.source}: its coordinate system is unknown, and {each.table.source} is on the globe. "
                "Give this table's `crs`, such as EPSG:4326 for longitude and latitude."
            )
    is_stated = areas.is_planar or sites.is_planar
    if (
        area_xy is not None
        and site_xy is not None
        and not is_stated
        and looks_like_degrees(np.vstack([area_xy, site_xy]))
    ):
        areas.table.note(
            "x and y look like degrees, but are read as a plane, so the cutoff is in degrees too. For kilometres, give "
            f"both tables `columns: {{lon: x, lat: y}}`. `crs: {PLANAR}` says that they are no degrees."
        )
    return area_xy, site_xy, False


def read_coordinates(areas: Places, sites: Places, for_travel: bool) -> tuple[Floats | None, Floats | None, bool]:
    """Those of the areas and of the sites, and whether they are longitude and latitude.

    Where a travel table gives the distances, they only serve the map, and a gap or a broken shape stops nothing.
    """
    tables = [] if for_travel else [each.table for each in (areas, sites) if each.may_fail_to_map]
    if not tables:
        return _read(areas, sites, for_travel)
    findings, faults = tables[0].findings, Findings()
    try:
        for table in tables:
            table.findings = faults
        coordinates = _read(areas, sites, for_travel)
        faults.raise_any()
    except InputError as error:
        tables[0].note(f"there will be no map. {str(error).splitlines()[0]}")
        return None, None, False
    finally:
        for table in tables:
            table.findings = findings
    return coordinates
