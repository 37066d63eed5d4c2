"""The page for one run."""

from pathlib import Path

from metaloc.contracts.page import Page
from metaloc.contracts.result import Result
from metaloc.files import kinds_held
from metaloc.registry import Registry


def run_page(folder: Path) -> Page | None:
    if not (folder / "result.json").exists() or "run" not in (kinds_held(folder) or {"run"}):
        return None
    result = Result.load(folder / "result.json")
    page = result.page()
    if result.feasible and (problem := Registry().problems().get(result.problem)):
        last, page.sections = page.sections, []  # the problem's own come first
        problem.report(folder, page)
        page.sections += last
    return page
