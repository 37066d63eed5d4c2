"""The finalists against the default. The best of many trials looks better than it is, so this is the real test."""

import dataclasses
import json
from collections import Counter
from typing import Any

from metaloc import InputError
from metaloc.experiments import (
    FAILED,
    NamedInstance,
    Planner,
    Runner,
    RunStore,
    add_gaps,
    add_primal_integrals,
    course_of,
)
from metaloc_tuning.stats.comparison import Comparison, compare
from metaloc_tuning.stats.own_pairs import with_control
from metaloc_tuning.stats.samples import failures_text
from metaloc_tuning.study.config import FAILURE, Measure

DEFAULT = "default"


def confirm(
    finalists: dict[str, dict[str, Any]],
    instances: list[NamedInstance],
    seeds: range,
    planner: Planner,
    runner: Runner,
    store: RunStore,
) -> list[dict[str, Any]]:
    """One row a run, with its gap to its instance's reference or else to the best found, and its primal integral."""
    search, tasks, labels = planner.searches["search"], [], []
    known = {}
    for instance in instances:
        problem = instance.load()
        if values := problem.known_values():
            known[instance.name] = values
        for label, overrides in finalists.items():
            config = planner.resolve(problem, search, search.holding(overrides))
            stored_as = f"confirm {instance.fingerprint} {json.dumps(overrides)}"
            tasks += [planner.task(instance, stored_as, config, seed) for seed in seeds]
            labels += [label] * len(seeds)
    runs = list(runner.run(tasks, store, in_order=True))
    rows = [
        {"instance": task.instance.name, "search": label}
        | {key: record[key] for key in ("seed", "objective", "feasible", "bound", "status", "sense", "seconds")}
        for (task, record), label in zip(runs, labels, strict=True)
    ]
    add_gaps(rows, {each.name: each.problem.sense for each in instances}, planner.references, known)
    add_primal_integrals(rows, [course_of(record) for _, record in runs])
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


def _failures(rows: list[dict[str, Any]]) -> dict[str, tuple[int, int]]:
    runs = Counter(row["search"] for row in rows)
    failed = Counter(row["search"] for row in rows if row.get("status") in FAILED or not row.get("feasible", True))
    return {name: (count, runs[name]) for name, count in failed.items()}


def compare_finalists(rows: list[dict[str, Any]], measure: Measure = "objective") -> Comparison:
    """With one instance, the seeds are the only evidence there is. A run without a result counts, as the worst."""
    response = "gap_percent" if measure == "objective" else measure
    scored = [{key: row[key] for key in ("instance", "search", response)} for row in _with_a_baseline(rows)]
    block = "instance" if len({row["instance"] for row in scored}) > 1 else None
    comparison = compare(scored, "search", response, block, better="lower")
    comparison = dataclasses.replace(comparison, own_pairs=with_control(comparison.own_pairs, DEFAULT))
    if not comparison.is_pooled and len(comparison.groups) > 2:
        comparison.notes.append(
            "The study asks who beats the default, so its pairs are corrected for their number alone."
        )
    return comparison


def settings_text(overrides: dict[str, Any]) -> str:
    return ", ".join(
        f"{key}={value:.4g}" if isinstance(value, float) else f"{key}={value}" for key, value in overrides.items()
    )


def judge(
    rows: list[dict[str, Any]], finalists: dict[str, dict[str, Any]], measure: Measure = "objective"
) -> tuple[str, bool, str]:
    """The winner, whether it is significantly better than the default, and that as a sentence."""
    if len(finalists) == 1:
        return DEFAULT, False, "No trial differed from the default, so there is nothing to confirm. Run more trials."
    failures = _failures(rows)
    caveat = f"In the confirmation, {failures_text(failures)}. " if failures else ""
    try:
        comparison = compare_finalists(rows, measure)
    except InputError as error:
        return DEFAULT, False, f"{caveat}{error} best.yaml holds the default."
    means = {group.name: group.mean for group in comparison.groups}

    def may_win(name: str) -> bool:
        is_reliable = failures.get(name, (0,))[0] <= failures.get(DEFAULT, (0,))[0]
        return is_reliable and means[name] < means[DEFAULT] and not comparison.is_ahead(DEFAULT, name)

    candidates = [name for name in comparison.ranking if name == DEFAULT or may_win(name)]
    winner = next((name for name in candidates if comparison.is_ahead(name, DEFAULT)), candidates[0])
    closest = min(sorted(set(finalists) - {DEFAULT}), key=lambda name: comparison.pair_p(DEFAULT, name))
    rival = closest if winner == DEFAULT else winner
    count = len({row["instance"] for row in _with_a_baseline(rows)})
    where = f"on {count} held-out instance{'s' * (count > 1)} ({comparison.evidence(DEFAULT, rival)})"
    named = f"{winner} ({settings_text(finalists[winner])})"
    mean, unit = ("mean gap", "%") if measure == "objective" else ("mean primal integral", " s")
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
    if comparison.too_small:
        verdict += " Hold out six or more instances to find out."
    return winner, significant, caveat + verdict
