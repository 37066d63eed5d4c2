"""Pairs that a travel table leaves out. They are out of reach, unless the rest of the data suggest otherwise."""

import numpy as np

from metaloc import some_of
from metaloc.files import Table
from metaloc_mcflp.io.scenario.joins.choice import other_ids_advice
from metaloc_mcflp.io.scenario.joins.keys import Key, Known
from metaloc_mcflp.io.scenario.joins.leftovers import Leftovers
from metaloc_mcflp.model.arrays import Floats, Ints
from metaloc_mcflp.model.distances import Trips

#: A table with this share of all pairs was probably meant to have them all.
NEARLY_ALL = 0.75
#: It takes this many different lengths to see where a routing tool stopped, or this many places to see a pattern.
MANY_LENGTHS, SEVERAL_PLACES = 10, 3
#: The longest trip of a tool that searched as far as the cutoff is at least this share of it.
NEAR_CUTOFF = 0.9
#: A spreadsheet cuts a longer table short at this row.
LAST_SHEET_ROW = 2**20


def check_end(table: Table, key: Key) -> Leftovers:
    """Refuse one end of the trips if its unknown places seem to be ours under other ids. Name the places it lacks."""
    left = Leftovers(table, key, "trips")
    if left.report_doubt():
        table.findings.raise_any()
    if left.strangers and 2 * len(left.absent) > len(key.names):
        advice = other_ids_advice(table, [key], key.known)
        left.report_mismatch(advice or "Use the same ids in both tables, or choose the trips with `where`.")
        table.findings.raise_any()
    if left.absent and table:
        table.note(left.absent_text() + " Check that they do not stand under other ids." * bool(left.strangers))
    return left


def note_names(table: Table, keys: tuple[Key, ...]) -> None:
    for key in (key for key in keys if key.is_by_name):
        table.note(f"the {key.names.kind}s are matched by their names.", warn=False)


def _twins(areas: Known, sites: Known) -> tuple[Ints, Ints]:
    """The areas and the sites that have the same id."""
    site = np.array([sites.ids.find(name) for name in areas.ids.ids], np.int64)
    return np.flatnonzero(site >= 0), site[site >= 0]


def _is_listed(trips: Trips, area: Ints, site: Ints, sites: int) -> np.ndarray:
    return np.isin(area * sites + site, trips.area * sites + trips.site)


def _are_same_places(areas: Known, sites: Known, area: Ints, site: Ints, xy: list[Floats | None]) -> np.ndarray:
    """Whether each of these areas and its site are one row of one table, or lie at one point."""
    own = areas.tables[0].source, areas.tables[0].heading("id")
    is_own_table = [np.full(len(each), (each.source, each.heading("id")) == own) for each in sites.tables]
    is_same = np.concatenate(is_own_table)[site]
    if xy[0] is not None and xy[1] is not None:
        is_same |= np.isclose(xy[0][area], xy[1][site], rtol=1e-7, atol=0).all(axis=1)
    return np.asarray(is_same)


def _with_self_trips(table: Table, trips: Trips, areas: Known, sites: Known, xy: list[Floats | None]) -> Trips:
    """QGIS and others write no trip from a place to itself. An equal id alone does not make two places the same."""
    area, site = _twins(areas, sites)
    if not len(area):
        return trips
    twin = np.full(len(areas.ids), -1)
    twin[area] = site
    is_listed = np.isin(area, trips.area[twin[trips.area] == trips.site])
    is_same = _are_same_places(areas, sites, area, site, xy)
    lacks_only_these = not is_listed.any() and len(trips.area) + len(area) == len(areas.ids) * len(sites.ids)
    has_no_positions = xy[0] is None or xy[1] is None
    if lacks_only_these and (table.has("InputID") or (has_no_positions and len(area) >= SEVERAL_PLACES)):
        is_same[:] = True
    is_added = is_same & ~is_listed.any()
    is_pattern = not is_listed.any() and (len(area) >= SEVERAL_PLACES or lacks_only_these)
    is_odd = ~is_listed & ~is_added & (is_same | is_pattern)
    odd, added = (some_of([areas.ids.ids[at] for at in area[mask]]) for mask in (is_odd, is_added))
    if odd:
        table.note(
            f"no trip from the area to the site of the same id ({odd}), so those pairs count as out of reach. "
            "If they are the same place, add the trips."
        )
    if not added:
        return trips
    table.note(f"the table has no trip from a place to itself ({added}), so that travel is taken as 0.")
    lengths = np.append(trips.length, np.zeros(np.count_nonzero(is_added)))
    return Trips(np.append(trips.area, area[is_added]), np.append(trips.site, site[is_added]), lengths)


def _runs_one_way(trips: Trips, areas: Known, sites: Known) -> bool:
    """Whether places that are both areas and sites have each trip in one direction only."""
    area, site = _twins(areas, sites)
    as_site, as_area = np.full(len(areas.ids), -1), np.full(len(sites.ids), -1)
    as_site[area], as_area[site] = site, area
    back_area, back_site = as_area[trips.site], as_site[trips.area]
    is_between = (back_area >= 0) & (back_site >= 0) & (back_area != trips.area)
    if len(area) < SEVERAL_PLACES or np.count_nonzero(is_between) != len(area) * (len(area) - 1) // 2:
        return False
    return not _is_listed(trips, back_area[is_between], back_site[is_between], len(sites.ids)).any()


def _doubt(trips: Trips, areas: Known, sites: Known, cutoff: float | None, is_list: bool) -> str:
    """Why the pairs without a trip may not be out of reach, if there is a reason."""
    pairs, lengths = len(areas.ids) * len(sites.ids), trips.length[np.isfinite(trips.length)]
    if len(lengths) in (0, pairs):
        return ""
    longest = float(lengths.max())
    if _runs_one_way(trips, areas, sites):
        return "But each trip is listed in one direction only. If it holds both ways, add the trips back."
    if cutoff and longest < NEAR_CUTOFF * cutoff and len(np.unique(lengths)) >= MANY_LENGTHS:
        return f"But the longest trip is {longest:g}, and the cutoff is {cutoff:g}. Did the routing tool stop early?"
    if is_list and NEARLY_ALL * pairs <= len(trips.area) < pairs and (cutoff is None or longest > cutoff):
        area = int(np.argmax(np.bincount(trips.area, minlength=len(areas.ids)) < len(sites.ids)))
        site = np.setdiff1d(np.arange(len(sites.ids)), trips.site[trips.area == area])[0]
        example = f"'{areas.ids.ids[area]}' to '{sites.ids.ids[site]}'"
        return f"But nearly all other pairs have a row. Check that none was lost, such as the one from {example}."
    return ""


def warn_of_cut_sheet(table: Table) -> None:
    if table and table.row_numbers[-1] == LAST_SHEET_ROW:
        table.note(f"it ends at row {LAST_SHEET_ROW:,}, where a spreadsheet cuts a longer table short. Is it whole?")


def fill_gaps(
    table: Table, trips: Trips, ends: tuple[Known, Known], xy: list[Floats | None], cutoff: float | None, is_list: bool
) -> Trips:
    """`trips` has an infinite length where the table says that there is no route. The result has only real trips."""
    trips = _with_self_trips(table, trips, *ends, xy)
    routes, pairs = trips.within(None), len(ends[0].ids) * len(ends[1].ids)
    if doubt := _doubt(trips, *ends, cutoff, is_list):
        table.note(f"{pairs - len(routes.area):,} of {pairs:,} pairs have no trip, and count as out of reach. {doubt}")
    return routes
