"""From the finalists to a study's result: the confirmation, the ablation and the verdict."""

import functools
from typing import Any

from metaloc.experiments import Runner, RunStore
from metaloc_tuning.study import ablation
from metaloc_tuning.study.config import StudyKeys
from metaloc_tuning.study.confirmation import DEFAULT, Entry, confirm, confirmation_tasks, judge
from metaloc_tuning.study.importance import importance
from metaloc_tuning.study.methods import Tuned
from metaloc_tuning.study.result import StudyResult
from metaloc_tuning.study.space.changes import undone_changes
from metaloc_tuning.study.space.space import Space
from metaloc_tuning.study.tasks import TaskMaker


def _failures_text(failed: list[dict[str, Any]]) -> str:
    if not failed:
        return ""
    count = "1 run" if len(failed) == 1 else f"{len(failed):,} runs"
    return f" {count} of the study failed, and --retry-failed repeats that. The first: {failed[0]['message']}"


def conclude(
    name: str, tuned: Tuned, keys: StudyKeys, maker: TaskMaker, space: Space, runner: Runner, store: RunStore
) -> StudyResult:
    shares, finalists = importance(tuned.trials), tuned.finalists
    entries = {label: Entry(overrides, tuned.blocks) for label, overrides in finalists.items()}

    @functools.cache
    def changes_of(finalist: str) -> ablation.Changes:
        """Choices of components come first, and then the parameters by their importance."""
        weight = {axis.key: shares.get(axis.name, 0.0) for axis in space.axes.values() if axis.name in shares}
        order = sorted(finalists[finalist], key=lambda key: (key not in space.choices, -weight.get(key, 0.0)))
        return undone_changes(space, finalists[finalist], order)

    def undone(finalist: str) -> dict[str, Entry]:
        return ablation.entries(changes_of(finalist), tuned.blocks, tuned.ablation_runs)

    leader = next((label for label in finalists if label != DEFAULT), None) if keys.has_ablation else None
    if leader and len(finalists) == 2:  # the leader is known, so both phases can run at once
        for _ in runner.run((task for _, task in confirmation_tasks(entries | undone(leader), maker)), store):
            pass
    runs = confirm(entries, maker, keys.measure, runner, store)
    rows, table = runs, []
    winner, significant, verdict = judge(runs, finalists, keys.measure, tuned.favourite)
    if leader:
        leader = leader if winner == DEFAULT else winner
        rows = confirm(entries | undone(leader), maker, keys.measure, runner, store)
        table = ablation.ablation_rows(rows, leader, changes_of(leader), keys.measure)
        verdict += ablation.ablation_text(table) if winner == leader else ""
    failed = store.failed()
    verdict += _failures_text(failed)
    found = (finalists[winner], tuned.rows, finalists, runs, shares, failed, keys.measure, tuned.race, table)
    return StudyResult(name, verdict, significant, *found, ablation_runs=len(rows) - len(runs))
