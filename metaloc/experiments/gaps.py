"""The gap of the paper's equation (14), and the value that it is measured against."""

import math
from pathlib import Path
from typing import Any

from metaloc.contracts.problem import sign_of
from metaloc.experiments.config import ReferenceTable
from metaloc.experiments.summary import grouped
from metaloc.files import beside, read_table


def read_references(source: ReferenceTable, config: Path, instances: list[str]) -> dict[str, float]:
    table = read_table(beside(config, source.file), (source.key, source.column), numeric=[source.column])
    values: dict[str, float] = {}
    first_rows: dict[str, int] = {}
    numbers = table.numbers(source.column, blank=math.nan).tolist()
    for row, (name, value) in enumerate(zip(table.texts(source.key), numbers, strict=True)):
        if not math.isnan(value) and values.setdefault(name, value) != value:
            earlier = f"row {first_rows[name]} gives '{name}' the value {values[name]:.12g}"
            table.report(row, source.column, f"{value:.12g} here, but {earlier}. Keep one.")
        elif not math.isnan(value):
            first_rows.setdefault(name, table.row_numbers[row])
    for name in instances:
        if name not in values:
            table.findings.add(table.source, f"no value in column '{source.column}' for the instance '{name}'. Add it.")
    table.findings.raise_any()
    return values


def _reference(rows: list[dict[str, Any]], sign: int) -> tuple[float | None, str | None]:
    if optima := [row["objective"] for row in rows if row["status"] == "optimal"]:
        return min(optima, key=lambda value: sign * value), "optimum"
    if bounds := [row["bound"] for row in rows if row["bound"] is not None]:
        return max(bounds, key=lambda value: sign * value), "bound"
    found = [row["objective"] for row in rows if row["feasible"]]
    return (min(found, key=lambda value: sign * value), "best found") if found else (None, None)


def add_gaps(rows: list[dict[str, Any]], senses: dict[str, str], given: dict[str, float]) -> None:
    """Against the table if there is one, else the proven optimum, else the best bound, else the best found."""
    for (name,), own in grouped(rows, ["instance"]).items():
        sign = sign_of(senses[name])
        reference, kind = (given[name], "table") if name in given else _reference(own, sign)
        for row in own:
            row["reference"], row["reference_kind"] = reference, kind
            if reference is not None and row["feasible"]:
                # Against a reference of 0, any other value is 100% off.
                scale = abs(reference) or abs(row["objective"]) or 1.0
                row["gap_percent"] = round(100 * sign * (row["objective"] - reference) / scale, 9) + 0.0
