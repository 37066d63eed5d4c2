"""Results in groups."""

import statistics
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

Rows = list[dict[str, Any]]

AT_REFERENCE_PERCENT = 1e-4


def _places(values: Sequence[Any]) -> dict[Any, int]:
    ordered = sorted(dict.fromkeys(values), key=lambda value: (0, value) if isinstance(value, int | float) else (1, 0))
    return {value: place for place, value in enumerate(ordered)}


def grouped(rows: Rows, keys: Sequence[str]) -> dict[tuple[Any, ...], Rows]:
    """The rows by their values of the keys. Numbers come in their order, and other values as they first appear."""
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row.get(key) for key in keys)].append(row)
    places = [_places(values) for values in zip(*groups, strict=True)]
    order = sorted(groups, key=lambda group: [place[value] for place, value in zip(places, group, strict=True)])
    return defaultdict(list, {group: groups[group] for group in order})


def summary(rows: Rows, keys: Sequence[str]) -> Rows:
    """For each group: its runs, their gaps, the share that reached the reference to 1e-6, and their time."""
    table = []
    for key, group in grouped(rows, keys).items():
        gaps = [row["gap_percent"] for row in group if row.get("gap_percent") is not None]
        line = dict(zip(keys, key, strict=True)) | {
            "runs": len(group),
            "feasible": sum(row["feasible"] for row in group),
        }
        if gaps:
            reached = 100 * sum(gap <= AT_REFERENCE_PERCENT for gap in gaps) / len(group)
            line |= {
                "mean gap %": round(statistics.fmean(gaps), 6),
                "worst gap %": round(max(gaps), 6),
                "at reference %": reached,
            }
        if all("primal_integral" in row for row in group):
            line["mean primal integral"] = statistics.fmean(row["primal_integral"] for row in group)
        table.append(line | {"mean seconds": statistics.fmean(row["seconds"] for row in group)})
    return table
