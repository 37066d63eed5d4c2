"""Who is served: by service, by group, in each future, and in the areas that fare worst."""

from typing import Any

import numpy as np

from metaloc import spoken_rows
from metaloc.report import COLOURS, Section, chart
from metaloc_mcflp.io.plan.plan_tables import Rows
from metaloc_mcflp.io.sentences import period_name
from metaloc_mcflp.model.aims import FEW_GROUPS
from metaloc_mcflp.report.stored_plan import StoredPlan
from metaloc_mcflp.report.words import ACCESS, CHART_WIDTH, sentences, spaced

WORST_AREAS_SHOWN, MOST_CUTS_SHOWN = 10, 20


def _figures(plan: StoredPlan, demand: float, served: float, before: float | None) -> dict[str, Any]:
    figures = {f"{plan.units.people} in need": plan.count(demand), "served": plan.count(served)}
    figures |= {"% served": round(100 * float(served / demand), 1)}
    return figures if before is None else figures | {"% by doing nothing": round(100 * float(before / demand), 1)}


def _by_service(plan: StoredPlan) -> Section:
    before = None if plan.served_before is None else plan.served_before.sum(axis=1)
    demand, served = plan.demand.sum(axis=1), plan.served.sum(axis=1)
    rows = [
        ({"service": service} if len(plan.services) > 1 else {})
        | {plan.period_noun: period}
        | _figures(plan, demand[at, level], served[at, level], None if before is None else before[at, level])
        for level, service in enumerate(plan.services)
        for at, period in enumerate(plan.periods)
        if demand[at, level]
    ]
    return Section("Who is served", table=rows)


def _cuts(plan: StoredPlan) -> Section:
    cuts = sorted(plan.data.get("cuts", {}).get("rows", []), key=lambda row: -row["fewer"])
    has_futures = any(row["future"] for row in cuts)
    rows = [
        {plan.period_noun: row["period"], "service": row["service"] or "all together"}
        | {"for": f"{spaced(row['column'])}: {row['group']}" if row["column"] else "everybody"}
        | ({"future": row["future"] or "the average"} if has_futures else {})
        | {"served": plan.count(row["served"]), "by doing nothing": plan.count(row["served_by_status_quo"])}
        | {"fewer": plan.count(row["fewer"])}
        for row in cuts[:MOST_CUTS_SHOWN]
    ]
    text = f"The {MOST_CUTS_SHOWN} largest of {len(cuts):,}. The workbook has them all." * (len(cuts) > len(rows))
    return Section("Where fewer are served than by doing nothing", text, table=rows)


def _bars(groups: dict[str, Rows]) -> str:
    def shares(key: str) -> list[float]:
        return [100 * sum(row[key] for row in rows) / sum(row["demand"] for row in rows) for rows in groups.values()]

    def draw(axes: Any) -> None:
        places = np.arange(len(groups))
        axes.barh(places, shares("served"), 0.6, color=COLOURS[4], label="with the plan")
        if "served_by_status_quo" in next(iter(groups.values()))[0]:
            before = shares("served_by_status_quo")
            axes.vlines(before, places - 0.4, places + 0.4, color="black", label="doing nothing", clip_on=False)
        axes.set_yticks(places, [name[:24] for name in groups])
        axes.grid(axis="y", visible=False)
        axes.set(xlim=(0, 100), ylim=(len(groups) - 0.4, -0.6), xlabel="need that is met (%)")

    return chart(draw, 0.9 + 0.2 * len(groups), CHART_WIDTH)


def _by_group(plan: StoredPlan) -> list[Section]:
    by_column: dict[str, dict[str, Rows]] = {}
    for row in (row for row in plan.data.get("groups", []) if row["period"] == plan.periods[-1]):
        by_column.setdefault(row["column"], {}).setdefault(row["group"], []).append(row)
    sections, is_several = [], len(plan.services) > 1
    for column, groups in by_column.items():
        lines = [
            {spaced(column): row["group"]}
            | ({"service": row["service"]} if is_several else {})
            | _figures(plan, row["demand"], row["served"], row.get("served_by_status_quo"))
            | {"access %": round(100.0 * row["access"], 1)}
            for rows in groups.values()
            for row in rows
        ]
        charts = [_bars(groups)] if len(groups) <= FEW_GROUPS else []
        together = "The chart takes all services together." * (is_several and bool(charts))
        text = sentences(f"In {plan.last}.", together, ACCESS)
        sections.append(Section(f"Who is served, by {spaced(column)}", text, charts, lines))
    return sections


def _futures(plan: StoredPlan) -> Section:
    rows = []
    for future in plan.data.get("futures", []):
        row = {"future": future["future"], "chance %": future["chance %"]}
        own = [each for each in plan.data.get("people_by_future", []) if each["future"] == future["future"]]
        for each in (each for each in own if each["period"] == plan.periods[-1]):
            row[f"served: {each['service']}"] = f"{plan.number(each['served'])} of {plan.number(each['demand'])}"
        rows.append(row | ({"% short of the best plan for it": future["regret %"]} if "regret %" in future else {}))
    text = "The steps are the same in each future. The page's other figures are averages over them."
    counts = f"The {plan.units.people} served are those of {period_name(plan.periods[-1])}."
    return Section("Futures", sentences(text, counts * ("people_by_future" in plan.data)), table=spoken_rows(rows))


def _lacks_room(plan: StoredPlan) -> bool:
    """Whether some who would come in the last period are not served. Access is stored with four decimals."""
    if "access" not in plan.data:
        return False
    return bool((plan.served[-1] < plan.demand[-1] * (np.array(plan.data["access"][-1]) - 1e-3)).any())


def _worst_areas(plan: StoredPlan) -> Section:
    demand, served = plan.demand[-1].sum(axis=1), plan.served[-1].sum(axis=1)
    before = None if plan.served_before is None else plan.served_before[-1].sum(axis=1)
    lacking = np.flatnonzero(served < demand * (1 - 1e-6))
    shares = (served[lacking] / demand[lacking]).round(3)
    worst = lacking[np.lexsort((-demand[lacking], shares))][:WORST_AREAS_SHOWN]
    rows = [
        {"area": plan.labels["area_names"][area]}
        | _figures(plan, demand[area], served[area], None if before is None else before[area])
        for area in worst
    ]
    unserved = int((served[lacking] == 0).sum())
    text = sentences(
        f"In {plan.last}, nobody is served in {unserved:,} of the {int((demand > 0).sum()):,} areas with a need."
        if unserved
        else f"In {plan.last}.",
        plan.counts_twice,
        "Scarce places are shared as evenly as they can be without serving fewer." * _lacks_room(plan),
    )
    return Section("Worst-served areas", text, table=rows)


def people_sections(plan: StoredPlan) -> list[Section]:
    standards = Section("Standards", ACCESS, table=spoken_rows(plan.data.get("standards", [])))
    sections = [_cuts(plan), _by_service(plan), *_by_group(plan), standards, _futures(plan), _worst_areas(plan)]
    return [section for section in sections if section.table]
