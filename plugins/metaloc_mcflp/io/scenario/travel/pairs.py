"""A travel table with a row for each trip, under our headings or those of a routing tool."""

import array
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from metaloc import InputError, some_of
from metaloc.files import Table, fold
from metaloc_mcflp.io.names import UNKNOWN, Names
from metaloc_mcflp.io.scenario.travel.ends import End, resolve
from metaloc_mcflp.model.arrays import Ints
from metaloc_mcflp.model.distances import Trips

#: In turn: ArcGIS by name, r5py and r5r, QNEAT3, ArcGIS by number, QGIS, and plain words.
PAIRS = [
    ("OriginName", "DestinationName"),
    ("from_id", "to_id"),
    ("fromId", "toId"),
    ("origin_id", "destination_id"),
    ("OriginID", "DestinationID"),
    ("OriginOID", "DestinationOID"),
    ("OriginID", "Destinatio"),  # as a Shapefile cuts it short
    ("InputID", "TargetID"),
    ("origin", "destination"),
    ("from", "to"),
    ("source", "target"),
]
#: The first of these that fits a heading holds the travel. Times come before distances.
TIMES = (
    r"travel_?time(_p0?50)?",
    r"total_(\w*time|minutes|seconds|hours)|total_(trav|travel|minu)",
    r"total_cost",
    r"travel_?time_\w+|duration\w*|minutes|seconds|time_\w+",
    r"total_(kilomet\w*|met\w+|miles|distance|length)|distance\w*|dist_\w+|cost",
)
_USUAL_TIMES = ("travel_time", "travel_time_p50", "total_cost", "Total_TravelTime", "Total_Minutes", "Distance")
HEADINGS = ("area", "site", "time", *(name for pair in PAIRS for name in pair), *_USUAL_TIMES)
TIME_HEADINGS = ("time", *_USUAL_TIMES)
#: ArcGIS calls a trip "origin - destination", and numbers the places by its own count.
_JOINED, _JOINT = "Name", " - "


class _Reading(NamedTuple):
    """One way to read the ends of the trips: each end's texts and each row's position among them."""

    columns: tuple[str, str]
    ends: tuple[End, End]
    codes: tuple[Ints, Ints]
    names: tuple[Names, Names]

    def covered(self) -> int:
        return sum(end.covered(names) for end, names in zip(self.ends, self.names, strict=True))

    def covers_most(self) -> bool:
        return all(2 * end.covered(names) > len(names) for end, names in zip(self.ends, self.names, strict=True))

    def has_strangers(self) -> bool:
        return any(UNKNOWN in end.find_in(names) for end, names in zip(self.ends, self.names, strict=True))

    def turned(self) -> "_Reading":
        return _Reading(self.columns[::-1], self.ends[::-1], self.codes[::-1], self.names)


def _pairs(table: Table) -> list[tuple[str, str]]:
    pairs = [("area" if table.has("area") else start, "site" if table.has("site") else end) for start, end in PAIRS]
    return [
        pair for pair in dict.fromkeys(pairs) if all(map(table.has, pair)) and len(set(map(table.index, pair))) == 2
    ]


def is_list(table: Table) -> bool:
    return bool(_pairs(table))


def _from_columns(table: Table, pair: tuple[str, str], names: tuple[Names, Names]) -> _Reading:
    (starts, start_codes), (ends, end_codes) = map(table.coded, pair)
    places = [f"column '{table.heading(column)}'" for column in pair]
    return _Reading(pair, (End(places[0], starts), End(places[1], ends)), (start_codes, end_codes), names)


def _from_joined(table: Table, names: tuple[Names, Names], known: list[Names]) -> _Reading:
    texts: tuple[dict[str, int], dict[str, int]] = ({}, {})
    codes = (array.array("q"), array.array("q"))
    for text in table.texts(_JOINED):
        start, _, end = text.partition(_JOINT)
        if _JOINT in end:  # a name holds the joint itself
            cuts = [(text[: found.start()], text[found.end() :]) for found in re.finditer(_JOINT, text)]
            start, end = max(cuts, key=lambda cut: sum(each.has(part) for part in cut for each in known))
        codes[0].append(texts[0].setdefault(start, len(texts[0])))
        codes[1].append(texts[1].setdefault(end, len(texts[1])))
    ends = End(f"column '{_JOINED}'", list(texts[0])), End(f"column '{_JOINED}'", list(texts[1]))
    return _Reading((_JOINED, _JOINED), ends, (np.asarray(codes[0]), np.asarray(codes[1])), names)


def _readings(table: Table, ids: tuple[Names, Names], shown: tuple[Names, Names]) -> Iterator[_Reading]:
    """The most trustworthy first."""
    pairs = _pairs(table)
    if table.has(_JOINED) and any(map(table.has, ("OriginID", "OriginOID", "Origin ID"))):
        joined = _from_joined(table, ids, [*ids, *shown])
        yield from (joined, joined._replace(names=shown))
    for pair in pairs:
        reading = _from_columns(table, pair, ids)
        yield from (reading, reading._replace(names=shown)) if pair == PAIRS[0] else (reading,)


def _choose(table: Table, ids: tuple[Names, Names], shown: tuple[Names, Names]) -> _Reading:
    """Trips start at the areas, unless the ids fit only the other way round."""
    options, used = [], dict(table.used)
    for reading in _readings(table, ids, shown):
        options.append(reading)
        if reading.has_strangers() and not {"area", "site"} & set(reading.columns):
            options.append(reading.turned())
        if any(option.covers_most() for option in options):  # ArcGIS's own numbers might fit still better, by chance
            break
    best = max(options, key=_Reading.covered)
    table.used = used | {table.index(column): kind for column, kind in zip(best.columns, ("area", "site"), strict=True)}
    return best


def mapping_advice(table: Table) -> str:
    """The `columns` to write, with this table's headings as an example."""
    area, site, time = [*filter(None, table.header), "...", "...", "..."][:3]
    return f"Name them as in `travel: {{file: ..., columns: {{area: {area}, site: {site}, time: {time}}}}}`."


def _time_column(table: Table) -> str:
    if table.has("time"):
        return "time"
    for pattern in TIMES:
        fitting = [heading for heading in table.header if re.fullmatch(pattern, fold(heading))]
        if len(fitting) > 1:
            raise InputError(
                f"{table.source}: choose among {', '.join(fitting)} with `columns: {{time: {fitting[0]}}}`."
            )
        if fitting:
            return fitting[0]
    raise InputError(f"{table.source}: no column 'time'. {mapping_advice(table)}")


def _report_repeats(table: Table, pairs: Ints, column: str) -> None:
    order = np.argsort(pairs, kind="stable")
    for at in np.flatnonzero(np.diff(pairs[order]) == 0):
        fault = f"this trip repeats row {table.row_numbers[order[at]]}. Keep one, or choose the rows with `where`."
        table.report(int(order[at + 1]), column, fault)


def read_list(table: Table, ids: tuple[Names, Names], shown: tuple[Names, Names], doubted: set[str]) -> Trips:
    """`ids` and `shown` hold the areas and the sites, by their ids and by their names."""
    reading, time = _choose(table, ids, shown), _time_column(table)
    if (*reading.columns, time) != ("area", "site", "time"):
        area_column, site_column, time_column = map(table.heading, (*reading.columns, time))
        table.note(f"trips go from areas in '{area_column}' to sites in '{site_column}', and take '{time_column}'.")
    found, strangers = [], dict[str, None]()
    for end, codes, names in zip(reading.ends, reading.codes, reading.names, strict=True):
        indices = resolve(table, end, names, doubted)
        strangers |= {f"{names.kind} '{end.texts[at]}'": None for at in np.flatnonzero(indices == UNKNOWN)}
        found.append(indices[codes])
    for own, (column, end, codes, names) in enumerate(zip(*reading, strict=True)):
        if "" in end.texts:  # beside a place of ours, that is a slip
            for row in np.flatnonzero((codes == end.texts.index("")) & (found[1 - own] != UNKNOWN)):
                table.report(int(row), column, names.unknown(""))
    is_used = (found[0] != UNKNOWN) & (found[1] != UNKNOWN)
    if not is_used.all():
        count = f"{np.count_nonzero(~is_used):,} of {len(table):,} rows"
        table.note(f"{count} are unused, since the scenario has no {some_of(list(strangers))}.")
        table.keep(is_used)
    area, site = found[0][is_used], found[1][is_used]
    _report_repeats(table, area * len(ids[1]) + site, reading.columns[1])
    lengths = table.numbers(time, 0, blank=np.inf, infinite=np.inf)
    table.used[table.index(time)] = "time"
    return Trips(area, site, lengths).within(None)
