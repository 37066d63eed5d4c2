"""Several plans side by side, counted in people."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from metaloc.report import Section, chart
from metaloc_mcflp.io.plan.plan_tables import Rows
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.report.stored_plan import StoredPlan
from metaloc_mcflp.report.words import CHART_WIDTH, heading


class Compared(NamedTuple):
    """The little that a comparison needs of a plan, so that a country's plans need not all stay in memory."""

    name: str
    #: As `StoredPlan.by_service` gives it.
    served: dict[str, Floats]
    step_cost: float
    cuts: list[str]
    steps: Rows

    @property
    def average(self) -> dict[str, float]:
        return {service: float(people.mean()) for service, people in self.served.items()}


def span(plan: StoredPlan) -> str:
    """The time that `Compared.average` is for."""
    return f"in {plan.last}" if len(plan.periods) == 1 else f"in an average {plan.period_noun}"


def against(plan: StoredPlan, own: Compared, other: Compared) -> str:
    """Here and below, `plan` is any of the plans. It gives the units and the periods, which all of them share."""
    change = plan.difference({service: people - other.average[service] for service, people in own.average.items()})
    return f"'{own.name}' serves {f'{change} than' if change else f'as many {plan.units.people} as'} '{other.name}'."


def served_cells(plan: StoredPlan, people: dict[str, float]) -> dict[str, float]:
    return {
        f"served: {name}" if name else f"{plan.units.people} served": plan.count(each) for name, each in people.items()
    }


def by_period(plan: StoredPlan, plans: Sequence[Compared]) -> Section:
    rows = [
        {plan.period_noun: period, "plan": each.name}
        | served_cells(plan, {name: people[at] for name, people in each.served.items()})
        for at, period in enumerate(plan.periods)
        for each in plans
    ]
    return Section(f"{plan.period_noun.capitalize()} by {plan.period_noun}", plan.adds_up, table=rows)


def bars(names: list[str], series: dict[str, list[float]], label: str) -> str:
    """One bar for each name and series. A series without a name has no legend."""

    def draw(axes: Any) -> None:
        places, height = np.arange(len(names)), 0.75 / len(series)
        for at, (name, values) in enumerate(series.items()):
            drawn = axes.barh(
                places + (at - (len(series) - 1) / 2) * height, values, height, label=name and f" {name[:24]}"
            )
            axes.bar_label(drawn, fmt="{:,.0f}" if max(values, default=0) >= 100 else "{:.3g}", padding=3, fontsize=8)
        axes.set_yticks(places, names)
        axes.margins(x=0.2)
        axes.locator_params(axis="x", nbins=4)
        axes.invert_yaxis()
        axes.grid(axis="y", visible=False)
        axes.set_xlabel(label)

    return chart(draw, 1.0 + len(names) * (0.2 + 0.15 * len(series)), CHART_WIDTH)


def curves(plan: StoredPlan, plans: Sequence[Compared], places: list[float], label: str) -> str:
    """The people that each plan serves, against its place on an axis with this label."""

    def draw(axes: Any) -> None:
        for name in plans[0].served:
            axes.plot(places, [each.average[name] for each in plans], "o-", label=name and f" {name[:24]}")
        axes.update_datalim([(places[0], 0)])
        axes.locator_params(axis="x", nbins=5)
        axes.set(xlabel=label, ylabel=heading(f"{plan.units.people} served", span(plan)), ylim=(0, None))

    return chart(draw, 3.4, CHART_WIDTH)
