"""The scenario's travel table, in either form."""

import functools

from metaloc.files import Document, Table
from metaloc_mcflp.io.scenario.joins.keys import Known
from metaloc_mcflp.io.scenario.schema import TravelSource
from metaloc_mcflp.io.scenario.sources import Sources
from metaloc_mcflp.io.scenario.spans import keep_where
from metaloc_mcflp.io.scenario.travel import gaps, pairs
from metaloc_mcflp.io.scenario.travel.matrix import read_matrix
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.model.distances import Trips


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
    table = sources.read(
        source,
        written,
        ("area", "site", "time"),
        pairs.HEADINGS,
        numeric=pairs.TIME_HEADINGS,
        is_label=functools.cache(lambda text: sites.heads(text) or areas.heads(text)),
        is_id=lambda text: areas.has(text) or sites.has(text),
        least_names=2,
    )
    gaps.warn_of_cut_sheet(table)
    is_list = pairs.is_list(keep_where(table, source.where, written.at("where")))
    if is_list and source.rows:
        raise written.at("rows").error("this table is a list, and `rows` is for a matrix. Leave it out.")
    trips = pairs.read_list(table, ends, written) if is_list else read_matrix(table, ends, source.rows, written)
    if not len(trips.within(None).length):
        table.findings.add(table.source, "no travel times, so no site reaches anyone. Fill in the table.")
    return table, gaps.fill_gaps(table, trips, ends, xy, cutoff, is_list)
