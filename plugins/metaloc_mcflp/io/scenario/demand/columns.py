"""Which columns of a table hold the demand, and for which period or service."""

from typing import NamedTuple

from metaloc import InputError, some_of
from metaloc.files import Document, Table, fold
from metaloc_mcflp.io.names import Names
from metaloc_mcflp.io.scenario.advice import entry_with
from metaloc_mcflp.io.scenario.schema import Source, Span
from metaloc_mcflp.io.scenario.spans import OLDEST, bands, columns_in, counted_twice, position_of

#: The age at which the advice begins a sum of ages.
USUAL_AGE = 65


class Amounts(NamedTuple):
    """One column, or several that are added up, with the period or the service that the heading fixes."""

    columns: tuple[int, ...]
    period: int | None = None
    service: int | None = None


def _warn_of_odd_sum(table: Table, columns: list[int]) -> None:
    headings = [table.header[at] for at in columns]
    if twice := counted_twice(headings):
        table.note(f"'{twice[0]}' and '{twice[1]}' are added up, but seem to count the same people.")
    ages = bands(headings).values()
    if len(ages) == 2:  # perhaps meant as the two ends of a run
        first, last = sorted(ages)
        others = bands([table.header[at] for at in range(min(columns), max(columns) + 1)])
        if between := [text for text, age in others.items() if first.high < age.low and age.high < last.low]:
            table.note(
                f"the sum leaves out the columns {some_of(between)}. A run is written as {{from: ..., to: ...}}."
            )


def _positions(table: Table, theirs: str | list[str] | Span, written: Document) -> tuple[int, ...]:
    if isinstance(theirs, Span):
        columns = columns_in(table, theirs, written)
        table.note(f"the {len(columns)} columns from '{theirs.first}' to '{theirs.last}' are added up.", warn=False)
        return tuple(columns)
    columns = [position_of(table, heading) for heading in ([theirs] if isinstance(theirs, str) else theirs)]
    if len(set(columns)) < len(columns):
        raise written.error("a column is listed twice, and would count twice. Keep one.")
    _warn_of_odd_sum(table, columns)
    return tuple(columns)


def _by_heading(table: Table, names: Names, stated: dict[int, tuple[int, ...]]) -> dict[int, tuple[int, ...]]:
    """The columns that are headed by a period or a service, but for those that the scenario names otherwise."""
    taken = {at for columns in stated.values() for at in columns}
    headed = [(names.find_heading(text), at) for at, text in enumerate(table.header) if names.heads(text)]
    headed = [(index, at) for index, at in headed if index not in stated and at not in taken]
    if len(dict(headed)) < len(headed):
        headings = ", ".join(table.header[at] for _, at in headed)
        raise InputError(f"{table.source}: a {names.kind} has two columns among {headings}. Keep one.")
    return {index: (at,) for index, at in headed}


def find_amounts(table: Table, source: Source, written: Document, periods: Names, services: Names) -> list[Amounts]:
    """None if the table holds no demand."""
    stated = {
        ours: _positions(table, theirs, written.at("columns", ours))
        for ours, theirs in source.columns.items()
        if fold(ours) == "demand" or periods.has(ours) or services.has(ours)
    }
    general = next((stated[ours] for ours in stated if fold(ours) == "demand"), None)
    if general is None and table.has("demand"):
        general = (table.index("demand"),)
    if general and all(fold(ours) == "demand" for ours in stated):
        return [Amounts(general)]
    for names in (periods, services):
        own = {names.find(ours): columns for ours, columns in stated.items() if names.has(ours)}
        if table.has(names.kind) or (stated and not own):
            continue
        wide = _by_heading(table, names, own) | own
        if general:
            wide = dict.fromkeys(range(len(names)), general) | wide
        if wide and names is periods:
            return [Amounts(columns, period=index) for index, columns in wide.items()]
        if wide:
            return [Amounts(columns, service=index) for index, columns in wide.items()]
    return [Amounts(general)] if general else []


def _likely_demand(table: Table) -> str | dict[str, str]:
    """What the advice offers: the older ages, or the only column of numbers. Among several it does not guess."""
    ages = {text: age for text, age in bands(table.header).items() if age.low <= OLDEST}
    older = [text for text, age in ages.items() if age.low >= USUAL_AGE]
    is_one_run = len({ages[text] for text in older}) == len(older) and not counted_twice(older)
    if len(older) > 1 and ages[older[0]].low == USUAL_AGE and is_one_run:
        return {"from": older[0], "to": older[-1]}
    known = {table.index(ours) for ours in ("id", "area", "period", "lat", "lon", "x", "y") if table.has(ours)}
    free = [at for at, text in enumerate(table.header) if text and at not in known and at not in table.used]
    numeric = [table.header[at] for at in free if table.rough_numbers(at).any()]
    return numeric[0] if len(numeric) == 1 else "..."


def no_demand(table: Table, written: Document, periods: Names, services: Names) -> InputError:
    return InputError(
        f"{table.source}: no demand found. Give a column 'demand', or one for each period ({some_of(periods.ids)}) "
        f"or for each service ({some_of(services.ids)}). Or name your column, or a list of columns to add up, as in "
        f"{entry_with(written, columns={'demand': _likely_demand(table)})}."
    )
