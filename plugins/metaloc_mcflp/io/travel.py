"""From coordinates or a travel table to attractiveness."""

import numpy as np

from metaloc import InputError
from metaloc.files import Document, Table
from metaloc_mcflp.io.names import UNKNOWN, Names, report_repeats
from metaloc_mcflp.io.scenario_schema import Attraction
from metaloc_mcflp.model.arrays import Floats

EARTH_RADIUS_KM = 6371.0088


def read_coordinates(table: Table, geographic: bool) -> Floats | None:
    """x and y, or longitude and latitude."""
    if geographic:
        return np.column_stack([table.numbers("lon", -180, 180), table.numbers("lat", -90, 90)])
    return np.column_stack([table.numbers("x"), table.numbers("y")]) if table.has("x") and table.has("y") else None


def distances(areas: Floats, sites: Floats, geographic: bool) -> Floats:
    """Straight lines, or great circles in kilometres."""
    if not geographic:
        return np.asarray(np.hypot(areas[:, :1] - sites[:, 0], areas[:, 1:] - sites[:, 1]))
    (area_lon, area_lat), (site_lon, site_lat) = np.radians(areas).T[:, :, None], np.radians(sites).T
    across = np.cos(area_lat) * np.cos(site_lat) * np.sin((area_lon - site_lon) / 2) ** 2
    haversine = np.sin((area_lat - site_lat) / 2) ** 2 + across
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1))))


def read_travel(table: Table, areas: Names, sites: Names) -> Floats:
    """areas × sites, inf where a pair is missing. The table is long, or a matrix either way round."""
    if table.has("time") or (table.has("area") and table.has("site")):
        times = np.full((len(areas), len(sites)), np.inf)
        area, site = areas.column(table, "area"), sites.column(table, "site")
        report_repeats(table, "site", list(zip(area.tolist(), site.tolist(), strict=True)))
        times[area, site] = table.numbers("time", 0, blank=np.inf)
        return times

    def matches(names: Names) -> int:
        return sum(names.find(header) != UNKNOWN for header in table.header[1:])

    if table.has("site") or matches(areas) > matches(sites):
        return _read_matrix(table, sites, areas).T
    return _read_matrix(table, areas, sites)


def _read_matrix(table: Table, down: Names, across: Names) -> Floats:
    if all(across.find(header) == UNKNOWN for header in table.header):
        raise InputError(f"{table.source}: expected the columns area, site and time, or one column for each site.")
    corner = table.header[table.index(down.kind)] if table.has(down.kind) else table.header[0]
    rows = down.column(table, corner)
    report_repeats(table, corner, [(row,) for row in rows.tolist()])
    times = np.full((len(down), len(across)), np.inf)
    for header in table.header:
        if header not in (corner, ""):
            if (column := across.find(header)) == UNKNOWN:
                table.findings.add(f"{table.source}, header", across.unknown(header))
            else:
                times[rows, column] = table.numbers(header, 0, blank=np.inf)
    return times


def attractiveness(times: Floats, attraction: Attraction, written: Document) -> Floats:
    needed = "cutoff" if attraction.form == "step" else "eta"
    if getattr(attraction, needed) is None:
        raise written.at(needed).error(f"the form '{attraction.form}' needs this key. Add it.")
    # The allowance keeps a pair that is exactly at the cutoff, whatever rounding did to its distance.
    within = np.isfinite(times) & (times <= (np.inf if attraction.cutoff is None else attraction.cutoff * (1 + 1e-12)))
    reached, eta = np.where(within, times, 0.0), attraction.eta or 0.0
    if attraction.form == "exponential":
        return np.asarray(within * np.exp(-eta * reached))
    return np.asarray(within * np.maximum(reached, 1.0) ** -(eta if attraction.form == "power" else 0.0))
