"""The tables that list the areas and the sites."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from metaloc import InputError
from metaloc.files import Document, Table, fold
from metaloc_mcflp.io.scenario.advice import entry_with
from metaloc_mcflp.io.scenario.joins.choice import possible_ids
from metaloc_mcflp.io.scenario.joins.keys import is_row_count
from metaloc_mcflp.io.scenario.schema import PlaceSource
from metaloc_mcflp.io.scenario.sources import Sources
from metaloc_mcflp.io.scenario.spans import keep_where

_COORDINATES = ("lat", "lon", "x", "y")
PLACE = ("id", "name", *_COORDINATES, "geometry")
_NUMERIC = (*_COORDINATES, "latitude", "longitude", "demand")


def _refuse_row_numbers(table: Table, column: int, written: Document) -> None:
    """Ask, if this column only counts the rows and another holds the same numbers in another order."""
    numbers = table.peek(column)
    for at in possible_ids(table) if is_row_count(numbers) else ():
        others = table.peek(at)
        if others != numbers and 2 * len(set(others) & set(numbers)) > len(numbers):
            options = [entry_with(written, columns={"id": table.header[each]}) for each in (at, column)]
            raise InputError(
                f"{table.source}: '{table.heading(column)}' may only number the rows, and '{table.header[at]}' holds "
                f"the same numbers in another order. Say which holds the ids: {' or '.join(options)}."
            )


def refuse_feature_numbers(table: Table, written: Document) -> None:
    """For places that other tables name. GIS programs number features from 1, as a column of true ids may do."""
    if not table.header_row and "id" not in table.aliases:
        _refuse_row_numbers(table, table.index("id"), written)


def _has_index_of_ids(table: Table) -> bool:
    """pandas and R write their row labels without a heading. Mere row numbers are no ids if a text could be."""
    if table.header[0] or not all(table.peek(0)):
        return False
    others = (table.peek(at) for at in range(1, len(table.header)) if fold(table.header[at]) != "name")
    return not (
        is_row_count(table.peek(0))
        and any(len(set(texts)) == len(texts) and texts[0][:1].isalpha() for texts in others)
    )


def _require_ids(table: Table, written: Document) -> None:
    if table.has("id"):
        return
    if not _has_index_of_ids(table):
        headings = list(filter(None, table.header))
        example = next((table.header[at] for at in possible_ids(table)), next(iter(headings), "..."))
        raise InputError(
            f"{table.source}: no column 'id' among {', '.join(headings):.300}. "
            f"Name yours, as in {entry_with(written, columns={'id': example})}."
        )
    _refuse_row_numbers(table, 0, written)
    table.header[0] = "id"
    table.note("the first column has no name, and is taken for 'id'.")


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
