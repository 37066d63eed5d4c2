"""What a study found."""

import contextlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from metaloc import InputError
from metaloc.files import read_versioned
from metaloc.report import Displayed, Page, Section
from metaloc_tuning.stats.sections import comparison_sections, gap_boxes
from metaloc_tuning.study.config import Measure
from metaloc_tuning.study.confirmation import compare_finalists
from metaloc_tuning.study.sections import ablation_sections, importance_section, race_sections, trials_section
from metaloc_tuning.study.space.changes import settings_text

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
        sections = [Section("Finalists", text, boxes, finalists), *ablation_sections(self.ablation, self.measure)]
        with contextlib.suppress(InputError):  # the verdict already says why there is no test
            sections += comparison_sections(compare_finalists(self.confirmation, self.measure), "Confirmation")
        sections += race_sections(self.trials, self.race) if self.race else [trials_section(self.trials)]
        sections.append(importance_section(self.importance))
        if self.failed:
            sections.append(Section("Failed runs", table=self.failed))
        return Page(self.name, self.verdict, {name: f"{count:,}" for name, count in counts.items()}, sections)
