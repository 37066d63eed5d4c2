"""A travel table with one kind of place down its side and the other across its header."""

import numpy as np

from metaloc import InputError, some_of
from metaloc.files import Document, Table
from metaloc_mcflp.io.names import UNKNOWN, Names, report_repeats
from metaloc_mcflp.io.scenario.joins.keys import Key, Known, is_row_count
from metaloc_mcflp.io.scenario.joins.leftovers import Leftovers
from metaloc_mcflp.io.scenario.travel.gaps import check_end, note_names
from metaloc_mcflp.io.scenario.travel.no_route import read_lengths
from metaloc_mcflp.io.scenario.travel.pairs import Ends, mapping_advice
from metaloc_mcflp.model.arrays import Ints
from metaloc_mcflp.model.distances import Trips

#: The ids stand in one of this many first columns, beside an index or names.
SIDE_WITHIN = 4


def _side_column(table: Table, ends: Ends) -> int:
    """Of the columns before the first id of the header, the one with most ids. An unnamed index loses a tie."""
    for kind in ("site", "area"):
        if table.has(kind):
            return table.index(kind)
    leading, (areas, sites) = [0], (each.ids for each in ends)
    for position, heading in enumerate(table.header[1:SIDE_WITHIN], 1):
        if areas.heads(heading) or sites.heads(heading):
            break
        if not heading.replace(".", "").isdecimal():  # a number heads a place beyond the scenario
            leading.append(position)

    def fit(position: int) -> tuple[int, bool]:
        texts = set(table.peek(position))
        if position and len(texts) < len(table):
            return 0, False
        return max(Key.of(table, position, known).covered for known in ends), bool(table.header[position])

    best = max(leading, key=fit)
    # Whole minutes can look like ids, so only an index or a column that names nothing gives way.
    is_index = is_row_count(table.peek(0))
    return best if fit(0)[0] == 0 or (is_index and fit(best)[0] >= min(len(table), len(areas), len(sites))) else 0


def _cells(table: Table, rows: Ints, columns: dict[int, int], no_route: list[float]) -> tuple[Ints, Ints, np.ndarray]:
    """Row, column and time of each cell that is not empty. `columns` gives the index behind each position."""
    parts = [(rows[:0], rows[:0], np.zeros(0))]
    for position, index in columns.items():
        times = read_lengths(table, position, no_route, blank=np.nan)
        given = ~np.isnan(times)
        parts.append((rows[given], np.full(given.sum(), index), times[given]))
    down, across, times = map(np.concatenate, zip(*parts, strict=True))
    return down, across, times


def _is_symmetric(table: Table, side: Key, top: Key, positions: list[int], sites: Names) -> bool:
    """Whether each site's row reads like its column."""
    labels = [side.texts[code] for code in side.codes]
    rows = map(Names("place", labels).find_heading, top.texts)
    pairs = [(row, position) for row, position in zip(rows, positions, strict=True) if row != UNKNOWN]
    grid = np.array([np.array(table.peek(position), object)[[row for row, _ in pairs]] for _, position in pairs])
    is_site = np.array([sites.has(labels[row]) for row, _ in pairs], bool)
    return not pairs or bool((grid == grid.T)[is_site].all())


def _covered(key: Key, known: Known) -> int:
    return key.read_as(known).or_by_name().covered


def _are_sites_down(table: Table, side: Key, top: Key, positions: list[int], ends: Ends) -> bool:
    if table.has("site") or table.has("area"):
        return table.has("site")
    areas_down, sites_down = (_covered(side, down) + _covered(top, across) for down, across in (ends, ends[::-1]))
    if areas_down == sites_down and not _is_symmetric(table, side, top, positions, ends[1].ids):
        table.note(
            "the ids fit both ways and the matrix is not symmetric. Areas are taken to run down the side. "
            "State the direction with `rows: areas` or `rows: sites`."
        )
    return sites_down > areas_down


def _not_a_matrix(table: Table, ends: Ends, written: Document) -> InputError:
    advice = mapping_advice(table, ends, written) or "Use the same ids as in the tables of areas and sites."
    return InputError(
        f"{table.source}, row {table.header_row}: expected the columns area, site and time, or a column for each "
        f"site, such as '{ends[1].ids.ids[0]}'. {advice}"
    )


def read_matrix(table: Table, ends: Ends, rows: str | None, no_route: list[float], written: Document) -> Trips:
    """`rows` is what the scenario says of the direction."""
    corner = _side_column(table, ends)
    positions = [at for at, heading in enumerate(table.header) if at != corner and heading and at not in table.used]
    top = Key.of_header([table.header[at] for at in positions], ends[1])
    if not any(_covered(top, known) for known in ends):
        if any(Leftovers(table, top.read_as(known), "trips").report_doubt() for known in ends[::-1]):
            table.findings.raise_any()
        raise _not_a_matrix(table, ends, written)
    labels, side = table.texts(corner), Key.of(table, corner, ends[0])
    is_turned = rows == "sites" if rows else _are_sites_down(table, side, top, positions, ends)
    down, across = ends[::-1] if is_turned else ends
    side, top = side.read_as(down).or_by_name(), top.read_as(across).or_by_name()
    for row in (row for row, text in enumerate(labels) if not text):
        table.report(row, corner, down.ids.unknown(""))
    note_names(table, (side, top))
    left_down, left_across = check_end(table, side), check_end(table, top)
    if unused := list(map(repr, left_across.strangers)):
        table.note(f"the columns {some_of(unused)} are unused, since the scenario has no such {across.ids.kind}.")
    columns = {at: int(index) for at, index in zip(positions, top.found, strict=True) if index != UNKNOWN}
    for index in np.flatnonzero(np.bincount(list(columns.values())) > 1):
        fault = f"the {across.ids.kind} '{across.ids.ids[index]}' stands twice. Keep one."
        table.findings.add(f"{table.source}, header", fault)
    left_down.leave_out_strangers(warn=True)
    found_down = side.places[side.places != UNKNOWN]
    report_repeats(table, corner, [(index,) for index in found_down.tolist()])
    first, second, times = _cells(table, found_down, columns, no_route)
    table.used |= {corner: down.ids.kind} | dict.fromkeys(columns, across.ids.kind)
    return Trips(second, first, times) if is_turned else Trips(first, second, times)
