"""The finalists against the default. The best of many trials looks better than it is, so this is the real test."""

import dataclasses
import json
from collections import Counter
from typing import Any, NamedTuple

from metaloc import InputError
from metaloc.experiments import (
    FAILED,
    NamedInstance,
    Runner,
    RunStore,
    Task,
    add_gaps,
    add_primal_integrals,
    course_of,
)
from metaloc_tuning.stats.comparison import Comparison, compare
from metaloc_tuning.stats.own_pairs import with_control
from metaloc_tuning.stats.samples import failures_text
from metaloc_tuning.study.config import FAILURE, Measure
from metaloc_tuning.study.scoring import seconds_to_target
from metaloc_tuning.study.space.changes import settings_text
from metaloc_tuning.study.tasks import TaskMaker

DEFAULT = "default"
#: The race's winner gives way to the default only if that is ahead in the confirmation with a p-value below this.
DOUBT = 0.3
#: A verdict names this many of the winner's settings.
MOST_SETTINGS = 12


class Block(NamedTuple):
    instance: NamedInstance
    seed: int


class Entry(NamedTuple):
    """A setting, and where it runs."""

    overrides: dict[str, Any]
    blocks: list[Block]


def held_out_blocks(instances: list[NamedInstance], first_seed: int, count: int) -> list[Block]:
    """Every instance with the first seed, then with the next, and so on."""
    return [Block(instances[at % len(instances)], first_seed + at // len(instances)) for at in range(count)]


def response_of(measure: Measure) -> str:
    """The column of the confirmation's runs that holds the measure."""
    return "gap_percent" if measure == "objective" else measure


def confirmation_tasks(entries: dict[str, Entry], maker: TaskMaker) -> list[tuple[str, Task]]:
    """The tasks, each with the name of its entry. Those of one instance stand together."""
    tasks = [
        (name, maker.task(instance, f"confirm {instance.fingerprint} {json.dumps(overrides)}", overrides, seed))
        for name, (overrides, blocks) in entries.items()
        for instance, seed in blocks
    ]
    names = list(dict.fromkeys(task.instance.name for _, task in tasks))
    return sorted(tasks, key=lambda each: names.index(each[1].instance.name))


def confirm(
    entries: dict[str, Entry], maker: TaskMaker, measure: Measure, runner: Runner, store: RunStore
) -> list[dict[str, Any]]:
    """One row a run, with its gap to its instance's reference or else to the best found, and its primal integral."""
    tasks = confirmation_tasks(entries, maker)
    records = [record for _, record in runner.run((task for _, task in tasks), store, in_order=True)]
    rows = [
        {"instance": task.instance.name, "search": name}
        | {key: record[key] for key in ("seed", "objective", "feasible", "bound", "status", "sense", "seconds")}
        | ({measure: seconds_to_target(record)} if measure == "time_to_target" else {})
        for (name, task), record in zip(tasks, records, strict=True)
    ]
    problems = {task.instance.name: maker.problem(task.instance) for _, task in tasks}
    known = {name: values for name, problem in problems.items() if (values := problem.known_values())}
    add_gaps(rows, {name: problem.sense for name, problem in problems.items()}, maker.planner.references, known)
    add_primal_integrals(rows, list(map(course_of, records)))
    return _with_failures_last(rows)


def _with_failures_last(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A run without a result gets a gap of 100%, or twice the worst gap on its instance if that is more."""
    gaps = [None if row["status"] in FAILED else row.get("gap_percent") for row in rows]
    worst = dict.fromkeys((row["instance"] for row in rows), FAILURE)
    for row, gap in zip(rows, gaps, strict=True):
        worst[row["instance"]] = max(worst[row["instance"]], 2 * (gap or 0.0))
    return [
        row | {"gap_percent": worst[row["instance"]] if gap is None else gap}
        for row, gap in zip(rows, gaps, strict=True)
    ]


def _with_a_baseline(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    missing = {
        (row["instance"], row["seed"]) for row in rows if row["search"] == DEFAULT and row.get("status") in FAILED
    }
    return [row for row in rows if (row["instance"], row.get("seed")) not in missing]


def _has_failed(row: dict[str, Any]) -> bool:
    """Where the time to a target is measured, a run that found nothing has only missed it."""
    return row.get("status") in FAILED or not (row.get("feasible", True) or "time_to_target" in row)


def _failures(rows: list[dict[str, Any]]) -> dict[str, tuple[int, int]]:
    runs = Counter(row["search"] for row in rows)
    failed = Counter(row["search"] for row in rows if _has_failed(row))
    return {name: (count, runs[name]) for name, count in failed.items()}


def compare_finalists(rows: list[dict[str, Any]], measure: Measure = "objective") -> Comparison:
    """With one instance, the seeds are the only evidence there is. A run without a result counts, as the worst."""
    response = response_of(measure)
    scored = [{key: row[key] for key in ("instance", "search", response)} for row in _with_a_baseline(rows)]
    block = "instance" if len({row["instance"] for row in scored}) > 1 else None
    comparison = compare(scored, "search", response, block, better="lower")
    comparison = dataclasses.replace(comparison, own_pairs=with_control(comparison.own_pairs, DEFAULT))
    if not comparison.is_pooled and len(comparison.groups) > 2:
        comparison.notes.append(
            "The study asks who beats the default, so its pairs are corrected for their number alone."
        )
    return comparison


def judge(
    rows: list[dict[str, Any]],
    finalists: dict[str, dict[str, Any]],
    measure: Measure = "objective",
    favourite: str | None = None,
) -> tuple[str, bool, str]:
    """The winner, whether it is significantly better than the default, and that as a sentence.

    The `favourite` has beaten the default in a race. That is evidence too, though it is no part of the test.
    """
    if len(finalists) == 1:
        return DEFAULT, False, "No trial differed from the default, so there is nothing to confirm. Try more settings."
    failures = _failures(rows)
    caveat = f"In the confirmation, {failures_text(failures)}. " if failures else ""
    try:
        comparison = compare_finalists(rows, measure)
    except InputError as error:
        return DEFAULT, False, f"{caveat}{error} best.yaml holds the default."
    means = {group.name: group.mean for group in comparison.groups}

    def may_win(name: str) -> bool:
        is_reliable = failures.get(name, (0,))[0] <= failures.get(DEFAULT, (0,))[0]
        is_unlucky = name == favourite and means[name] > means[DEFAULT] and comparison.pair_p(DEFAULT, name) >= DOUBT
        return is_reliable and (is_unlucky or means[name] < means[DEFAULT]) and not comparison.is_ahead(DEFAULT, name)

    candidates = [name for name in comparison.ranking if name == DEFAULT or may_win(name)]
    winner = next((name for name in candidates if comparison.is_ahead(name, DEFAULT)), candidates[0])
    winner = favourite if winner == DEFAULT and favourite in candidates else winner
    closest = min(sorted(set(finalists) - {DEFAULT}), key=lambda name: comparison.pair_p(DEFAULT, name))
    rival = closest if winner == DEFAULT else winner
    count = len({row["instance"] for row in _with_a_baseline(rows)})
    where = f"on {count} held-out instance{'s' * (count > 1)} ({comparison.evidence(DEFAULT, rival)})"
    named = f"{winner} ({settings_text(finalists[winner], MOST_SETTINGS)})"
    mean, unit = ("mean gap", "%") if measure == "objective" else (f"mean {measure.replace('_', ' ')}", " s")
    gaps = f"a {mean} of {means[winner]:.3g}{unit} against {means[DEFAULT]:.3g}{unit}"
    significant = comparison.is_ahead(winner, DEFAULT)
    if significant:
        verdict = f"The winner, {named}, is significantly better than the default {where}, with {gaps}."
    elif comparison.is_ahead(DEFAULT, rival):
        verdict = f"No finalist beats the default {where}; some are significantly worse. best.yaml holds the default."
    elif comparison.is_ahead(rival, DEFAULT):
        verdict = (
            f"The test favours {rival} {where}, but its {mean} or its failures are worse than the default's. "
            "best.yaml holds the default."
        )
    else:
        held = "the default" if winner == DEFAULT else f"{named}, with {gaps}, which may be chance"
        verdict = f"No significant difference from the default {where}. best.yaml holds {held}."
        verdict += " It was ahead of the default in the race." if winner == favourite else ""
    if comparison.too_small:
        verdict += " Hold out six or more instances to find out."
    return winner, significant, caveat + verdict
