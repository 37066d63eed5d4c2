"""What a study found, and its page."""

import contextlib
import itertools
import statistics
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from metaloc import InputError
from metaloc.files import read_versioned
from metaloc.report import COLOURS, Displayed, Page, Section, chart
from metaloc_tuning.stats.sections import comparison_sections, gap_boxes, shortened
from metaloc_tuning.study.ablation import UNCLEAR
from metaloc_tuning.study.config import Measure
from metaloc_tuning.study.confirmation import compare_finalists
from metaloc_tuning.study.space.changes import settings_text

FORMAT = "metaloc-study-results/1"
#: The chart of importances shows this many parameters.
MOST_BARS = 25


@dataclass
class StudyResult(Displayed):
    """What study.json holds."""

    name: str
    verdict: str
    #: Whether the winner is significantly better than the default.
    significant: bool
    #: The overrides in best.yaml: those of the confirmation's winner, which may be the default.
    best: dict[str, Any]
    #: number, score, pruned, runs and overrides of each trial.
    trials: list[dict[str, Any]]
    #: The overrides of each search in the confirmation.
    finalists: dict[str, dict[str, Any]]
    #: The confirmation's runs: instance, search, seed, objective and gap_percent.
    confirmation: list[dict[str, Any]]
    importance: dict[str, float]
    #: The instance, search, seed, status, message and file of each run that crashed or hung.
    failed: list[dict[str, Any]] = field(default_factory=list)
    measure: Measure = "objective"
    #: Under a budget: the trial and the number of runs of each racer, the best first.
    race: list[dict[str, Any]] = field(default_factory=list)
    #: For each change of the winner, or else of the best finalist: finalist, change, runs, loss, low, high and verdict.
    ablation: list[dict[str, Any]] = field(default_factory=list)
    #: The runs that the ablation needed beside those of the confirmation.
    ablation_runs: int = 0

    @classmethod
    def load(cls, folder: Path) -> "StudyResult":
        """Read the result of the finished study in `folder`."""
        data = read_versioned(Path(folder) / "study.json", FORMAT).data
        return cls(**{key: data[key] for key in cls.__dataclass_fields__ if key in data})

    def _tables(self) -> dict[str, Any]:
        trials = [
            {key: trial[key] for key in trial if key != "overrides"} | trial["overrides"] for trial in self.trials
        ]
        return {"trials": trials, "confirmation": self.confirmation, "ablation": self.ablation, "failed": self.failed}

    def page(self) -> Page:
        """The verdict, the confirmation, the trials and the importances, as `metaloc report` shows them."""
        counts = {
            "Trials": len(self.trials),
            **({"In the race": len(self.race)} if self.race else {"Pruned": sum(row["pruned"] for row in self.trials)}),
            "Tuning runs": sum(trial["runs"] for trial in self.trials),
            "Confirmation runs": len(self.confirmation),
            **({"Ablation runs": self.ablation_runs} if self.ablation_runs else {}),
            "Failed runs": len(self.failed),
        }
        finalists = [
            {"search": name, "settings": settings_text(overrides)} for name, overrides in self.finalists.items()
        ]
        text = "On held-out instances with fresh seeds. The gap is to each one's known value, or else the best found."
        boxes = gap_boxes(self.confirmation, ["search"])
        if self.measure == "time_to_target":
            text = "On held-out instances with fresh seeds. A miss counts as twice the time limit, or more."
            boxes = gap_boxes(self.confirmation, ["search"], self.measure, "seconds to the target")
        sections = [Section("Finalists", text, boxes, finalists), *_ablation(self)]
        with contextlib.suppress(InputError):  # the verdict already says why there is no test
            sections += comparison_sections(compare_finalists(self.confirmation, self.measure), "Confirmation")
        sections += [*(_race(self) if self.race else [_history(self)]), _importance(self.importance)]
        if self.failed:
            sections.append(Section("Failed runs", table=self.failed))
        return Page(self.name, self.verdict, {name: f"{count:,}" for name, count in counts.items()}, sections)


def _history(study: StudyResult) -> Section:
    def draw(axes: Any) -> None:
        for pruned, marker, label in ((False, "o", "all instances"), (True, "x", "pruned")):
            if own := [trial for trial in study.trials if trial["pruned"] == pruned]:
                axes.plot([trial["number"] for trial in own], [trial["score"] for trial in own], marker, label=label)
        whole = [trial for trial in study.trials if not trial["pruned"]]
        best = list(itertools.accumulate((trial["score"] for trial in whole), min))
        axes.step(
            [*(trial["number"] for trial in whole), len(study.trials) - 1],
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
        for trial in study.trials
    ]
    return Section(
        "Trials", "Scores on the tuning instances. Lower is better, and trial 0 is the default.", [chart(draw)], table
    )


def _race(study: StudyResult) -> list[Section]:
    racers = [study.trials[row["trial"]] for row in study.race]

    def draw(axes: Any) -> None:
        for own, style, label in ((study.trials, ".", "explored"), (racers, "o", "raced")):
            axes.plot([trial["number"] for trial in own], [trial["score"] for trial in own], style, label=label)
        scores = [trial["score"] for trial in study.trials]
        low, usual = min(scores), statistics.median(scores)
        if max(scores) - low > 20 * (usual - low) > 0:  # a few very bad settings would hide all others
            axes.set_yscale("symlog", linthresh=2 * max(abs(low), abs(usual)))
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.set(xlabel="trial", ylabel="% worse than the default")

    table = [
        {"trial": row["trial"], "runs in the race": row["runs"], "dropped out": "yes" if trial["pruned"] else ""}
        | {"settings": settings_text(trial["overrides"]) or "the default"}
        for row, trial in zip(study.race, racers, strict=True)
    ]
    explored = "Lower is better, and trial 0 is the default. Each score comes from very few runs, so it is noisy."
    raced = "The best settings ran again with other seeds, and the worse ones dropped out. The leader comes first."
    return [Section("Race", raced, table=table), Section("Trials", explored, [chart(draw)])]


def _ablation(study: StudyResult) -> list[Section]:
    tested, unit = (
        [row for row in study.ablation if row["low"] is not None],
        "%" if study.measure == "objective" else "s",
    )

    def draw(axes: Any) -> None:
        colours = [COLOURS[row["verdict"] == UNCLEAR] for row in tested]
        margins = [row["high"] - row["loss"] for row in tested]
        axes.barh(range(len(tested)), [row["loss"] for row in tested], 0.6, xerr=margins, color=colours)
        axes.set_yticks(range(len(tested)), [shortened(row["change"], 50) for row in tested])
        axes.axvline(0, color="black", linewidth=0.8)
        axes.invert_yaxis()
        axes.set_xlabel(f"loss when the change is undone ({unit})")

    if not study.ablation:
        return []
    text = (
        f"Each change of {study.ablation[0]['finalist']} from the default was undone by itself, on the held-out "
        "instances. The intervals are of 95%, with no correction for their number. Changes that work only together "
        "each show the whole loss."
    )
    headings = {"change": "change", "runs": "runs", "loss": f"loss ({unit})", "low": "from", "high": "to"}
    table = [{name: row[key] for key, name in headings.items()} | {"verdict": row["verdict"]} for row in study.ablation]
    return [Section("What made the difference", text, [chart(draw, 0.9 + 0.3 * len(tested))] if tested else [], table)]


def _importance(shares: dict[str, float]) -> Section:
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
