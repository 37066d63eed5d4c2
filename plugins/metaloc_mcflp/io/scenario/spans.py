"""Runs of columns or of values, such as the ages from 65 to 90+, and whether their sum would count anyone twice."""

import itertools
import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from metaloc import InputError, some_of
from metaloc.files import Document, Table, fold, whole_number
from metaloc_mcflp.io.scenario.advice import as_yaml
from metaloc_mcflp.io.scenario.schema import Span
from metaloc_mcflp.io.scenario.totals import says_total

#: Two numbers that lie further apart are no band of ages.
OLDEST = 130

_OPEN = re.compile(r"[+>≥]|over|plus|older|above|more|_ge|mehr|älter|ouder|más|oltre|以上")
_BELOW = re.compile(r"(<|under|unter|below|less than|moins de|_lt)[\s_]*\d+\D*$")
_EVERYONE = ("t", "all", "both", "both_sexes", "persons", "people")


class Band(NamedTuple):
    """Both ends belong to it."""

    low: float
    high: float


def band(label: str) -> Band | None:
    """The numbers that a label such as `70`, `65-69`, `Aged 85 and over` or `under 16` covers."""
    text = unicodedata.normalize("NFKC", whole_number(label)).casefold()
    numbers = [float(digits) for digits in re.findall(r"\d+", text)]
    is_below = bool(_BELOW.search(text))
    if len(numbers) == 2 and 0 < numbers[1] - numbers[0] <= OLDEST:
        return Band(numbers[0], numbers[1] - is_below)
    if len(numbers) != 1:
        return None
    return Band(0, numbers[0] - 1) if is_below else Band(numbers[0], math.inf if _OPEN.search(text) else numbers[0])


def bands(labels: Sequence[str]) -> dict[str, Band]:
    """Of the labels that have one. Numbers in a start that all share, as in T1_65 and T1_66, do not count."""
    shared = re.match(r"\D*\d+(?=\D+\d)", labels[0]) if len(labels) > 1 else None
    is_shared = shared and all(re.match(rf"{re.escape(shared[0])}\D+\d", label) for label in labels)
    start = shared.end() if shared and is_shared else 0
    return {label: found for label in labels if (found := band(label[start:]))}


def is_everyone(label: str) -> bool:
    return says_total(label) or fold(label) in _EVERYONE


def counted_twice(labels: Sequence[str]) -> tuple[str, str] | None:
    """Two labels whose people overlap. Equal bands, as in M65 and F65, differ in something else."""
    totals, parts = list(filter(is_everyone, labels)), list(itertools.filterfalse(is_everyone, labels))
    if totals and parts:
        return totals[0], parts[0]
    named = {found: label for label, found in bands(labels).items()}
    for first, second in itertools.pairwise(sorted(named)):
        only_touch = first.low < first.high == second.low < second.high  # as 65-70 and 70-75 do
        if second.low <= first.high and not only_touch:
            return named[first], named[second]
    return None


def position_of(table: Table, heading: str) -> int:
    """Of a column of demand. A program that held the ages as decimals writes the heading 65 as 65.0."""
    whole = list(map(whole_number, table.header))
    if not table.has(heading) and whole.count(heading) == 1:
        return whole.index(heading)
    ends = re.split(r"\s*(?:-|\.\.+|:| to )\s*", heading)
    if not table.has(heading) and len(ends) == 2 and all(end and table.has(end) for end in ends):
        run = as_yaml(dict(zip(("from", "to"), ends, strict=True)))
        raise InputError(f"{table.source}: no column '{heading}'. To add up a run of columns, write `{run}` instead.")
    return table.index(heading)


def columns_in(table: Table, span: Span, written: Document) -> list[int]:
    """The positions from one heading to another, in the order of the file."""
    if span.first is None or span.last is None:
        raise written.error("a run of columns needs `from` and `to`. Give both headings.")
    first, last = position_of(table, span.first), position_of(table, span.last)
    if first > last:
        raise written.error(f"in {table.source}, '{span.last}' comes before '{span.first}'. List the columns instead.")
    headings = table.header[first : last + 1]
    ages = bands(headings)
    if headings[0] in ages and headings[-1] in ages:
        low, high = sorted((ages[headings[0]].low, ages[headings[-1]].low))
        for heading in headings:
            if heading not in ages or not low <= ages[heading].low <= high:
                raise written.error(
                    f"in {table.source}, the column '{heading}' stands between '{span.first}' and '{span.last}', but "
                    "does not seem to belong there. List the columns instead."
                )
    if twice := counted_twice(headings):
        raise written.error(
            f"in {table.source}, '{twice[0]}' and '{twice[1]}' count the same people. List the columns instead."
        )
    return list(range(first, last + 1))


def _limits(span: Span, written: Document) -> Band:
    ends = [Band(-math.inf, math.inf) if text is None else band(text) for text in (span.first, span.last)]
    if ends[0] is None or ends[1] is None:
        raise written.error("`from` and `to` need numbers, as in {from: 65, to: 90+}. List other values instead.")
    return Band(ends[0].low, ends[1].high)


def _values_in(table: Table, column: str, written: Document) -> list[str]:
    low, high = _limits(written.validate(Span), written)
    texts = list(dict.fromkeys(table.peek(column)))
    found = {text: each for text in texts if (each := band(text))}
    starts, ends = {each.low for each in found.values()}, {each.high for each in found.values()}
    for text, each in found.items():
        if (each.low < low <= each.high and low not in starts) or (each.low <= high < each.high and high not in ends):
            raise written.error(
                f"in {table.source}, '{text}' lies only partly in this range. Begin and end it with whole bands."
            )
    inside = [text for text, each in found.items() if low <= each.low and each.high <= high]
    if not inside:
        raise written.error(f"no row of {table.source} is in this range. It has {some_of(texts) or 'no rows'}.")
    if unclear := [repr(text) for text in texts if text not in found and not is_everyone(text)]:
        table.note(f"the range for '{column}' leaves out {some_of(unclear)}. To keep those, list the values instead.")
    return inside


def keep_where(table: Table, where: Mapping[str, Any], written: Document) -> Table:
    """Like `Table.where`, and a value may also be a range."""
    for column, value in where.items():
        table.where({column: _values_in(table, column, written.at(column)) if isinstance(value, dict) else value})
    return table


class _Probe(Table):
    """A table to try a `where` on. Nobody is told what it leaves out."""

    def note(self, text: str, warn: bool = True) -> None:
        pass


def rows_where(table: Table, where: Mapping[str, Any], written: Document) -> np.ndarray:
    """Which rows `keep_where` would keep."""
    is_kept = np.ones(len(table), bool)
    for column in where:
        texts, codes = table.coded(column)
        table.used[table.index(column)] = "where"
        value = _values_in(table, column, written.at(column)) if isinstance(where[column], dict) else where[column]
        probe = _Probe(table.source, [column], [[text] for text in texts], range(len(texts)), {}, table.findings)
        is_kept &= np.isin(codes, probe.where({column: value}).row_numbers)
    return is_kept
