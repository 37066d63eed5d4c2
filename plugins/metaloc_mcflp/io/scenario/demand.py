"""Demand in the forms that planners keep it: long, wide, or a base year with growth rates."""

from typing import NamedTuple

import numpy as np

from metaloc import InputError
from metaloc.files import Table
from metaloc_mcflp.io.instance.file import LARGEST
from metaloc_mcflp.io.names import Names, report_repeats
from metaloc_mcflp.model.arrays import Floats


class Axes(NamedTuple):
    periods: Names
    areas: Names
    services: Names


def value_columns(table: Table, periods: Names, services: Names) -> dict[str, dict[str, int]]:
    """The columns that hold demand, each with the period or service that its header fixes."""
    if table.has("demand"):
        return {"demand": {}}
    for names in (periods, services):
        wide = {header: names.find_heading(header) for header in table.header if names.heads(header)}
        if len(set(wide.values())) < len(wide) and not table.has(names.kind):
            raise InputError(f"{table.source}: a {names.kind} has two columns among {', '.join(wide)}. Keep one.")
        if wide and not table.has(names.kind):
            return {header: {names.kind: index} for header, index in wide.items()}
    raise InputError(
        f"{table.source}: no demand found. Give a column 'demand', or one for each period "
        f"({', '.join(periods.ids)}) or for each service ({', '.join(services.ids)}). "
        "`columns: {demand: ...}` names yours."
    )


def _report_gaps(table: Table, demand: Floats, axes: Axes, by_period: bool) -> None:
    """An area or service with no rows at all has no demand. One that skips a period is a slip."""
    given = ~np.isnan(demand)
    absent = np.asarray(~given.any(axis=(1, 2)))
    for period in np.flatnonzero(absent):
        table.findings.add(table.source, f"period {axes.periods.ids[period]} is missing. Give its demand.")
    for service in np.flatnonzero(~given.any(axis=(0, 1))):
        table.findings.add(table.source, f"the service '{axes.services.ids[service]}' is missing. Give its demand.")
    for period, area, service in np.argwhere(~given & given.any(axis=0) & ~absent[:, None, None]) if by_period else ():
        table.findings.add(
            f"{table.source}, column 'period'",
            f"period {axes.periods.ids[period]} is missing for area '{axes.areas.ids[area]}' and service "
            f"'{axes.services.ids[service]}'. Add a row, with 0 if there is no demand.",
        )


def has_periods(table: Table, axes: Axes) -> bool:
    return table.has("period") or "period" in next(iter(value_columns(table, axes.periods, axes.services).values()))


def read_demand(
    table: Table, area_column: str, axes: Axes, growth: float | None, suppressed: float | None, own_rates: bool = True
) -> Floats:
    """periods × areas × services. A table without periods gives the first one, and later ones grow from it.

    With `own_rates`, a row's rate in the table comes before `growth`.
    """
    columns = value_columns(table, axes.periods, axes.services)
    fixed = next(iter(columns.values()))
    keys = {"area": axes.areas.column(table, area_column)}
    if table.has("period"):
        keys["period"] = axes.periods.column(table, "period")
    if "service" not in fixed and (table.has("service") or len(axes.services) > 1):
        keys["service"] = axes.services.column(table, "service")
    if area_column != "id":
        report_repeats(table, area_column, list(zip(*(each.tolist() for each in keys.values()), strict=True)))
    by_period, rates = has_periods(table, axes), np.full(len(table), growth or 0.0)
    if by_period and (growth is not None or table.has("growth")):
        raise InputError(f"{table.source}: demand is given by period and also has a growth rate. Keep one of the two.")
    if own_rates and table.has("growth"):
        rates = table.numbers("growth", -1, 1, blank=growth or 0.0, percent=True)
    known = np.all([each >= 0 for each in keys.values()], axis=0)
    demand = np.full([len(names) for names in axes], np.nan)
    for column, header_keys in columns.items():
        values = table.numbers(column, 0, LARGEST, counts=True, suppressed=suppressed)
        index = {"period": 0, "service": 0} | {kind: each[known] for kind, each in keys.items()} | header_keys
        for step in range(1 if by_period else len(axes.periods)):
            demand[index["period"] + step, index["area"], index["service"]] = (values * (1 + rates) ** step)[known]
    if known.all():
        _report_gaps(table, demand, axes, by_period)
    return np.where(np.isnan(demand), 0.0, demand)
