"""The page for the answer to a planner's question."""

import math
from pathlib import Path
from typing import Any

from metaloc.files import read_versioned
from metaloc.report import Page, Section, chart
from metaloc_mcflp.planning.answer import FORMAT
from metaloc_mcflp.report.plan_page import map_and_schedule, read_summary


def answer_page(folder: Path) -> Page | None:
    if not (folder / "answer.json").exists():
        return None
    answer = read_versioned(folder / "answer.json", FORMAT).data
    rows = [row for row in answer["table"] if row["objective"] is not None]
    budgets_differ = len({row["budget"] for row in rows}) > 1

    def curve(axes: Any) -> None:
        budgets = [row["budget"] for row in rows]
        axes.plot(budgets, [row["served"] for row in rows], "o-", label="people")
        if any(not math.isclose(row["objective"], row["served"]) for row in rows):
            axes.plot(budgets, [row["objective"] for row in rows], "s--", label="weighted (the objective)")
        axes.update_datalim([(budgets[0], 0)])
        axes.set(xlabel="budget over all periods", ylabel="demand served", ylim=(0, None))

    def bars(axes: Any) -> None:
        drawn = axes.barh(
            range(len(rows)), [row["objective"] for row in rows], 0.6, tick_label=[row["plan"] for row in rows]
        )
        axes.bar_label(drawn, fmt="{:,.0f}", padding=3)
        axes.invert_yaxis()
        axes.grid(axis="y", visible=False)
        axes.set_xlabel("objective")

    picture = chart(curve) if budgets_differ else chart(bars, 0.9 + 0.35 * len(rows))
    sections = [Section("Side by side", charts=[picture], table=answer["table"])]
    for plan in (plan for plan in answer["plans"] if plan["folder"] and not budgets_differ):
        sections += map_and_schedule(read_summary(folder / Path(plan["folder"]).name), f"{plan['name']}: ")
    return Page(answer["question"], answer["verdict"], sections=sections)
