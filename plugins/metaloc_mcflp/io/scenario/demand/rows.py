"""Several rows for one area and period: parts to add up, such as ages, or alternatives of which one must be chosen."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np

from metaloc import InputError, some_of
from metaloc.files import Document, Table, fold
from metaloc_mcflp.io.names import Names
from metaloc_mcflp.io.scenario.advice import entry_with
from metaloc_mcflp.io.scenario.demand.columns import USUAL_AGE
from metaloc_mcflp.io.scenario.spans import OLDEST, band, counted_twice, is_everyone
from metaloc_mcflp.model.arrays import Ints

_AGE = re.compile(r"(?<![a-z])(age|âge|edad|età|alter|leeftijd|birth)")
_SEX = re.compile(r"sex|gender|geschlecht|geslacht|sesso")
#: Rows that differ in such a column, or in such values, describe the same people again.
_ALTERNATIVES = re.compile(
    r"variant|s[cz][eé]nari|projection|forecast|prognos|future|hypoth|assumption|model|version|revision|edition"
    r"|year|jahr|jaar|ann[eé]e|period|time|date|(?<![a-z])unit|measure|statistic|quantile|percentile"
)
_VARIANT = re.compile(r"(low|high|medium|middle|central|principal|base|baseline|main|lower|upper)(_.*)?|(19|20)\d\d")
#: The advice lists no more values than this.
MOST_LISTED = 12


def are_alternatives(heading: str, values: list[str]) -> bool:
    """Whether rows that differ in this column must never be added up."""
    if _AGE.search(fold(heading)):
        return False
    return bool(_ALTERNATIVES.search(fold(heading))) or all(_VARIANT.fullmatch(fold(value)) for value in values)


def coded(table: Table, column: int, rows: Ints) -> tuple[list[str], Ints]:
    """The distinct texts in these rows, and each row's position among them."""
    cells, codes = table.peek(column), dict[str, int]()
    found = [codes.setdefault(cells[row], len(codes)) for row in rows.tolist()]
    return list(codes), np.array(found, np.int64)


def combined(first: Ints, second: Ints) -> Ints:
    """A number for each row, counted from 0, that is equal where both of the given ones are."""
    return np.unique(first * (second.max(initial=0) + 1) + second, return_inverse=True)[1]


def _count(codes: Ints) -> int:
    return len(np.unique(codes))


def parts_of(table: Table, rows: Ints, cells: Ints, columns: Collection[int]) -> tuple[Ints, list[int]]:
    """Which part of its sum each row is, and those of the columns that tell the parts apart.

    `cells` is equal for the rows of one area and period.
    """
    parts, summed = np.zeros(len(rows), np.int64), list[int]()
    for column in columns:
        values, codes = coded(table, column, rows)
        heading = table.heading(column)
        varies = _count(combined(cells, codes)) > _count(cells)
        if len(values) < 2 or are_alternatives(heading, values) or not (varies or _AGE.search(fold(heading))):
            continue
        if twice := counted_twice(values):
            raise InputError(
                f"{table.source}, column '{heading}': '{twice[0]}' and '{twice[1]}' count the same people, so their "
                "sum would be too large. Under `where`, list only values that do not overlap."
            )
        parts, summed = combined(parts, codes), [*summed, column]
        table.note(f"the rows for {some_of(values)} in '{heading}' are added up.", warn=False)
    return parts, summed


def _telling_columns(table: Table, rows: Ints, keys: Ints, free: Collection[int]) -> dict[int, list[str]]:
    """The few columns that tell rows with equal keys apart, each with its values."""
    most = int(np.unique(keys, return_counts=True)[1].max())
    columns = {at: found for at in free if 1 < len((found := coded(table, at, rows))[0]) <= most}
    telling = {}
    while columns:
        best = max(columns, key=lambda at: (_count(combined(keys, columns[at][1])), -len(columns[at][0])))
        values, codes = columns.pop(best)
        if _count(combined(keys, codes)) == _count(keys):
            break
        keys, telling[best] = combined(keys, codes), values
    return dict(sorted(telling.items()))


def _choice(heading: str, values: list[str]) -> Any:
    """What the advice offers under `where`."""
    ages = [age for age in map(band, values) if age and age.low <= OLDEST]
    if _AGE.search(fold(heading)) and any(age.low == USUAL_AGE for age in ages):
        older = [value for value in values if (age := band(value)) and age.low >= USUAL_AGE]
        whole = [value for value in older if band(value) == (USUAL_AGE, np.inf)]
        return whole[0] if whole else "..." if counted_twice(older) else {"from": USUAL_AGE}
    if _AGE.search(fold(heading)):
        return "..."
    if totals := list(filter(is_everyone, values)):
        return totals[0]
    return values if _SEX.search(fold(heading)) and len(values) <= MOST_LISTED else values[0]


def refuse_differing_rows(
    table: Table, rows: Ints, keys: Ints, free: Collection[int], periods: Names | None, written: Document
) -> None:
    """Where other columns explain why keys repeat, say how to choose. `periods` is given if the table has none yet."""
    telling = _telling_columns(table, rows, keys, free)
    if not telling:
        return
    options: dict[str, dict[str, Any]] = {}
    for column, values in telling.items():
        heading = table.heading(column)
        holds_periods = periods and set(map(periods.find, values)) >= set(range(len(periods)))
        if holds_periods and "columns" not in options and not _AGE.search(fold(heading)):
            options["columns"] = {"period": heading}
        else:
            options.setdefault("where", {})[heading] = _choice(heading, values)
    shown = " and in ".join(f"'{table.heading(at)}' ({some_of(values)})" for at, values in telling.items())
    raise InputError(
        f"{table.source}: an area has several rows, which differ in {shown}. Say which rows count, as in "
        f"{entry_with(written, **options)}. Ages or other parts that `where` lists are added up, but variants and "
        "years never are."
    )
