"""A plan's money, period by period."""

from typing import Any

import numpy as np

from metaloc import spoken_rows
from metaloc.report import Section, chart
from metaloc_mcflp.report.stored_plan import StoredPlan
from metaloc_mcflp.report.words import CHART_WIDTH, sentences

#: The keys of plan.json, and what the page calls them.
KINDS = {"opening": "opening", "upgrades": "upgrades", "closing": "closing", "running": "running", "service": "serving"}
MOST_TICKS = 8


def label_periods(axes: Any, periods: list[str]) -> None:
    every = 1 + (len(periods) - 1) // MOST_TICKS
    axes.set_xticks(range(0, len(periods), every), [period[:10] for period in periods[::every]])
    axes.grid(axis="x", visible=False)


def spending_section(plan: StoredPlan) -> Section:
    spent = {name: plan.spent(kind) for kind, name in KINDS.items() if plan.spent(kind).any()}
    budget = plan.spent("budget")

    def draw(axes: Any) -> None:
        places, below = np.arange(len(budget)), np.zeros(len(budget))
        for name, amounts in spent.items():
            axes.bar(places, amounts, 0.6, bottom=below, label=name)
            below += amounts
        axes.hlines(budget, places - 0.4, places + 0.4, color="black", label="budget")
        label_periods(axes, plan.periods)
        axes.use_sticky_edges = False
        axes.set(ylabel=plan.units.money[:30] or "money", ylim=(0, None))

    columns = {"budget": budget, **spent, "unspent": plan.spent("unspent")}
    rows = [
        {plan.period_noun: period} | {name: float(amounts[at]) for name, amounts in columns.items()}
        for at, period in enumerate(plan.periods)
    ]
    total = plan.step_costs.sum() + plan.running_costs.sum()
    text = sentences(
        f"The plan spends {plan.money(total)} of a budget of {plan.money(budget.sum())}.",
        f"The table is in {plan.units.money}." if plan.units.money else "",
    )
    charts = [chart(draw, 2.8, CHART_WIDTH)] if len(rows) > 1 else []
    return Section("Spending against budget", text, charts, spoken_rows(rows))
