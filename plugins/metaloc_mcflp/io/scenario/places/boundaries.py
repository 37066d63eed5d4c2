"""A table of boundaries, joined to the areas by id."""

import dataclasses

import numpy as np

from metaloc import InputError, some_of
from metaloc.files import Table
from metaloc_mcflp.io.names import UNKNOWN, Names
from metaloc_mcflp.io.scenario.places.outlines import read_boundaries, united

__all__ = ["joined", "read_boundaries", "require_all"]


def _id_column(table: Table, areas: Names) -> str:
    """Without a column `id` that fits, the one that names most of the areas."""

    def matched(heading: str) -> int:
        return len({areas.find(text) for text in table.peek(heading)} - {UNKNOWN})

    if "id" in table.aliases or (table.has("id") and matched("id")):
        if not matched("id"):
            raise InputError(
                f"{table.source}: no row has an area's id: {areas.unknown(next(iter(table.peek('id')), ''))}"
            )
        return "id"
    geometry = table.heading("geometry")
    headings = [each for each in table.header if each and each != geometry and table.header.count(each) == 1]
    best = max(headings, key=matched, default=None)
    if best is None or matched(best) < min(len(areas), len(table)) / 2:
        raise InputError(
            f"{table.source}: no column holds the areas' ids, such as '{areas.ids[0]}'. "
            f"Name yours as in `boundaries: {{file: ..., columns: {{id: {best or '...'}}}}}`."
        )
    table.note(f"the column '{best}' is taken for the areas' ids.", warn=False)
    return best


def joined(table: Table, areas: Names) -> Table:
    """The table with one row for each area, in their order. The parts of an area that has several rows become one."""
    column, geometry = _id_column(table, areas), table.index("geometry")
    owners = np.array([areas.find(text) for text in table.texts(column)], np.int64)
    table.leave_out(owners == UNKNOWN, "as outlines of other areas", column, warn=False)
    own_rows: list[list[int]] = [[] for _ in areas.ids]
    for row, area in enumerate(owners[owners != UNKNOWN].tolist()):
        own_rows[area].append(row)
    rows = [list(table.rows[each[0]]) if each else [""] * len(table.header) for each in own_rows]
    if in_parts := [area for area, each in enumerate(own_rows) if len(each) > 1]:
        for area, cell in zip(in_parts, united(table, [own_rows[area] for area in in_parts]), strict=True):
            rows[area][geometry] = cell
    table.used[geometry] = "geometry"
    numbers = [table.row_numbers[each[0]] if each else 0 for each in own_rows]
    return dataclasses.replace(table, rows=rows, row_numbers=numbers)


def require_all(outlines: Table, areas: Names) -> None:
    """For outlines that are the areas' only positions."""
    if absent := [name for name, number in zip(areas.ids, outlines.row_numbers, strict=True) if not number]:
        raise InputError(
            f"{outlines.source}: no outline for {some_of(absent)}. Add them, or give the areas the columns lat and lon."
        )
