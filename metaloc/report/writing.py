"""From a folder to its report."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from metaloc.errors import InputError
from metaloc.files import OutputFolder, write_text
from metaloc.registry import Registry
from metaloc.report.exports import export_charts, export_tables
from metaloc.report.run_page import run_page


def write_report(folder: str | Path, plugins: Iterable[Any] = ()) -> Path:
    """Write report.html, with its tables/ and figures/, into the folder of a run, an experiment or a study."""
    folder, registry = Path(folder), Registry(plugins)
    for make_page in registry.functions("metaloc_reports"):
        # The hook's functions take only the folder, but a run's problem may come from one of these plugins.
        if page := run_page(folder, registry) if make_page is run_page else make_page(folder):
            with OutputFolder(folder).new_report() as draft:
                export_tables(page.sections + page.technical, draft / "tables")
                export_charts(page.sections + page.technical, draft / "figures")
                write_text(draft / "report.html", page.html())
            return folder / "report.html"
    raise InputError(f"{folder}: holds no run, experiment or study. Give the folder that --out named.")
