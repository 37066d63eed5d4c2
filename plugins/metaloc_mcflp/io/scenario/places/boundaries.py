"""A table of boundaries, joined to the areas by id."""

import dataclasses

import numpy as np
from numpy.typing import NDArray

from metaloc import InputError, some_of
from metaloc.files import Document, Table
from metaloc_mcflp.io.names import UNKNOWN, Names
from metaloc_mcflp.io.scenario.joins.choice import find_key, is_counter
from metaloc_mcflp.io.scenario.joins.keys import Known
from metaloc_mcflp.io.scenario.joins.leftovers import Leftovers
from metaloc_mcflp.io.scenario.places.outlines import united


def _note_parts(table: Table, areas: Names, parts: dict[int, list[int]], geometry: int) -> None:
    """An area may be in several parts. But ids may also repeat from one council or year to the next."""
    differing = [
        f"'{heading}'"
        for at, heading in enumerate(table.header)
        if at != geometry and not is_counter(heading)
        if any(len({table.rows[row][at] for row in rows}) > 1 for rows in parts.values())
    ]
    note = f"{some_of([areas.ids[area] for area in parts])}: several rows are united into one outline."
    if differing:
        note += (
            f" They differ in {some_of(differing)}. If they are not parts of one area, choose the rows with `where`."
        )
    table.note(note, warn=bool(differing))


def joined(table: Table, areas: Known, written: Document, gives_positions: bool) -> Table:
    """The table with one row for each area, in their order. The parts of an area that has several rows become one."""
    geometry = table.index("geometry")
    left = Leftovers(table, find_key(table, "id", areas, written, [geometry]), "outline")
    if table and not left.key.covered and not left.doubt:
        raise InputError(f"{table.source}: no row has an area's id: {areas.ids.unknown(left.key.texts[0])}")
    if left.doubt and left.slip and left.key.covered and not gives_positions:
        table.note(left.doubt[1])  # only the map suffers
    elif left.report_doubt():
        table.findings.raise_any()
    owners = left.key.places[left.key.places != UNKNOWN]
    left.leave_out_strangers()
    own_rows: list[list[int]] = [[] for _ in areas.ids.ids]
    for row, area in enumerate(owners.tolist()):
        own_rows[area].append(row)
    rows = [list(table.rows[each[0]]) if each else [""] * len(table.header) for each in own_rows]
    if parts := {area: each for area, each in enumerate(own_rows) if len(each) > 1}:
        _note_parts(table, areas.ids, parts, geometry)
        for area, cell in zip(parts, united(table, list(parts.values()), written.at("crs").data), strict=True):
            rows[area][geometry] = cell
    table.used[geometry] = "geometry"
    numbers = [table.row_numbers[each[0]] if each else 0 for each in own_rows]
    return dataclasses.replace(table, rows=rows, row_numbers=numbers)


def require_all(outlines: Table, areas: Names, is_idle: NDArray[np.bool_]) -> None:
    """For outlines that are the areas' only positions. An area without demand needs none."""
    if absent := [areas.ids[area] for area in np.flatnonzero(~is_idle).tolist() if not outlines.row_numbers[area]]:
        raise InputError(
            f"{outlines.source}: no outline for {some_of(absent)}. Add them, or give the areas the columns lat and "
            "lon. If they lie outside your region, name this file under `areas`, and the larger table under `demand`."
        )
