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
from metaloc_mcflp.io.scenario.joins.repeats import coded, combined, count, telling_columns
from metaloc_mcflp.io.scenario.spans import OLDEST, band, counted_twice, is_everyone
from metaloc_mcflp.model.arrays import Ints

_AGE = re.compile(r"(?<![a-z])(age(?!n)|âge|edad|età|alter(?!na)|leeftijd|birth)")
_SEX = re.compile(r"sex|gender|geschlecht|geslacht|sesso")
#: Rows that differ in such a column, or in such values, describe the same people again.
_ALTERNATIVES = re.compile(
    r"variant|s[cz][eé]nari|projection|forecast|prognos|future|hypoth|assumption|model|version|revision|alternativ"
    r"|year|jahr|jaar|ann[eé]e|quarter|month|period|time|date|(?<![a-z])unit|measure|statistic|quantile|percentile"
)
_VARIANT = re.compile(r"(low|high|medium|middle|central|principal|base|baseline|main|lower|upper)(_.*)?|(19|20)\d\d")
#: The advice lists no more values than this.
MOST_LISTED = 12


def _are_ages(heading: str, values: list[str]) -> bool:
    """By the heading, or because a value such as 80+ can only be an age."""
    is_open = any(age and age.low <= OLDEST and age.high == np.inf for age in map(band, values))
    return is_open or bool(_AGE.search(fold(heading)))


def _are_alternatives(heading: str, values: list[str]) -> bool:
    """Whether rows that differ in this column must never be added up."""
    if _are_ages(heading, values):
        return False
    return bool(_ALTERNATIVES.search(fold(heading))) or all(_VARIANT.fullmatch(fold(value)) for value in values)


def parts_of(table: Table, rows: Ints, cells: Ints, where: dict[int, Any]) -> tuple[Ints, list[int]]:
    """Which part of its sum each row is, and those columns of `where` that tell the parts apart.

    `cells` is equal for the rows of one area and period.
    """
    parts, summed = np.zeros(len(rows), np.int64), list[int]()
    for column, wanted in where.items():
        values, codes = coded(table, column, rows)
        heading = table.heading(column)
        is_usual = _are_ages(heading, values) or _SEX.search(fold(heading))
        if is_usual and isinstance(wanted, list) and 0 < len(values) < len(set(map(str, wanted))):
            table.note(f"of the values that `where` lists for '{heading}', the areas have only {some_of(values)}.")
        varies = count(combined(cells, codes)) > count(cells)
        if len(values) < 2 or _are_alternatives(heading, values) or not (varies or _are_ages(heading, values)):
            continue
        if twice := counted_twice(values):
            raise InputError(
                f"{table.source}, column '{heading}': '{twice[0]}' and '{twice[1]}' count the same people, so their "
                "sum would be too large. Under `where`, list only values that do not overlap."
            )
        parts, summed = combined(parts, codes), [*summed, column]
        table.note(f"the rows for {some_of(values)} in '{heading}' are added up.", warn=not is_usual)
    return parts, summed


def _choice(heading: str, values: list[str]) -> Any:
    """What the advice offers under `where`."""
    ages = [age for age in map(band, values) if age and age.low <= OLDEST]
    if _are_ages(heading, values) and any(age.low == USUAL_AGE for age in ages):
        older = [value for value in values if (age := band(value)) and age.low >= USUAL_AGE]
        whole = [value for value in older if band(value) == (USUAL_AGE, np.inf)]
        return whole[0] if whole else "..." if counted_twice(older) else {"from": USUAL_AGE}
    if _are_ages(heading, values):
        return "..."
    if totals := list(filter(is_everyone, values)):
        return totals[0]
    if all(re.fullmatch(r"(19|20)\d\d", value) for value in values):
        return max(values)
    return values if _SEX.search(fold(heading)) and len(values) <= MOST_LISTED else values[0]


def refuse_differing_rows(
    table: Table, rows: Ints, keys: Ints, free: Collection[int], periods: Names | None, written: Document
) -> None:
    """Where other columns explain why keys repeat, say how to choose. `periods` is given if the table has none yet."""
    telling = telling_columns(table, rows, keys, free)
    if not telling:
        return
    options: dict[str, dict[str, Any]] = {}
    for column, values in telling.items():
        heading = table.heading(column)
        holds_periods = periods and set(map(periods.find, values)) >= set(range(len(periods)))
        if holds_periods and "columns" not in options and not _are_ages(heading, values):
            options["columns"] = {"period": heading}
        else:
            options.setdefault("where", {})[heading] = _choice(heading, values)
    shown = " and in ".join(f"'{table.heading(at)}' ({some_of(values)})" for at, values in telling.items())
    raise InputError(
        f"{table.source}: an area has several rows, which differ in {shown}. Say which rows count, as in "
        f"{entry_with(written, **options)}. Ages or other parts that `where` lists are added up, but variants and "
        "years never are."
    )
