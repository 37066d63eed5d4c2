"""The page for one run."""

import logging
from pathlib import Path

from metaloc.contracts.page import Page
from metaloc.contracts.result import Result
from metaloc.files import kinds_held
from metaloc.registry import Registry
from metaloc.solving.saving import NOT_EXPORTED, unfinished_run


def run_page(folder: Path, registry: Registry | None = None) -> Page | None:
    """The run's problem adds its own parts, if the registry has it."""
    if unfinished := unfinished_run(folder):
        logging.getLogger("metaloc").warning(unfinished)
    if "run" not in (kinds_held(folder) or {"run"}):
        return None
    if not (folder / "result.json").exists():
        return Page(folder.resolve().name, unfinished) if unfinished else None
    result = Result.load(folder / "result.json")
    page = result.page()
    if NOT_EXPORTED not in result.message and (problem := (registry or Registry()).problems().get(result.problem)):
        last, page.sections = page.sections, []  # the problem's own come first
        (problem.report if result.feasible else problem.report_failure)(folder, page)
        (page.technical if page.technical else page.sections).extend(last)
    if unfinished:
        page.verdict = f"{unfinished}\nThis page shows the result that was saved before. {page.verdict}".strip()
    return page
