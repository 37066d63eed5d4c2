"""The sections on how runs went over time: convergence and time to target."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from metaloc import Result, sign_of
from metaloc.experiments import Experiment, best_value, course_of, grouped, time_to_target
from metaloc.report import Section, chart
from metaloc_tuning.stats.sections import legend_height, shortened
from metaloc_tuning.stats.standings import shares_within

#: A target of 0 allows for rounding, in percent.
ROUNDING = 1e-4
#: A log axis starts no earlier than this many seconds.
EARLIEST = 1e-4


class Run(NamedTuple):
    row: dict[str, Any]
    course: Sequence[tuple[float, float]]
    #: The best value for its instance.
    best: float | None

    def seconds_to(self, percent: float) -> float:
        if self.best is None:
            return math.inf
        return max(EARLIEST, time_to_target(self.course, self.best, self.row["sense"], max(percent, ROUNDING)))


def runs_by_search(folder: Path, experiment: Experiment) -> dict[str, list[Run]]:
    rows = [{"sense": experiment.sense} | row for row in experiment.rows]
    best = {name: best_value(own, own[0]["sense"]) for (name,), own in grouped(rows, ["instance"]).items()}
    return {
        search: [Run(row, course_of(vars(Result.load(folder / row["file"]))), best[row["instance"]]) for row in own]
        for (search,), own in grouped(rows, ["search"]).items()
    }


def target_text(percent: float) -> str:
    return f"within {percent:g}%" if percent else "the best value"


def _mean_gaps(runs: list[Run]) -> tuple[Any, Any]:
    """Over time, from the moment when all the runs have a solution."""
    times = np.geomspace(EARLIEST, max(1e-3, *(run.row["seconds"] for run in runs)), 200)
    gaps = np.full((len(runs), len(times)), np.nan)
    for gap, (row, course, _) in zip(gaps, runs, strict=True):
        for seconds, objective in course:
            gap[times >= seconds] = 100 * sign_of(row["sense"]) * (objective - row["reference"]) / abs(row["reference"])
    shown = np.isfinite(gaps).all(axis=0)
    return times[shown], gaps[:, shown].mean(axis=0)


def convergence(searches: dict[str, list[Run]]) -> list[Section]:
    usable = {name: [run for run in runs if run.course and run.row["reference"]] for name, runs in searches.items()}

    def draw(axes: Any) -> None:
        for name, runs in usable.items():  # one without runs still takes its colour
            axes.plot(*(_mean_gaps(runs) if runs else ([], [])), label=f" {shortened(name)}")
        axes.set_yscale("symlog", linthresh=0.01, linscale=0.5)
        axes.set(xscale="log", xlabel="seconds", ylabel="mean gap (%)")

    if not any(usable.values()):
        return []
    return [
        Section(
            "Convergence",
            "The mean gap of the best solution so far, once every run has one.",
            [chart(draw, legend_height(usable))],
        )
    ]


def step_curves(values: dict[str, Any], start: float, end: float, labels: dict[str, str], scale: str = "log") -> str:
    """For each search, the percentage of its values that are no larger than x."""

    def draw(axes: Any) -> None:
        for index, (name, own) in enumerate(values.items()):
            steps, shares = shares_within(np.asarray(own))
            heights = 100 * np.array([0.0, *shares])
            width = 2.4 - 1.2 * index / len(values)  # so that a line still shows under an equal one
            axes.step(
                [start, *steps, end], [*heights, heights[-1]], where="post", lw=width, label=f" {shortened(name)}"
            )
        axes.set_xscale(scale, **({"linthresh": 0.001, "linscale": 0.5} if scale == "symlog" else {}))
        axes.set(ylim=(-2, 102), **labels)

    return chart(draw, legend_height(values))


def times_to_target(searches: dict[str, list[Run]], percent: float) -> list[Section]:
    """The section for one target, or none if no run reaches it."""
    times = {name: np.array([run.seconds_to(percent) for run in runs]) for name, runs in searches.items()}
    first = min(own.min() for own in times.values())
    if math.isinf(first):
        return []
    longest = max(run.row["seconds"] for runs in searches.values() for run in runs)
    table = [
        {"search": name, "runs": len(own), "reached %": 100 * float(np.isfinite(own).mean())}
        | {"median seconds": float(np.median(own)) if np.isfinite(np.median(own)) else None}
        for name, own in times.items()
    ]
    labels = {"xlabel": f"seconds to reach {target_text(percent)}", "ylabel": "runs (%)"}
    text = (
        "Measured from each instance's best known or found value. A run that never gets there counts against its curve."
    )
    picture = step_curves(times, first / 1.5, max(longest, 2 * first), labels)
    return [Section(f"Time to target: {target_text(percent)}", text, [picture], table)]
