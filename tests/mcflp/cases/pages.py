"""The page of a solved scenario, and its parts."""

import metaloc
from metaloc.report.run_page import run_page


def page_of(scenario, **options):
    metaloc.solve(metaloc.load(scenario), iterations=10, out=scenario.parent / "out", progress=False, **options)
    return run_page(scenario.parent / "out")


def section(page, title):
    (found,) = (each for each in page.sections if each.title == title)
    return found


def column(page, title, key):
    return [row[key] for row in section(page, title).table]
