"""A travel table, in either form."""

import functools

import numpy as np

from metaloc.files import Document, Table, is_missing
from metaloc_mcflp.io.scenario.joins.keys import Known
from metaloc_mcflp.io.scenario.schema import TravelSource
from metaloc_mcflp.io.scenario.sources import Sources
from metaloc_mcflp.io.scenario.spans import keep_where
from metaloc_mcflp.io.scenario.travel import gaps, pairs
from metaloc_mcflp.io.scenario.travel.matrix import read_matrix
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.model.distances import Trips


def _is_headed_by_a_trip(table: Table, ends: tuple[Known, Known]) -> bool:
    """In a list under unknown headings, the first trip can pass for the header of a matrix, since it names a site."""
    if table.header_row < 2 or not table:
        return False
    pairs_of_cells = list(zip(table.header, table.rows[0], strict=True))[1:]
    return any(
        known.ids.has(heading) and known.ids.has(cell) and any(map(str.isalpha, cell)) and not is_missing(cell)
        for heading, cell in pairs_of_cells
        for known in ends
    )


def read_travel(
    sources: Sources,
    source: TravelSource,
    written: Document,
    ends: tuple[Known, Known],
    xy: list[Floats | None],
    cutoff: float | None,
) -> tuple[Table, Trips]:
    """`ends` are the areas and the sites, and `xy` their positions."""
    areas, sites = (each.ids for each in ends)
    read = functools.partial(
        sources.read,
        written=written,
        columns=("area", "site", "time"),
        others=pairs.HEADINGS,
        numeric=pairs.TIME_HEADINGS,
        is_label=functools.cache(lambda text: sites.heads(text) or areas.heads(text)),
        is_id=lambda text: areas.has(text) or sites.has(text),
        least_names=2,
    )
    table = read(source)
    if source.header is None and _is_headed_by_a_trip(table, ends):
        sources.tables.pop()
        table = read(source.model_copy(update={"header": table.header_row - 1}))
    gaps.warn_of_cut_sheet(table)
    is_list = pairs.is_list(keep_where(table, source.where, written.at("where")))
    if is_list and source.rows:
        raise written.at("rows").error("this table is a list, and `rows` is for a matrix. Leave it out.")
    if is_list:
        trips = pairs.read_list(table, ends, source.no_route or [], written)
    else:
        trips = read_matrix(table, ends, source.rows, source.no_route or [], written)
    if not np.isfinite(trips.length).any():
        table.findings.add(table.source, "no travel times, so no site reaches anyone. Fill in the table.")
    return table, gaps.fill_gaps(table, trips, ends, xy, cutoff, is_list)
