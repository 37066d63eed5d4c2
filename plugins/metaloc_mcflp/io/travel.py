"""From coordinates or a travel table to attractiveness."""

import numpy as np

from metaloc import InputError
from metaloc.files import Document, Table
from metaloc_mcflp.io.names import UNKNOWN, Names, report_repeats
from metaloc_mcflp.io.scenario_schema import Attraction
from metaloc_mcflp.model.arrays import Floats, Ints
from metaloc_mcflp.model.distances import Trips
from metaloc_mcflp.model.reach import Reach


def read_coordinates(table: Table, geographic: bool) -> Floats | None:
    """x and y, or longitude and latitude."""
    if geographic:
        return np.column_stack([table.numbers("lon", -180, 180), table.numbers("lat", -90, 90)])
    return np.column_stack([table.numbers("x"), table.numbers("y")]) if table.has("x") and table.has("y") else None


def read_travel(table: Table, areas: Names, sites: Names) -> Trips:
    """The pairs that have a time. The table is long, or a matrix either way round."""
    if table.has("time") or (table.has("area") and table.has("site")):
        area, site = areas.column(table, "area"), sites.column(table, "site")
        report_repeats(table, "site", list(zip(area.tolist(), site.tolist(), strict=True)))
        return Trips(area, site, table.numbers("time", 0, blank=np.inf)).within(None)

    def matches(names: Names) -> int:
        return sum(names.find(header) != UNKNOWN for header in table.header[1:])

    if table.has("site") or matches(areas) > matches(sites):
        site, area, time = _read_matrix(table, sites, areas)
        return Trips(area, site, time)
    return Trips(*_read_matrix(table, areas, sites))


def _read_matrix(table: Table, down: Names, across: Names) -> tuple[Ints, Ints, Floats]:
    """The row, the column and the time of each cell that has one."""
    if all(across.find(header) == UNKNOWN for header in table.header):
        raise InputError(f"{table.source}: expected the columns area, site and time, or one column for each site.")
    corner = table.header[table.index(down.kind)] if table.has(down.kind) else table.header[0]
    rows = down.column(table, corner)
    report_repeats(table, corner, [(row,) for row in rows.tolist()])
    cells = {UNKNOWN: (rows[:0], rows[:0], np.zeros(0))}
    for header in table.header:
        if header not in (corner, ""):
            if (column := across.find(header)) == UNKNOWN:
                table.findings.add(f"{table.source}, header", across.unknown(header))
            else:
                times = table.numbers(header, 0, blank=np.inf)
                given = np.isfinite(times)
                cells[column] = (rows[given], np.full(given.sum(), column), times[given])
    rows, columns, times = map(np.concatenate, zip(*cells.values(), strict=True))
    return rows, columns, times


def check_attraction(attraction: Attraction, written: Document) -> None:
    needed = "cutoff" if attraction.form == "step" else "eta"
    if getattr(attraction, needed) is None:
        raise written.at(needed).error(f"the form '{attraction.form}' needs this key. Add it.")


def attractiveness(trips: Trips, attraction: Attraction, shape: tuple[int, int]) -> Reach:
    trips, eta = trips.within(attraction.cutoff), attraction.eta or 0.0
    if attraction.form == "exponential":
        share = np.exp(-eta * trips.length)
    elif attraction.form == "power":
        share = np.maximum(trips.length, 1.0) ** -eta
    else:
        share = np.ones(len(trips.length))
    return Reach.from_pairs(trips.area, trips.site, share, shape)
