"""From rows of results to the groups that the tests compare."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from metaloc import InputError, some_of
from metaloc.files import fold
from metaloc_tuning.stats.rows import Row, as_number
from metaloc_tuning.stats.statuses import Statuses
from metaloc_tuning.stats.ties import Floats

MOST_GROUPS = 60
#: A column of text with up to this many values may tell different measures apart.
MOST_MEASURES = 20
NO = ("false", "no", "0", "0.0")

#: By group, and within it by block.
Cells = dict[str, dict[tuple[str, ...], list[Row]]]


#: For each group, how many of its runs have each status.
StatusCounts = dict[str, dict[str, int]]


class Samples(NamedTuple):
    #: With blocks, there is one value a block, and NaN where the group lacks that block.
    groups: dict[str, Floats]
    #: For each group with failed runs: how many, and of how many.
    failures: dict[str, tuple[int, int]]
    #: The statuses of the failed runs.
    failed_statuses: StatusCounts
    #: The statuses that may or may not mean a failure. Their runs are in `groups`.
    doubtful_statuses: StatusCounts
    #: On what was left out or averaged.
    notes: list[str]


def _statuses_text(counts: Mapping[str, int]) -> str:
    return some_of([f"{count} with {status}" for status, count in counts.items()])


def failures_text(failures: Mapping[str, tuple[int, int]], statuses: StatusCounts | None = None) -> str:
    """`failures` and `statuses` are as in `Samples`."""
    why = {name: f" ({_statuses_text(counts)})" for name, counts in (statuses or {}).items()}
    return " and ".join(
        f"{name} failed or was infeasible in {failed} of {runs} runs{why.get(name, '')}"
        for name, (failed, runs) in failures.items()
    )


def doubts_text(statuses: StatusCounts) -> str:
    """`statuses` are the doubtful ones of `Samples`."""
    runs = " and ".join(f"{name} ({_statuses_text(counts)})" for name, counts in statuses.items())
    return (
        f"Some runs of {runs} may not have finished, but are counted as if they had. "
        "Say which it is with --finished WORD or --failed WORD."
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


def _has_failed(row: Row, response: str, by_status: bool) -> bool:
    """An empty result is a failure too, unless the row says that its run was feasible."""
    said = {fold(key): str(row[key]).casefold() for key in row if key != response and row[key] not in (None, "")}
    value = _value(row, response)
    if response == "feasible":  # failures are what is compared
        return False
    if by_status or said.get("feasible") in NO or math.isinf(value):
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


def _blocks(cells: Cells, blocks: Sequence[str], notes: list[str]) -> list[tuple[str, ...]]:
    """The blocks that two groups or more have."""
    counts = Counter(block for by_block in cells.values() for block in by_block)
    whole = sum(count == len(cells) for count in counts.values())
    if whole < 2:
        raise InputError(
            f"a blocked test needs two or more values of '{', '.join(blocks)}' that every group has, not {whole}."
        )
    shared = sorted(block for block, count in counts.items() if count > 1)
    if whole < len(counts):
        scope = " of the means, the ANOVA and its tables. A pair's own test has all the blocks of that pair"
        notes.append(f"{len(counts) - whole} of {len(counts)} blocks lack a group and were left out")
        notes[-1] += f"{scope}." if whole < len(shared) else "."
    if any(len(by_block.get(block, ())) > 1 for by_block in cells.values() for block in shared):
        notes.append("Runs within one block and group were averaged, since they are not independent evidence.")
    return shared


def _without_sparse_groups(cells: Cells, notes: list[str]) -> Cells:
    """A group with a single block can be compared with none, and must not stop the others from being compared."""
    kept = {name: by_block for name, by_block in cells.items() if len(by_block) > 1}
    if not 2 <= len(kept) < len(cells):
        return cells
    notes.append(f"Left out, with a result in only one block: {', '.join(name for name in cells if name not in kept)}.")
    return kept


def _groups(cells: Cells, factor: str, response: str, blocks: Sequence[str], notes: list[str]) -> dict[str, Floats]:
    if not 2 <= len(cells) <= MOST_GROUPS:
        found = "only one group" if len(cells) == 1 else f"{len(cells)} groups"
        raise InputError(f"the column '{factor}' has {found} with values. A comparison needs from 2 to {MOST_GROUPS}.")
    cells = _without_sparse_groups(cells, notes)
    notes += _spelling_notes("groups", cells)
    notes += _spelling_notes("blocks", {" ".join(key) for each in cells.values() for key in each})
    notes += _mixed_measures(cells, [factor, response, *blocks])
    names = sorted(cells, key=lambda name: (_natural(name), name))

    def values(name: str, block: tuple[str, ...]) -> list[float]:
        return [_value(row, response) for row in cells[name].get(block, [])]

    if blocks:
        shared = _blocks(cells, blocks, notes)
        return {name: np.array([_mean(values(name, block)) for block in shared]) for name in names}
    if all(len(cells[name][()]) == 1 for name in names):
        raise InputError("each group has one value, so the variation cannot be estimated. Add runs.")
    return {name: np.sort(values(name, ())) for name in names}


def collect(rows: Sequence[Row], factor: str, response: str, blocks: Sequence[str], statuses: Statuses) -> Samples:
    """Group the values in the column `response` by the column `factor`, and within that by the columns `blocks`."""
    cells: Cells = defaultdict(lambda: defaultdict(list))
    runs, failed, skipped = Counter[str](), Counter[str](), 0
    failed_statuses: StatusCounts = {}
    doubtful_statuses: StatusCounts = {}
    for row, ending in zip(rows, statuses.endings(rows, [factor, response, *blocks]), strict=True):
        name, *block = ["" if row.get(column) is None else str(row[column]) for column in (factor, *blocks)]
        runs[name] += 1
        if name and _has_failed(row, response, by_status=ending is not None and ending.is_failure):
            failed[name] += 1
            tally = failed_statuses
        elif name and all(block) and math.isfinite(_value(row, response)):
            cells[name][tuple(block)].append(row)
            tally = doubtful_statuses
        else:
            skipped += 1
            continue
        if ending is not None and response != "feasible":
            counts = tally.setdefault(name, {})
            counts[ending.text] = counts.get(ending.text, 0) + 1
    failures = {name: (failed[name], runs[name]) for name in sorted(failed)}
    notes = [f"{skipped} rows with an empty cell were left out."] if skipped else []
    try:
        groups = _groups(cells, factor, response, blocks, notes)
    except InputError as error:
        if not failures:
            raise
        advice = " If such runs have a valid result, say --finished WORD." if failed_statuses else ""
        raise InputError(f"{failures_text(failures, failed_statuses)}. Without those, {error}{advice}") from None
    return Samples(groups, failures, failed_statuses, doubtful_statuses, notes)


def _mean(values: list[float]) -> float:
    """Exact for equal values and independent of their order, so that ties stay ties."""
    if not values:
        return math.nan
    return min(values) + math.fsum(value - min(values) for value in values) / len(values)
