"""Coverage and access by a column of the areas."""

from typing import Any

import numpy as np

from metaloc import spoken_rows
from metaloc.report import COLOURS, Section, chart
from metaloc_mcflp.io.plan.plan_tables import Rows
from metaloc_mcflp.model.aims import FEW_GROUPS


def _line(column: str, rows: Rows) -> dict[str, Any]:
    """From one group's rows for each service."""

    def total(key: str) -> float:
        return float(sum(row[key] for row in rows))

    demand = total("demand") or 1.0
    line = {column: rows[0]["group"], "demand": total("demand"), "served %": 100 * total("served") / demand}
    if "served_by_status_quo" in rows[0]:
        line["status quo %"] = 100 * total("served_by_status_quo") / demand
    return line | {f"access to {row['service']} %": 100.0 * row["access"] for row in rows}


def _bars(column: str, lines: Rows) -> str:
    def draw(axes: Any) -> None:
        places = np.arange(len(lines))
        axes.barh(places, [line["served %"] for line in lines], 0.6, color=COLOURS[4], label="this plan")
        if "status quo %" in lines[0]:
            before = [line["status quo %"] for line in lines]
            axes.vlines(before, places - 0.4, places + 0.4, color="black", label="status quo", clip_on=False)
        axes.set_yticks(places, [line[column][:40] for line in lines])
        axes.grid(axis="y", visible=False)
        axes.set(xlim=(0, 100), ylim=(len(lines) - 0.4, -0.6), xlabel="demand served (%)")

    return chart(draw, 0.9 + 0.24 * len(lines))


def group_sections(rows: Rows, period: str) -> list[Section]:
    by_column: dict[str, dict[str, Rows]] = {}
    for row in (row for row in rows if row["period"] == period):
        by_column.setdefault(row["column"], {}).setdefault(row["group"], []).append(row)
    text = (
        f"In {period}; groups.csv has every period. Access is the share of people who would come to an open site, "
        "whether or not it has room for them."
    )
    sections = []
    for column, groups in by_column.items():
        heading = "group" if column == "demand" or "%" in column else column
        lines = [_line(heading, own) for own in groups.values()]
        charts = [_bars(heading, lines)] if len(lines) <= FEW_GROUPS else []
        sections.append(Section(f"Coverage and access by {column}", text, charts, spoken_rows(lines)))
    return sections
