"""Which of a finalist's changes from the default made the difference. Each is undone by itself, and runs again."""

import math
import statistics
from typing import Any

from scipy import stats

from metaloc import some_of
from metaloc.experiments import grouped
from metaloc_tuning.study.config import Measure
from metaloc_tuning.study.confirmation import DEFAULT, Block, Entry, response_of

#: A change is tested on at least this many blocks. If the runs do not suffice, fewer changes are tested.
FEWEST_BLOCKS = 3
MATTERS, HARMS, UNCLEAR = "matters", "is better undone", "no clear effect"

Changes = dict[str, dict[str, Any] | None]


def testable(changes: Changes) -> dict[str, dict[str, Any]]:
    """The changes that need runs. If undoing one gives the default, the confirmation has tested it."""
    return {text: undone for text, undone in changes.items() if undone}


def entries(changes: Changes, blocks: list[Block], runs: float) -> dict[str, Entry]:
    """Share these runs evenly among as many changes as they suffice for, beginning with the first change."""
    undone = testable(changes)
    runs = int(min(runs, len(undone) * len(blocks)))
    tested = list(undone)[: max(runs // FEWEST_BLOCKS, math.ceil(runs / len(blocks))) if runs > 1 else 0]
    return {
        text: Entry(undone[text], blocks[: runs // len(tested) + (place < runs % len(tested))])
        for place, text in enumerate(tested)
    }


def _losses(rows: list[dict[str, Any]], own: dict[tuple[str, int], float], response: str) -> list[float]:
    """The mean loss on each instance. With very few instances, each run's loss counts by itself."""
    by_instance = [
        [row[response] - own[row["instance"], row["seed"]] for row in group]
        for group in grouped(rows, ["instance"]).values()
    ]
    if len(by_instance) < FEWEST_BLOCKS:
        return [loss for losses in by_instance for loss in losses]
    return list(map(statistics.fmean, by_instance))


def _effect(losses: list[float]) -> dict[str, Any]:
    mean = statistics.fmean(losses)
    if len(losses) < 2:
        return {"loss": mean, "verdict": UNCLEAR}
    margin = float(stats.t.ppf(0.975, len(losses) - 1)) * statistics.stdev(losses) / math.sqrt(len(losses))
    verdict = MATTERS if mean > margin else HARMS if mean < -margin else UNCLEAR
    return {"loss": mean, "low": mean - margin, "high": mean + margin, "verdict": verdict}


def ablation_rows(
    rows: list[dict[str, Any]], finalist: str, changes: Changes, measure: Measure
) -> list[dict[str, Any]]:
    """For each change: how much worse the finalist is without it, with a 95% interval. The largest loss comes first."""
    response, by_search = response_of(measure), grouped(rows, ["search"])
    own = {(row["instance"], row["seed"]): row[response] for row in by_search[finalist,]}
    table = []
    for text, undone in changes.items():
        row = {"finalist": finalist, "change": text, "runs": 0, "loss": None, "low": None, "high": None}
        if runs := by_search[DEFAULT if undone == {} else text,]:
            table.append(row | {"runs": len(runs)} | _effect(_losses(runs, own, response)))
        else:
            reason = "it cannot be undone by itself" if undone is None else "the budget is too small"
            table.append(row | {"verdict": f"not tested: {reason}"})
    return sorted(table, key=lambda row: (row["loss"] is None, -(row["loss"] or 0)))


def ablation_text(table: list[dict[str, Any]]) -> str:
    tested = [row for row in table if row["runs"]]
    if len(table) < 2 or not tested:
        return ""
    count = f"{len(table)}" if len(tested) == len(table) else f"{len(tested)} of {len(table)}"
    if clear := [row["change"] for row in tested if row["verdict"] == MATTERS]:
        return f" Undoing {count} changes one at a time shows that these matter: {some_of(clear)}."
    return f" Undoing {count} changes one at a time shows none that clearly matters by itself."
