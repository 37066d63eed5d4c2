"""A travel table with a row for each trip, under our headings or those of a routing tool."""

import array
import itertools
import re
from collections.abc import Iterator

import numpy as np

from metaloc import InputError, some_of
from metaloc.files import Document, Table, fold
from metaloc_mcflp.io.names import UNKNOWN, Names
from metaloc_mcflp.io.scenario.advice import entry_with
from metaloc_mcflp.io.scenario.joins.choice import Join, Trust, choose, is_counter
from metaloc_mcflp.io.scenario.joins.keys import Key, Known
from metaloc_mcflp.io.scenario.joins.repeats import telling_columns
from metaloc_mcflp.io.scenario.travel.gaps import check_end, note_names
from metaloc_mcflp.io.scenario.travel.no_route import read_lengths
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
#: ArcGIS numbers the places as it loads them. Other tools write the user's ids under the same headings.
_NUMBERED = ("OriginID", "DestinationID", "Destinatio")
#: The advice looks for the places in this many first columns.
MOST_SEARCHED = 20

Ends = tuple[Known, Known]


def _pairs(table: Table) -> list[tuple[str, str]]:
    pairs = [("area" if table.has("area") else start, "site" if table.has("site") else end) for start, end in PAIRS]
    if table.has("OriginOID") or table.has("DestinationOID"):  # each end may go by its own kind of number
        starts, ends = (
            (["area"] if table.has("area") else ["OriginID", "OriginOID"]),
            ["DestinationID", "DestinationOID"],
        )
        pairs += itertools.product(starts, ["site"] if table.has("site") else ends)
    return [
        pair for pair in dict.fromkeys(pairs) if all(map(table.has, pair)) and len(set(map(table.index, pair))) == 2
    ]


def is_list(table: Table) -> bool:
    return bool(_pairs(table))


def _from_joined(table: Table, ends: Ends) -> tuple[Key, Key]:
    known: list[Names] = [names for each in ends for names in (each.ids, each.by_name)]
    texts: tuple[dict[str, int], dict[str, int]] = ({}, {})
    codes = (array.array("q"), array.array("q"))
    for text in table.peek(_JOINED):
        start, _, end = text.partition(_JOINT)
        if _JOINT in end:  # a name holds the joint itself
            cuts = [(text[: found.start()], text[found.end() :]) for found in re.finditer(_JOINT, text)]
            start, end = max(cuts, key=lambda cut: sum(each.has(part) for part in cut for each in known))
        codes[0].append(texts[0].setdefault(start, len(texts[0])))
        codes[1].append(texts[1].setdefault(end, len(texts[1])))
    start_key, end_key = (Key(table.index(_JOINED), list(texts[at]), np.asarray(codes[at]), ends[at]) for at in (0, 1))
    return start_key, end_key


def _directed(start: Key, end: Key, trust: Trust, may_turn: bool = True) -> Join:
    """Trips start at the areas, unless the ids fit only the other way round."""
    ahead = Join((start.or_by_name(), end.or_by_name()), trust)
    if not may_turn or not any(UNKNOWN in key.found for key in ahead.keys):
        return ahead
    turned = Join((end.read_as(start.known).or_by_name(), start.read_as(end.known).or_by_name()), trust)
    return turned if turned.covered > ahead.covered else ahead


def _joins(table: Table, ends: Ends) -> Iterator[Join]:
    """The most trustworthy first."""
    is_stated = table.has("area") and table.has("site")
    if table.has(_JOINED) and any(map(table.has, ("OriginID", "OriginOID", "Origin ID"))) and not is_stated:
        yield _directed(*_from_joined(table, ends), Trust.NAMED)
    for pair in _pairs(table):
        if is_stated or pair == PAIRS[0]:
            trust = Trust.NAMED
        else:
            trust = Trust.IN_ORDER if set(pair) & set(_NUMBERED) else Trust.PLAIN
        start, end = (Key.of(table, column, known) for column, known in zip(pair, ends, strict=True))
        yield _directed(start, end, trust, may_turn=not {"area", "site"} & set(pair))


def _travel_headings(table: Table) -> list[str]:
    """Those of the first kind in TIMES that the table has."""
    for pattern in TIMES:
        if fitting := [heading for heading in table.header if re.fullmatch(pattern, fold(heading))]:
            return fitting
    return []


def _columns_advice(table: Table, ends: Join, written: Document) -> str:
    """Among several columns of numbers it does not guess which is the travel."""
    area, site = ends.headings(table)
    others = [
        heading
        for at, heading in enumerate(table.header)
        if heading not in (area, site) and at not in table.used and not is_counter(heading)
        if table.rough_numbers(at).any()
    ]
    times = [table.heading("time")] if table.has("time") else _travel_headings(table) or others
    advice = entry_with(written, columns={"area": area, "site": site, "time": times[0] if len(times) == 1 else "..."})
    return advice + (f", with one of {', '.join(times):.300} for the time" if len(times) > 1 else "")


def mapping_advice(table: Table, ends: Ends, written: Document) -> str:
    """For a table under unknown headings: the `columns` that fit, or nothing if it seems to be no list."""
    times = _travel_headings(table)
    free = [at for at, heading in enumerate(table.header[:MOST_SEARCHED]) if heading and heading not in times]
    keys = [Key.of(table, at, ends[0]) for at in free if not is_counter(table.header[at])]
    starts, stops = ([key.read_as(known).or_by_name() for key in keys] for known in ends)
    joins = [Join(pair, Trust.PLAIN) for pair in itertools.product(starts, stops) if pair[0].column != pair[1].column]

    def distinct_trips(join: Join) -> int:
        area, site = (key.places for key in join.keys)
        return len(np.unique((area * len(ends[1].ids) + site)[(area >= 0) & (site >= 0)]))

    best = max(
        (each for each in joins if each.covered), key=lambda each: (distinct_trips(each), each.covered), default=None
    )
    return f"Name the columns, as in {_columns_advice(table, best, written)}." if best and distinct_trips(best) else ""


def _time_column(table: Table, join: Join, written: Document) -> str:
    times = ["time"] if table.has("time") else _travel_headings(table)
    if len(times) > 1:
        raise InputError(
            f"{table.source}: choose among {', '.join(times)}, as in {entry_with(written, columns={'time': times[0]})}."
        )
    if not times:
        raise InputError(f"{table.source}: no column 'time'. Name it, as in {_columns_advice(table, join, written)}.")
    return times[0]


def _report_repeats(table: Table, pairs: Ints, column: int, time: int, written: Document) -> None:
    order = np.argsort(pairs, kind="stable")
    repeats = np.flatnonzero(np.diff(pairs[order]) == 0)
    if len(repeats):
        free = [at for at, heading in enumerate(table.header) if heading and at != time]
        for at, values in telling_columns(table, np.arange(len(table)), pairs, free).items():
            heading = table.heading(at)
            raise InputError(
                f"{table.source}: a trip has several rows, which differ in '{heading}' ({some_of(values)}). "
                f"Say which rows count, as in {entry_with(written, where={heading: values[0]})}."
            )
    for at in repeats.tolist():
        fault = f"this trip repeats row {table.row_numbers[order[at]]}. Keep one, or choose the rows with `where`."
        table.report(int(order[at + 1]), column, fault)


def read_list(table: Table, ends: Ends, no_route: list[float], written: Document) -> Trips:
    """A row without a travel, or with one of the numbers for `no_route`, gives an infinite length."""

    def advice(join: Join) -> str:
        return entry_with(written, columns=dict(zip(("area", "site"), join.headings(table), strict=True)))

    join = choose(table, _joins(table, ends), advice)
    time, columns = _time_column(table, join, written), [key.column or 0 for key in join.keys]
    headings = [*join.headings(table), table.heading(time)]
    if headings != [table.heading(ours) for ours in ("area", "site", "time") if table.has(ours)]:
        table.note("trips go from areas in '{}' to sites in '{}', and take '{}'.".format(*headings))
    note_names(table, join.keys)
    strangers = [f"{key.names.kind} '{text}'" for key in join.keys for text in check_end(table, key).strangers]
    area, site = (key.places for key in join.keys)
    for key, column, other in zip(join.keys, columns, (site, area), strict=True):
        table.used[column] = key.names.kind
        if "" in key.texts:  # beside a place of ours, that is a slip
            for row in np.flatnonzero((key.codes == key.texts.index("")) & (other != UNKNOWN)):
                table.report(int(row), column, key.names.unknown(""))
    is_used = (area != UNKNOWN) & (site != UNKNOWN)
    if not is_used.all():
        count = f"{np.count_nonzero(~is_used):,} of {len(table):,} rows"
        table.note(f"{count} are unused, since the scenario has no {some_of(strangers or ['such place'])}.")
        table.keep(is_used)
        area, site = area[is_used], site[is_used]
    _report_repeats(table, area * len(ends[1].ids) + site, columns[1], table.index(time), written)
    lengths = read_lengths(table, table.index(time), no_route, blank=np.inf)
    table.used[table.index(time)] = "time"
    return Trips(area, site, lengths)
