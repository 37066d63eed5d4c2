"""What a study found, and its page."""

import contextlib
import itertools
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from metaloc import InputError
from metaloc.files import read_versioned
from metaloc.report import COLOURS, Displayed, Page, Section, chart
from metaloc_tuning.stats.sections import comparison_sections, gap_boxes
from metaloc_tuning.study.config import Measure
from metaloc_tuning.study.confirmation import compare_finalists, settings_text

FORMAT = "metaloc-study-results/1"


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

    @classmethod
    def load(cls, folder: Path) -> "StudyResult":
        """Read the result of the finished study in `folder`."""
        data = read_versioned(Path(folder) / "study.json", FORMAT).data
        return cls(**{key: data[key] for key in cls.__dataclass_fields__ if key in data})

    def _tables(self) -> dict[str, Any]:
        trials = [
            {key: trial[key] for key in trial if key != "overrides"} | trial["overrides"] for trial in self.trials
        ]
        return {"trials": trials, "confirmation": self.confirmation, "failed": self.failed}

    def page(self) -> Page:
        """The verdict, the confirmation, the trials and the importances, as `metaloc report` shows them."""
        counts = {
            "Trials": len(self.trials),
            "Pruned": sum(trial["pruned"] for trial in self.trials),
            "Tuning runs": sum(trial["runs"] for trial in self.trials),
            "Confirmation runs": len(self.confirmation),
            "Failed runs": len(self.failed),
        }
        finalists = [
            {"search": name, "settings": settings_text(overrides)} for name, overrides in self.finalists.items()
        ]
        text = "On held-out instances with fresh seeds. The gap is to each one's known value, or else the best found."
        sections = [Section("Finalists", text, gap_boxes(self.confirmation, ["search"]), finalists)]
        with contextlib.suppress(InputError):  # the verdict already says why there is no test
            sections += comparison_sections(compare_finalists(self.confirmation, self.measure), "Confirmation")
        sections += [_history(self), _importance(self.importance)]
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


def _importance(shares: dict[str, float]) -> Section:
    def draw(axes: Any) -> None:
        axes.barh(list(shares), list(shares.values()), height=0.6)
        axes.invert_yaxis()
        axes.set_xlabel("share of importance")

    if len(shares) < 2:
        return Section("Parameter importance", "It needs two or more parameters, and trials whose scores differ.")
    return Section(
        "Parameter importance",
        "How much of the difference between the trials' scores goes with each parameter.",
        [chart(draw, 0.9 + 0.3 * len(shares))],
    )
