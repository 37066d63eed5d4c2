"""The page for one run."""

from pathlib import Path
from typing import Any

from metaloc.contracts.page import Page, Section
from metaloc.contracts.result import PROVEN_WITHIN, Result
from metaloc.registry import Registry
from metaloc.report.charts import chart
from metaloc.text_tables import percent_at_most


def run_page(folder: Path) -> Page | None:
    if not (folder / "result.json").exists():
        return None
    result = Result.load(folder / "result.json")
    page = Page(f"{result.problem}: {Path(result.instance or folder.name).name}", result.message)
    if result.objective is None:
        return page
    page.figures["Objective"] = f"{round(result.objective, 2):,.12g}"
    if result.gap is not None:
        page.figures["From the optimum"] = (
            "proven optimal" if result.gap <= PROVEN_WITHIN else f"at most {percent_at_most(result.gap)}"
        )
    if problem := Registry().problems().get(result.problem):
        problem.report(folder, page)

    def draw(axes: Any) -> None:
        points: list[Any] = [*result.trace, [result.seconds, 0, result.objective]]
        axes.step([point[0] for point in points], [point[2] for point in points], where="post", label="best so far")
        if result.bound is not None:
            axes.axhline(result.bound, color="#555555", linestyle="--", label="bound")
        axes.set(xscale="log", xlabel="seconds", ylabel="objective")

    ended = (
        f"Status: {result.status} after {result.seconds:.2f} s, {result.iterations:,} iterations, seed {result.seed}."
    )
    work = [{key: row[key] for key in row if key != "origin"} for row in result.components]
    page.sections += [Section("Convergence", ended, [chart(draw, 2.6)])] + [Section("Components", table=work)] * bool(
        work
    )
    return page
