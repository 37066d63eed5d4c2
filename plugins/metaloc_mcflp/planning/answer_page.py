"""The page for the answer to a planner's question."""

import math
from pathlib import Path
from typing import Any

from metaloc import spoken_rows
from metaloc.files import read_versioned
from metaloc.report import Page, Section, chart
from metaloc_mcflp.io.plan.plan_tables import Rows
from metaloc_mcflp.planning.answer import FORMAT, MISSED, STANDARDS, without_notes
from metaloc_mcflp.planning.least_money import MONEY
from metaloc_mcflp.planning.price_of_fairness import LEVEL
from metaloc_mcflp.planning.uncertainty import FIRST_STEPS, REGRETS, VALUES
from metaloc_mcflp.report.plan_page import map_and_schedule, read_summary
from metaloc_mcflp.report.provenance_sections import caveat, provenance_sections

_TEXTS = {
    VALUES: "An empty cell means that the plan does not fit that future's budgets.",
    REGRETS: "The shortfall from the best plan found for that future.",
    FIRST_STEPS: "The level that each plan gives a site in the first period, and what the futures agree on.",
}


def _budget_curve(rows: Rows) -> str:
    def draw(axes: Any) -> None:
        budgets = [row["budget"] for row in rows]
        axes.plot(budgets, [row["served"] for row in rows], "o-", label="people")
        if any(not math.isclose(row["objective"], row["served"]) for row in rows):
            axes.plot(budgets, [row["objective"] for row in rows], "s--", label="the objective")
        axes.update_datalim([(budgets[0], 0)])
        axes.set(xlabel="budget over all periods", ylabel="demand served", ylim=(0, None))

    return chart(draw)


def _price_of_fairness(rows: Rows) -> str:
    """Against the plan without the standard, which stands at the access that it gives by itself."""

    def draw(axes: Any) -> None:
        levels = [max(row[LEVEL], rows[0]["lowest access %"]) for row in rows]
        for key, label, style in (("objective", "the objective", "s-"), ("served", "people", "o--")):
            axes.plot(levels, [100 * row[key] / (rows[0][key] or 1.0) for row in rows], style, label=label)
        axes.set(xlabel="access that the standard guarantees (%)", ylabel="demand served (no standard = 100)")

    return chart(draw)


def _money_by_period(rows: Rows) -> str:
    def draw(axes: Any) -> None:
        for offset, key in ((-0.2, "needed"), (0.2, "the scenario's budget")):
            axes.bar([at + offset for at in range(len(rows))], [row[key] for row in rows], 0.4, label=key)
        axes.set_xticks(range(len(rows)), [row["period"] for row in rows])
        axes.grid(axis="x", visible=False)
        axes.set(xlabel="period", ylabel="money")

    return chart(draw)


def _label(row: dict[str, Any]) -> str:
    return str(row["plan"][:50]) + ("\n(misses a standard)" if row.get(STANDARDS) == MISSED else "")


def _bars(rows: Rows, key: str, label: str) -> str:
    def draw(axes: Any) -> None:
        values = [row[key] for row in rows]
        drawn = axes.barh(range(len(rows)), values, 0.6, tick_label=list(map(_label, rows)))
        axes.bar_label(drawn, fmt="{:,.0f}" if max(values, default=0) >= 100 else "{:.3g}", padding=3)
        axes.invert_yaxis()
        axes.grid(axis="y", visible=False)
        axes.set_xlabel(label)

    return chart(draw, 0.9 + 0.35 * len(rows))


def answer_page(folder: Path) -> Page | None:
    """The page for `folder`, or None if it holds no answer."""
    if not (folder / "answer.json").exists():
        return None
    answer = read_versioned(folder / "answer.json", FORMAT).data
    rows, tables = [row for row in answer["table"] if row["objective"] is not None], answer.get("tables", {})
    mapped = [plan for plan in answer["plans"] if plan["folder"]]
    if LEVEL in rows[0]:
        picture, mapped = _price_of_fairness(rows), mapped[-1:]
    elif MONEY in tables:
        picture, mapped = _money_by_period(tables[MONEY]), mapped[-1:]
    elif REGRETS in tables:
        both = zip(answer["table"], tables[REGRETS], strict=True)
        fitting = [row | regrets for row, regrets in both if regrets["largest %"] is not None]
        picture, mapped = _bars(fitting, "largest %", "largest regret (%)"), mapped[:1]
    elif len({row["budget"] for row in rows}) > 1:
        picture, mapped = _budget_curve(rows), []
    else:
        picture = _bars(rows, "objective", "objective")
    table, notes = without_notes(answer)
    sections = [Section("Side by side", " ".join(notes), [picture], table)]
    sections += [Section(title, _TEXTS.get(title, ""), table=spoken_rows(table)) for title, table in tables.items()]
    for plan in mapped:
        sections += map_and_schedule(read_summary(folder / Path(plan["folder"]).name), f"{plan['name']}: ")
    saved = next((plan["folder"] for plan in answer["plans"] if plan["folder"]), None)
    summary = read_summary(folder / Path(saved).name) if saved else {}  # every plan has the same sources
    verdict = f"{answer['verdict']} {caveat(summary)}".strip()
    return Page(answer["question"], verdict, sections=sections + provenance_sections(summary))
