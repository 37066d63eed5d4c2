"""Results as rows, from a file, a data frame or a list, in the long form or the wide one."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from metaloc import Findings, InputError, did_you_mean
from metaloc.files import Table, fold, read_json, read_table, whole_number
from metaloc_tuning.stats.statuses import is_status_heading

Row = Mapping[str, Any]

LARGEST = 1e150
#: An empty or infinite result is a failed run, and a gap of 0.5% is 0.5.
AS_WRITTEN: dict[str, Any] = {"blank": math.nan, "infinite": math.inf, "percent": True, "one_percent": 1.0}
#: In a wide table, columns of these names say which run a row is, and are no methods.
RUN_COLUMNS = ("seed", "run", "replicate", "repetition")
SUMMARIES = ("total", "sum", "mean", "average", "avg", "overall")


def as_number(value: Any) -> float | None:
    try:
        return float(value)
    except (TypeError, ValueError):
        return None


def _is_method(table: Table, column: str) -> bool:
    """A column of text is a label. One with any number in it must hold nothing else."""
    if is_status_heading(column):
        return False
    return any(character.isdigit() for text in table.peek(column) for character in text.lstrip("+-.,")[:1])


def _read_file(path: Path, labels: Sequence[str], response: str | None, where: Row, decimal: str | None) -> list[Row]:
    named = [*labels, *where, *([response] if response else [])]
    table = read_table(path, named, decimal=decimal, numeric=[response] if response else []).where(where)
    spelt = {table.header[table.index(name)]: name for name in named}
    columns: dict[str, list[Any]] = {}
    for heading in (each for each in table.header if each and table.header.count(each) == 1):
        name = spelt.get(heading, heading)
        if name == response or (response is None and name not in named and _is_method(table, heading)):
            columns[name] = table.numbers(heading, -LARGEST, LARGEST, **AS_WRITTEN).tolist()
        else:
            columns[name] = table.texts(heading) if name in named else table.peek(heading)
    if response is None and (repeated := [each for each in table.header if each and table.header.count(each) > 1]):
        table.index(repeated[0])  # which refuses it
    table.findings.raise_any()
    beside = path.with_name("experiment.json")
    if "sense" not in columns and path.name == "results.csv" and beside.exists():  # as release 0.1 wrote them
        columns["sense"] = [read_json(beside).at("sense").data] * len(table)
    return [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]


def _frame_rows(frame: Any) -> list[Row]:
    if hasattr(frame, "to_dicts"):  # polars
        return list(frame.to_dicts())
    if any(frame.index.names):
        frame = frame.reset_index(drop=set(frame.index.names) <= set(frame.columns))
    records = frame.astype(object).where(frame.notna(), None).to_dict("records")
    return [{str(key): value for key, value in record.items()} for record in records]


def _where(rows: list[Row], where: Row) -> list[Row]:
    """By the same rules as for a file."""
    cells = [["" if row.get(column) is None else whole_number(str(row[column])) for column in where] for row in rows]
    table = Table("Cannot compare", list(where), cells, range(1, len(rows) + 1), {}, Findings()).where(where)
    return [rows[number - 1] for number in table.row_numbers]


def read_rows(results: Any, labels: Sequence[str], response: str | None, where: Row, decimal: str | None) -> list[Row]:
    """The rows of `results` that fit `where`, which must have the columns `labels` and `response`.

    Without a `response`, a file's columns of numbers are all read as such. `decimal` is a file's decimal mark.
    """
    if isinstance(results, str | Path):
        return _read_file(Path(results), labels, response, where, decimal)
    rows: list[Row] = _frame_rows(results) if hasattr(results, "columns") else list(results)
    present = list(dict.fromkeys(key for row in rows for key in row))
    for column in (*labels, *where, *([response] if response else [])):
        if rows and column not in present:
            raise InputError(f"Cannot compare: no column '{column}'. {did_you_mean(column, present)}")
    return _where(rows, where) if where else rows


def without_summaries(rows: list[Row], blocks: Sequence[str]) -> tuple[list[Row], list[str]]:
    """A printed table ends in a row of means, which is no further block."""
    labels = {str(row.get(column)) for row in rows for column in blocks}
    found = sorted(label for label in labels if fold(label).rstrip(".:") in SUMMARIES)
    kept = [row for row in rows if not any(str(row.get(column)) in found for column in blocks)]
    return kept, [f"The rows called {', '.join(found)} were left out, as summaries."] if found else []


def _owner(column: str, methods: Sequence[str]) -> str | None:
    """The method that a column such as `new_status` is about."""
    return max((each for each in methods if f"_{fold(each)}_" in f"_{fold(column)}_"), key=len, default=None)


def lengthen(rows: list[Row], labels: Sequence[str], factor: str, response: str) -> tuple[list[Row], list[str]]:
    """A wide table's rows with one result each, and a note on the columns that were taken for methods.

    A result keeps its row's other cells, which may hold its status, except for those about another method.
    """
    others = [key for key in dict.fromkeys(key for row in rows for key in row) if key not in labels]
    methods = [
        key
        for key in others
        if fold(key) not in RUN_COLUMNS
        and not is_status_heading(key)
        and not any(isinstance(row.get(key), str) for row in rows)
    ]
    note = f"The methods are the columns {', '.join(methods)}."
    owners = {key: _owner(key, methods) for key in others if key not in methods}
    if owners:
        note += f" Left out: {', '.join(owners)}."
    long: list[Row] = [
        {key: row.get(key) for key in (*labels, *owners) if owners.get(key) in (None, method)}
        | {factor: method, response: row.get(method)}
        for row in rows
        for method in methods
    ]
    return long, [note]
