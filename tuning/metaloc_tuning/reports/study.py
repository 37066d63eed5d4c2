"""The page for a study."""

import contextlib
import itertools
import logging
from pathlib import Path
from typing import Any

from metaloc import InputError
from metaloc.files import kinds_held
from metaloc.report import COLOURS, Page, Section, chart
from metaloc_tuning.reports.sections import comparison_sections, gap_boxes
from metaloc_tuning.study.confirmation import compare_finalists, settings_text
from metaloc_tuning.study.tuning import StudyResult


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
        {"trial": trial["number"], "score": trial["score"], "runs": trial["runs"], "pruned": "yes" * trial["pruned"]}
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


def study_page(folder: Path) -> Page | None:
    if "study" not in kinds_held(folder):
        return None
    if not (folder / "study.json").exists():
        verdict = (
            "The study is unfinished, and has no verdict yet. To resume, give the same `metaloc tune` command again."
        )
        logging.getLogger("metaloc").warning(verdict)
        return Page(folder.name, verdict, {"Stored runs": f"{len(list(folder.glob('runs/run-*.json'))):,}"})
    study = StudyResult.load(folder)
    counts = {
        "Trials": len(study.trials),
        "Pruned": sum(trial["pruned"] for trial in study.trials),
        "Tuning runs": sum(trial["runs"] for trial in study.trials),
        "Confirmation runs": len(study.confirmation),
        "Failed runs": len(study.failed),
    }
    finalists = [{"search": name, "settings": settings_text(overrides)} for name, overrides in study.finalists.items()]
    text = "On held-out instances with fresh seeds. The gap is to the best value found on each."
    sections = [Section("Finalists", text, gap_boxes(study.confirmation, ["search"]), finalists)]
    with contextlib.suppress(InputError):  # the verdict already says why there is no test
        sections += comparison_sections(compare_finalists(study.confirmation), "Confirmation")
    sections += [_history(study), _importance(study.importance)]
    if study.failed:
        sections.append(Section("Failed runs", table=study.failed))
    return Page(study.name, study.verdict, {name: f"{count:,}" for name, count in counts.items()}, sections)
