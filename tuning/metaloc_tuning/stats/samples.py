"""From rows of results to the groups that the tests compare."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from metaloc import InputError
from metaloc.files import fold
from metaloc_tuning.stats.rows import Row, as_number
from metaloc_tuning.stats.ties import Floats

MOST_GROUPS = 60
#: A column of text with up to this many values may tell different measures apart.
MOST_MEASURES = 20
FAILED_STATUSES = ("error", "failed", "crashed", "infeasible")
NO = ("false", "no", "0", "0.0")

#: By group, and within it by block.
Cells = dict[str, dict[tuple[str, ...], list[Row]]]


class Samples(NamedTuple):
    #: With blocks, there is one value a block.
    groups: dict[str, Floats]
    #: For each group with failed runs: how many, and of how many.
    failures: dict[str, tuple[int, int]]
    #: On what was left out or averaged.
    notes: list[str]


def failures_text(failures: Mapping[str, tuple[int, int]]) -> str:
    return " and ".join(
        f"{name} failed or was infeasible in {failed} of {runs} runs" for name, (failed, runs) in failures.items()
    )


def _natural(name: str) -> list[Any]:
    """Puts rho=2 before rho=10, and -1 and 1e-05 before 0.1."""
    parts = re.split(r"((?:(?<![^ =])-)?\d+(?:\.\d+)?(?:e[+-]?\d+)?)", name)
    return [float(part) if index % 2 else part for index, part in enumerate(parts)]


def _spelling_notes(kind: str, names: Iterable[str]) -> list[str]:
    spellings = defaultdict(set)
    for name in names:
        spellings[fold(name)].add(name)
    alike = [" and ".join(f"'{name}'" for name in sorted(each)) for each in spellings.values() if len(each) > 1]
    return [f"The {kind} {each} differ only in case or spacing, and were kept apart." for each in alike]


def _value(row: Row, response: str) -> float:
    value = math.nan if row.get(response) in (None, "") else as_number(row[response])
    if value is None:
        raise InputError(f"the column '{response}' holds {row[response]!r:.40}, which is not a number.")
    return value


def _has_failed(row: Row, response: str) -> bool:
    """An empty result is a failure too, unless the row says that its run was feasible."""
    said = {fold(key): str(row[key]).casefold() for key in row if key != response and row[key] not in (None, "")}
    value = _value(row, response)
    if response == "feasible":  # failures are what is compared
        return False
    if said.get("feasible") in NO or said.get("status") in FAILED_STATUSES or math.isinf(value):
        return True
    return math.isnan(value) and "feasible" not in said


def _mixed_measures(cells: Cells, used: Sequence[str]) -> list[str]:
    """A column whose words all appear in every cell may name different measures, which must not be averaged."""
    parts, notes = [rows for by_block in cells.values() for rows in by_block.values()], []
    for column in (key for key in parts[0][0] if key not in used):
        words = {str(row.get(column)) for rows in parts for row in rows}
        is_text = 1 < len(words) <= MOST_MEASURES and all(as_number(word) is None for word in words)
        if is_text and all({str(row.get(column)) for row in rows} == words for rows in parts):
            notes.append(
                f"Rows that differ in '{column}' ({', '.join(sorted(words))}) were taken together. "
                f"If they measure different things, choose one: --where {column}={min(words)}"
            )
    return notes


def _whole_blocks(cells: Cells, blocks: Sequence[str], notes: list[str]) -> list[tuple[str, ...]]:
    every = sorted({block for by_block in cells.values() for block in by_block})
    whole = [block for block in every if all(block in by_block for by_block in cells.values())]
    if len(whole) < 2:
        raise InputError(
            f"a blocked test needs two or more values of '{', '.join(blocks)}' that every group has, not {len(whole)}."
        )
    if len(whole) < len(every):
        notes.append(f"{len(every) - len(whole)} of {len(every)} blocks lack a group and were left out.")
    if any(len(by_block[block]) > 1 for by_block in cells.values() for block in whole):
        notes.append("Runs within one block and group were averaged, since they are not independent evidence.")
    return whole


def _groups(cells: Cells, factor: str, response: str, blocks: Sequence[str], notes: list[str]) -> dict[str, Floats]:
    if not 2 <= len(cells) <= MOST_GROUPS:
        found = "only one group" if len(cells) == 1 else f"{len(cells)} groups"
        raise InputError(f"the column '{factor}' has {found} with values. A comparison needs from 2 to {MOST_GROUPS}.")
    notes += _spelling_notes("groups", cells)
    notes += _spelling_notes("blocks", {" ".join(key) for each in cells.values() for key in each})
    notes += _mixed_measures(cells, [factor, response, *blocks])
    names = sorted(cells, key=lambda name: (_natural(name), name))

    def values(name: str, block: tuple[str, ...]) -> list[float]:
        return [_value(row, response) for row in cells[name][block]]

    if blocks:
        whole = _whole_blocks(cells, blocks, notes)
        return {name: np.array([_mean(values(name, block)) for block in whole]) for name in names}
    if all(len(cells[name][()]) == 1 for name in names):
        raise InputError("each group has one value, so the variation cannot be estimated. Add runs.")
    return {name: np.sort(values(name, ())) for name in names}


def collect(rows: Sequence[Row], factor: str, response: str, blocks: Sequence[str]) -> Samples:
    cells: Cells = defaultdict(lambda: defaultdict(list))
    runs, failed, skipped = Counter[str](), Counter[str](), 0
    for row in rows:
        name, *block = ["" if row.get(column) is None else str(row[column]) for column in (factor, *blocks)]
        runs[name] += 1
        if name and _has_failed(row, response):
            failed[name] += 1
        elif name and all(block) and math.isfinite(_value(row, response)):
            cells[name][tuple(block)].append(row)
        else:
            skipped += 1
    failures = {name: (failed[name], runs[name]) for name in sorted(failed)}
    notes = [f"{skipped} rows with an empty cell were left out."] if skipped else []
    try:
        return Samples(_groups(cells, factor, response, blocks, notes), failures, notes)
    except InputError as error:
        raise InputError(f"{error} {failures_text(failures)}." if failures else str(error)) from None


def _mean(values: list[float]) -> float:
    """Exact for equal values and independent of their order, so that ties stay ties."""
    return min(values) + math.fsum(value - min(values) for value in values) / len(values)
