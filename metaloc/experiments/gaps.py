"""The gap of the paper's equation (14), and the value that it is measured against."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from metaloc.contracts.problem import KnownValues, sign_of
from metaloc.experiments.config import ReferenceTable
from metaloc.experiments.summary import AT_REFERENCE_PERCENT, grouped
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


def _reference(rows: list[dict[str, Any]], sign: int, known: KnownValues | None) -> tuple[float | None, str | None]:
    if optima := [row["objective"] for row in rows if row["status"] == "optimal"]:
        return min(optima, key=lambda value: sign * value), "optimum"
    if known is not None:
        return known.best, "best known"
    if bounds := [row["bound"] for row in rows if row["bound"] is not None]:
        return max(bounds, key=lambda value: sign * value), "bound"
    found = [row["objective"] for row in rows if row["feasible"]]
    return (min(found, key=lambda value: sign * value), "best found") if found else (None, None)


def add_gaps(
    rows: list[dict[str, Any]],
    senses: dict[str, str],
    given: dict[str, float],
    known: Mapping[str, KnownValues] | None = None,
) -> None:
    """Give each row its `reference`, `reference_kind` and `gap_percent`.

    An instance's reference is the first of these that exists: its value in `given`, a proven optimum, its `known` best,
    the best bound, and the best value found. `senses`, `given` and `known` are keyed by the instances' names.
    """
    for (name,), own in grouped(rows, ["instance"]).items():
        sign, record = sign_of(senses[name]), (known or {}).get(name)
        reference, kind = (given[name], "table") if name in given else _reference(own, sign, record)
        for row in own:
            row["reference"], row["reference_kind"] = reference, kind
            if record is not None:
                row["best_known"], row["known_bound"] = record
            if reference is not None and row["feasible"]:
                # Against a reference of 0, any other value is 100% off.
                scale = abs(reference) or abs(row["objective"]) or 1.0
                row["gap_percent"] = round(100 * sign * (row["objective"] - reference) / scale, 9) + 0.0


def new_records(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """For each instance on which a run beats the table's value or the best known one, the best such run."""
    found = []
    for (name,), own in grouped([row for row in rows if row["feasible"]], ["instance"]).items():
        former = own[0]["reference"] if own[0]["reference_kind"] == "table" else own[0].get("best_known")
        if former is None:
            continue
        sign = sign_of(own[0]["sense"])
        best = min(own, key=lambda row: sign * row["objective"])
        percent = 100 * sign * (former - best["objective"]) / (abs(former) or 1.0)
        if percent > AT_REFERENCE_PERCENT:
            run = {key: best[key] for key in ("search", "seed", "objective")}
            found.append({"instance": name, **run, "known": former, "better by %": percent, "file": best["file"]})
    return found
