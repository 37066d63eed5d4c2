"""A travel table with one kind of place down its side and the other across its header."""

import numpy as np

from metaloc import InputError, some_of
from metaloc.files import Table
from metaloc_mcflp.io.names import UNKNOWN, Names, report_repeats
from metaloc_mcflp.io.scenario.sources import is_row_count
from metaloc_mcflp.io.scenario.travel.ends import End, resolve
from metaloc_mcflp.io.scenario.travel.pairs import mapping_advice
from metaloc_mcflp.model.arrays import Ints
from metaloc_mcflp.model.distances import Trips

#: The ids stand in one of this many first columns, beside an index or names.
SIDE_WITHIN = 4


def _side_column(table: Table, areas: Names, sites: Names) -> int:
    """Of the columns before the first id of the header, the one with most ids. An unnamed index loses a tie."""
    for kind in ("site", "area"):
        if table.has(kind):
            return table.index(kind)
    leading = [0]
    for position, heading in enumerate(table.header[1:SIDE_WITHIN], 1):
        if areas.heads(heading) or sites.heads(heading):
            break
        if not heading.replace(".", "").isdecimal():  # a number heads a place beyond the scenario
            leading.append(position)

    def fit(position: int) -> tuple[int, bool]:
        texts = set(table.peek(position))
        if position and len(texts) < len(table):
            return 0, False
        return max(End("", list(texts)).covered(names) for names in (areas, sites)), bool(table.header[position])

    best = max(leading, key=fit)
    # Whole minutes can look like ids, so only an index or a column that names nothing gives way.
    is_index = is_row_count(table.peek(0))
    return best if fit(0)[0] == 0 or (is_index and fit(best)[0] >= min(len(table), len(areas), len(sites))) else 0


def _cells(table: Table, rows: Ints, columns: dict[int, int]) -> tuple[Ints, Ints, np.ndarray]:
    """Row, column and time of each cell that has a time. `columns` gives the index behind each position."""
    parts = [(rows[:0], rows[:0], np.zeros(0))]
    for position, index in columns.items():
        times = table.numbers(position, 0, blank=np.inf, infinite=np.inf)
        given = np.isfinite(times)
        parts.append((rows[given], np.full(given.sum(), index), times[given]))
    down, across, times = map(np.concatenate, zip(*parts, strict=True))
    return down, across, times


def _is_symmetric(table: Table, side: End, top: End, positions: list[int], sites: Names) -> bool:
    """Whether each site's row reads like its column."""
    places = Names("place", side.texts)
    rows = top.find_in(places).tolist()
    pairs = [(row, position) for row, position in zip(rows, positions, strict=True) if row != UNKNOWN]
    grid = np.array([np.array(table.peek(position), object)[[row for row, _ in pairs]] for _, position in pairs])
    is_site = np.array([sites.has(side.texts[row]) for row, _ in pairs], bool)
    return not pairs or bool((grid == grid.T)[is_site].all())


def _are_sites_down(table: Table, side: End, top: End, positions: list[int], areas: Names, sites: Names) -> bool:
    if table.has("site") or table.has("area"):
        return table.has("site")
    areas_down, sites_down = side.covered(areas) + top.covered(sites), side.covered(sites) + top.covered(areas)
    if areas_down == sites_down and not _is_symmetric(table, side, top, positions, sites):
        table.note(
            "the ids fit both ways and the matrix is not symmetric. Areas are taken to run down the side. "
            "State the direction with `rows: areas` or `rows: sites`."
        )
    return sites_down > areas_down


def read_matrix(table: Table, areas: Names, sites: Names, rows: str | None, doubted: set[str]) -> Trips:
    """`rows` is what the scenario says of the direction."""
    corner = _side_column(table, areas, sites)
    positions = [at for at, heading in enumerate(table.header) if at != corner and heading and at not in table.used]
    top = End("header", [table.header[at] for at in positions], is_header=True)
    if not (top.covered(areas) or top.covered(sites)):
        raise InputError(
            f"{table.source}, row {table.header_row}: expected the columns area, site and time, or a column for each "
            f"site, such as '{sites.ids[0]}'. {mapping_advice(table)}"
        )
    side = End(f"column '{table.heading(corner)}'", table.texts(corner))
    is_turned = rows == "sites" if rows else _are_sites_down(table, side, top, positions, areas, sites)
    down, across = (sites, areas) if is_turned else (areas, sites)
    for row in (row for row, text in enumerate(side.texts) if not text):
        table.report(row, corner, down.unknown(""))
    found_down, found_across = resolve(table, side, down, doubted), resolve(table, top, across, doubted)
    if unused := [repr(text) for text, index in zip(top.texts, found_across, strict=True) if index == UNKNOWN]:
        table.note(f"the columns {some_of(unused)} are unused, since the scenario has no such {across.kind}.")
    columns = {at: int(index) for at, index in zip(positions, found_across, strict=True) if index != UNKNOWN}
    for index in np.flatnonzero(np.bincount(list(columns.values())) > 1):
        table.findings.add(
            f"{table.source}, header", f"the {across.kind} '{across.ids[index]}' stands twice. Keep one."
        )
    table.leave_out(found_down == UNKNOWN, f"as unused, since the scenario has no such {down.kind}", corner)
    found_down = found_down[found_down != UNKNOWN]
    report_repeats(table, corner, [(index,) for index in found_down.tolist()])
    first, second, times = _cells(table, found_down, columns)
    table.used |= {corner: down.kind} | dict.fromkeys(columns, across.kind)
    return Trips(second, first, times) if is_turned else Trips(first, second, times)
