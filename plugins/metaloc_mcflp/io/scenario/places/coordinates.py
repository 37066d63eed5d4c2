"""Where the areas and the sites lie, in one coordinate system for both."""

import numpy as np

from metaloc import Findings, InputError
from metaloc_mcflp.io.scenario.places import slips
from metaloc_mcflp.io.scenario.places.positions import PLANAR, Places, looks_like_degrees
from metaloc_mcflp.io.scenario.places.region import Region
from metaloc_mcflp.io.scenario.places.slips import Reading
from metaloc_mcflp.model.arrays import Floats

#: Those of the areas and of the sites, and whether they are longitude and latitude.
Coordinates = tuple[Floats | None, Floats | None, bool]


def _on_globe(places: Places) -> Reading:
    reading = Reading(places, geographic=True)
    if not places.has_lon_lat and places.crs is None:
        places.table.note("the coordinates are taken for longitude and latitude. If they are not, state `crs`.")
    elif not np.allclose(reading.points % 360, reading.written % 360, rtol=0, atol=0.01, equal_nan=True):
        places.table.note("the coordinates are reprojected, so distances and the cutoff are in kilometres.", warn=False)
    slips.check_range(reading)
    return reading


def _on_plane(areas: Places, sites: Places, for_travel: bool) -> tuple[Reading | None, Reading | None]:
    # Beside a table that is on the globe, a plane is shared only by way of columns x and y, or if the scenario says so.
    first, second = (
        Reading(each, geographic=False) if each.has_xy or (each.has_points and each.crs is None) else None
        for each in (areas, sites)
    )
    if not for_travel:
        return first, second
    for each, own, other in ((areas, first, second), (sites, second, first)):
        if each.is_on_globe and other and not own:
            raise InputError(
                f"{other.places.table.source}: its coordinate system is unknown, and {each.table.source} is on the "
                "globe. Give this table's `crs`, such as EPSG:4326 for longitude and latitude."
            )
    is_stated = areas.is_planar or sites.is_planar
    if first and second and not is_stated and looks_like_degrees(np.vstack([first.points, second.points])):
        areas.table.note(
            "x and y look like degrees, but are read as a plane, so the cutoff is in degrees too. For kilometres, give "
            f"both tables `columns: {{lon: x, lat: y}}`. `crs: {PLANAR}` says that they are no degrees."
        )
    return first, second


def _read(areas: Places, sites: Places, for_travel: bool) -> Coordinates:
    geographic = areas.may_be_on_globe(sites.may_be_on_globe(areas.is_on_globe)) and sites.may_be_on_globe(True)
    first, second = (_on_globe(areas), _on_globe(sites)) if geographic else _on_plane(areas, sites, for_travel)
    is_sound = not (areas.table.findings.messages or sites.table.findings.messages)
    if first and second and is_sound and slips.check_axes(first, second, for_travel):
        region = (second if first.is_origin.all() else first).region()
        for reading in (first, second):
            slips.name_strays(reading, region)
    return None if first is None else first.points, None if second is None else second.points, geographic


def _read_for_the_map(areas: Places, sites: Places) -> Coordinates:
    """A gap or a broken shape stops nothing."""
    tables = [each.table for each in (areas, sites) if each.may_fail_to_map]
    if not tables:
        return _read(areas, sites, for_travel=False)
    findings, faults = tables[0].findings, Findings()
    try:
        for table in tables:
            table.findings = faults
        coordinates = _read(areas, sites, for_travel=False)
        faults.raise_any()
    except InputError as error:
        tables[0].note(f"there will be no map. {str(error).splitlines()[0]}")
        return None, None, False
    finally:
        for table in tables:
            table.findings = findings
    return coordinates


def read_coordinates(areas: Places, sites: Places, for_travel: bool) -> Coordinates:
    """Without `for_travel`, a travel table gives the distances, and the coordinates only serve the map."""
    is_gap = areas.needless_gaps()
    located = areas.only(~is_gap) if is_gap.any() else areas
    area_xy, site_xy, geographic = _read(located, sites, True) if for_travel else _read_for_the_map(located, sites)
    if area_xy is None or not is_gap.any():
        return area_xy, site_xy, geographic
    areas.table.note(
        f"no position for {areas.named(is_gap)}, where there is no demand either. "
        "The map puts such an area in the middle of the others.",
        warn=False,
    )
    filled = np.tile(Region(np.nan_to_num(area_xy), geographic).middle, (len(is_gap), 1))
    filled[~is_gap] = area_xy
    return filled, site_xy, geographic
