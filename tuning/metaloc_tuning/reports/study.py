"""The page for a study's folder."""

import logging
from pathlib import Path

from metaloc.files import kinds_held, stored_files
from metaloc.report import Page
from metaloc_tuning.study.result import StudyResult


def study_page(folder: Path) -> Page | None:
    if "study" not in kinds_held(folder):
        return None
    if not (folder / "study.json").exists():
        verdict = (
            "The study is unfinished, and has no verdict yet. To resume, give the same `metaloc tune` command again."
        )
        logging.getLogger("metaloc").warning(verdict)
        return Page(folder.name, verdict, {"Stored runs": f"{len(stored_files(folder)):,}"})
    return StudyResult.load(folder).page()
