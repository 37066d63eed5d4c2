"""Positions that cannot be right: swapped axes, failed geocodes, and numbers of another coordinate system."""

import json
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from metaloc import InputError
from metaloc.files import shapes
from metaloc_mcflp.io.scenario.places.positions import PLANAR, Places, is_off_globe
from metaloc_mcflp.io.scenario.places.region import Region
from metaloc_mcflp.model.arrays import Floats

SWAPPED_SHAPES = "the two axes of its shapes are swapped, so they are read the other way round."


def _is_most(is_one: NDArray[np.bool_]) -> bool:
    return bool(2 * is_one.sum() > len(is_one))


@dataclass
class Reading:
    """One table's positions, as they are written and in the system of the scenario."""

    places: Places
    geographic: bool

    def __post_init__(self) -> None:
        self.columns = self.places.columns(self.geographic)
        self.written = self.places.as_written(self.geographic)
        self.points = self.places.placed(self.written, self.geographic)
        self.is_origin = ~self.written.any(axis=1)

    @cached_property
    def turned(self) -> Floats:
        """What the points would be with the axes swapped. NaN where that is nowhere on the globe."""
        points = self.places.placed(self.written[:, ::-1], self.geographic)
        return np.where(is_off_globe(points)[:, None], np.nan, points) if self.geographic else points

    @property
    def are_shapes(self) -> bool:
        return self.columns == ("geometry",)

    def region(self) -> Region:
        return Region(self.points if self.is_origin.all() else self.points[~self.is_origin], self.geographic)

    def trust(self) -> int:
        """Polygons come from GIS tools, and the columns lon and lat say which is which. Other points say nothing."""
        import shapely

        if self.are_shapes:
            return 2 * bool(shapely.area(shapes(self.places.table, "geometry", crs=self.places.given_crs)).any())
        return int(self.columns == ("lon", "lat"))

    def how_to_swap(self) -> str:
        if self.are_shapes:
            return "swap its X and Y in a GIS tool"
        second, first = (json.dumps(self.places.table.heading(each), ensure_ascii=False) for each in self.columns)
        return f"give it `columns: {{{self.columns[0]}: {first}, {self.columns[1]}: {second}}}`"

    def swap(self) -> None:
        self.written, self.points, self.turned = self.written[:, ::-1], self.turned, self.points
        self.places.table.note(SWAPPED_SHAPES)


def check_range(reading: Reading) -> None:
    """Positions on the globe must be longitude and latitude by now."""
    table, is_off = reading.places.table, is_off_globe(reading.points)
    if not is_off.any():
        return
    fits_turned = ~np.isnan(reading.turned[:, 0])
    if _is_most(is_off[~reading.is_origin]) and fits_turned.all():
        if reading.are_shapes:
            reading.swap()
        else:
            fault = f"no latitude lies beyond 90. If the two coordinates are swapped, {reading.how_to_swap()}."
            table.report(int(is_off.argmax()), reading.columns[1], fault)
    elif _is_most(is_off) and reading.columns != ("lon", "lat"):
        raise InputError(
            f"{table.source}: the coordinates are not longitude and latitude, or not in the system that was "
            f"stated. Give the table's `crs`, such as EPSG:27700, or `{PLANAR}`."
        )
    else:
        for row in map(int, np.flatnonzero(is_off)):
            cause = "Are the two swapped?" if fits_turned[row] else "Is it in another system than the other rows?"
            position = ", ".join(f"{value:.10g}" for value in reading.written[row])
            column = reading.columns[0 if abs(reading.points[row, 0]) > 180 else -1]
            table.report(row, column, f"{position} lies nowhere on the globe. {cause} Correct it.")


def _is_swapped(suspect: Reading, other: Reading) -> bool:
    region, is_given = other.region(), ~suspect.is_origin
    is_apart = _is_most(region.is_apart(suspect.points[is_given]))
    if not is_apart or not suspect.region().is_apart(region.middle[None]).all():
        return False
    turned = suspect.turned[is_given]
    if not np.isfinite(turned).all():
        return False
    return _is_most(region.is_near(turned)) or bool(Region(turned, suspect.geographic).is_near(region.middle[None])[0])


def check_axes(areas: Reading, sites: Reading, for_travel: bool) -> bool:
    """Two tables that lie together only if one is turned. Returns whether they can now be compared."""
    if areas.is_origin.all() or sites.is_origin.all() or not sites.region().is_apart(areas.region().middle[None])[0]:
        return True
    first, second = (areas, sites) if areas.trust() < sites.trust() else (sites, areas)
    for suspect, other in ((first, second), (second, first)):
        if not _is_swapped(suspect, other):  # in a projected system, only one of the two can be turned to fit
            continue
        table, source = suspect.places.table, other.places.table.source
        x, y = other.region().middle
        middle = f"latitude {y:.2f}, longitude {x:.2f}" if other.geographic else f"x {x:.0f}, y {y:.0f}"
        evidence = f"only with its axes swapped does it lie near {source}, which is at {middle}"
        otherwise = f"If that is the wrong place, {source} is the one that is swapped: {other.how_to_swap()}."
        if suspect.are_shapes:
            suspect.swap()
            table.note(f"{evidence}. {otherwise}")
            return True
        fault = f"{evidence}. To read it so, {suspect.how_to_swap()}. {otherwise}"
        if for_travel:
            raise InputError(f"{table.source}: {fault}")
        table.note(fault)
        return False
    return True


def name_strays(reading: Reading, region: Region) -> None:
    """Warn of the places that lie far from the region, each under its likely cause."""
    places, is_apart = reading.places, region.is_apart(reading.points)
    if not is_apart.any():
        return
    is_failed = is_apart & reading.is_origin
    is_swapped = is_apart & ~is_failed & region.is_near(reading.turned) & ~region.is_near(reading.points)
    is_astray = region.is_astray(reading.points) & ~is_failed & ~is_swapped
    if is_failed.any():
        places.table.note(
            f"the position of {places.named(is_failed)} is 0, 0, which is what a failed geocode gives. "
            "Look it up again, or remove the row."
        )
    # In a large region near the diagonal, a few places have their mirror image nearer to the middle by chance.
    if (is_swapped := is_swapped & (region.distances(reading.points) > 10 * region.radius)).any():
        places.table.note(f"the two coordinates of {places.named(is_swapped)} seem to be swapped. Correct them.")
    if is_astray.any():
        distance = f"{region.distances(reading.points[is_astray]).min():,.0f}{' km' if region.geographic else ''}"
        places.table.note(
            f"the position of {places.named(is_astray)} is {distance} or more from the middle of the areas. "
            "Look for a lost sign, or for numbers in another coordinate system."
        )
