"""The tables that list the areas and the sites."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from metaloc import InputError
from metaloc.files import Document, Table
from metaloc_mcflp.io.scenario.advice import entry_with
from metaloc_mcflp.io.scenario.joins.choice import possible_ids
from metaloc_mcflp.io.scenario.joins.keys import is_row_count
from metaloc_mcflp.io.scenario.schema import PlaceSource
from metaloc_mcflp.io.scenario.sources import Sources, use_index_as
from metaloc_mcflp.io.scenario.spans import keep_where

_COORDINATES = ("lat", "lon", "x", "y")
PLACE = ("id", "name", *_COORDINATES, "geometry")
_NUMERIC = (*_COORDINATES, "latitude", "longitude", "demand")


def _require_ids(table: Table, written: Document) -> None:
    use_index_as(table, "id")
    if not table.has("id"):
        headings = list(filter(None, table.header))
        example = next((table.header[at] for at in possible_ids(table)), next(iter(headings), "..."))
        raise InputError(
            f"{table.source}: no column 'id' among {', '.join(headings):.300}. "
            f"Name yours, as in {entry_with(written, columns={'id': example})}."
        )


def refuse_feature_numbers(table: Table, written: Document) -> None:
    """For places that other tables name. GIS programs number features from 1, as a column of true ids may do."""
    ids = table.peek("id")
    if table.header_row or "id" in table.aliases or not is_row_count(ids):
        return
    for at in possible_ids(table):
        others = table.peek(at)
        if others != ids and 2 * len(set(others) & set(ids)) > len(ids):
            options = [entry_with(written, columns={"id": heading}) for heading in (table.header[at], "id")]
            raise InputError(
                f"{table.source}: 'id' may only number the features, and '{table.header[at]}' holds the same numbers "
                f"in another order. Say which the other tables use: {' or '.join(options)}."
            )


def read_places(
    sources: Sources, source: PlaceSource, written: Document, columns: Sequence[str], **hints: Any
) -> tuple[Table, list[str]]:
    """The table, and all the ids that it listed before `where`. `columns` are those beside the id and the position."""
    table = sources.read(source, written, (*PLACE, *columns), numeric=_NUMERIC, **hints)
    _require_ids(table, written)
    listed = list(dict.fromkeys(table.peek("id")))
    return keep_where(table, source.where, written.at("where")), listed


def one_row_each(table: Table) -> Table:
    """For a table of demand with several rows for each area. A column that varies within an area is left empty.

    If a name or a position varies, the rows are not of one area, and the table stays as it is.
    """
    ids = table.peek("id")
    first = {name: row for row, name in reversed(list(enumerate(ids)))}
    if len(first) == len(ids):
        return table
    rows, columns = sorted(first.values()), []
    fixed = {table.index(ours) for ours in PLACE if table.has(ours)}
    for at in range(len(table.header)):
        cells = table.peek(at)
        varies = any(cell != cells[first[name]] for name, cell in zip(ids, cells, strict=True))
        if varies and at in fixed:
            return table
        columns.append(["" if varies else cells[row] for row in rows])
    numbers = [table.row_numbers[row] for row in rows]
    return dataclasses.replace(table, rows=list(map(list, zip(*columns, strict=True))), row_numbers=numbers)
