"""The sections of a study's page: its trials, its race, its ablation and the importances."""

import itertools
import statistics
from typing import Any

from metaloc.report import COLOURS, Section, chart
from metaloc_tuning.stats.sections import Rows, shortened
from metaloc_tuning.study.ablation import UNCLEAR
from metaloc_tuning.study.config import Measure
from metaloc_tuning.study.space.changes import settings_text

#: The chart of importances shows this many parameters.
MOST_BARS = 25


def trials_section(trials: Rows) -> Section:
    """For a study with a number of trials."""

    def draw(axes: Any) -> None:
        for pruned, marker, label in ((False, "o", "all instances"), (True, "x", "pruned")):
            if own := [trial for trial in trials if trial["pruned"] == pruned]:
                axes.plot([trial["number"] for trial in own], [trial["score"] for trial in own], marker, label=label)
        whole = [trial for trial in trials if not trial["pruned"]]
        best = list(itertools.accumulate((trial["score"] for trial in whole), min))
        axes.step(
            [*(trial["number"] for trial in whole), len(trials) - 1],
            [*best, best[-1]],
            where="post",
            color=COLOURS[6],
            label="best so far",
        )
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.set(xlabel="trial", ylabel="% worse than the default")

    table = [
        {
            "trial": trial["number"],
            "score": trial["score"],
            "runs": trial["runs"],
            "pruned": "yes" if trial["pruned"] else "",
        }
        | {"settings": settings_text(trial["overrides"]) or "the default"}
        for trial in trials
    ]
    return Section(
        "Trials", "Scores on the tuning instances. Lower is better, and trial 0 is the default.", [chart(draw)], table
    )


def race_sections(trials: Rows, race: Rows) -> list[Section]:
    """For a study with a budget."""
    racers = [trials[row["trial"]] for row in race]

    def draw(axes: Any) -> None:
        for own, style, label in ((trials, ".", "explored"), (racers, "o", "raced")):
            axes.plot([trial["number"] for trial in own], [trial["score"] for trial in own], style, label=label)
        scores = [trial["score"] for trial in trials]
        low, usual = min(scores), statistics.median(scores)
        if max(scores) - low > 20 * (usual - low) > 0:  # a few very bad settings would hide all others
            axes.set_yscale("symlog", linthresh=2 * max(abs(low), abs(usual)))
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.set(xlabel="trial", ylabel="% worse than the default")

    table = [
        {"trial": row["trial"], "runs in the race": row["runs"], "dropped out": "yes" if trial["pruned"] else ""}
        | {"settings": settings_text(trial["overrides"]) or "the default"}
        for row, trial in zip(race, racers, strict=True)
    ]
    explored = "Lower is better, and trial 0 is the default. Each score comes from very few runs, so it is noisy."
    raced = "The best settings ran again with other seeds, and the worse ones dropped out. The leader comes first."
    return [Section("Race", raced, table=table), Section("Trials", explored, [chart(draw)])]


def ablation_sections(ablation: Rows, measure: Measure) -> list[Section]:
    tested = [row for row in ablation if row["low"] is not None]
    unit = "%" if measure == "objective" else "s"

    def draw(axes: Any) -> None:
        colours = [COLOURS[row["verdict"] == UNCLEAR] for row in tested]
        margins = [row["high"] - row["loss"] for row in tested]
        axes.barh(range(len(tested)), [row["loss"] for row in tested], 0.6, xerr=margins, color=colours)
        axes.set_yticks(range(len(tested)), [shortened(row["change"], 50) for row in tested])
        axes.axvline(0, color="black", linewidth=0.8)
        axes.invert_yaxis()
        axes.set_xlabel(f"loss when the change is undone ({unit})")

    if not ablation:
        return []
    text = (
        f"Each change of {ablation[0]['finalist']} from the default was undone by itself, on the held-out "
        "instances. The intervals are of 95%, with no correction for their number. Changes that work only together "
        "each show the whole loss."
    )
    headings = {"change": "change", "runs": "runs", "loss": f"loss ({unit})", "low": "from", "high": "to"}
    table = [{name: row[key] for key, name in headings.items()} | {"verdict": row["verdict"]} for row in ablation]
    return [Section("What made the difference", text, [chart(draw, 0.9 + 0.3 * len(tested))] if tested else [], table)]


def importance_section(shares: dict[str, float]) -> Section:
    def draw(axes: Any) -> None:
        axes.barh(list(shares), list(shares.values()), height=0.6)
        axes.invert_yaxis()
        axes.set_xlabel("share of importance")

    shares = dict(itertools.islice(shares.items(), MOST_BARS))
    if len(shares) < 2:
        return Section("Parameter importance", "It needs two or more parameters, and trials whose scores differ.")
    return Section(
        "Parameter importance",
        "How much of the difference between the trials' scores goes with each parameter.",
        [chart(draw, 0.9 + 0.3 * len(shares))],
    )
