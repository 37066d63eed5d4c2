"""What a run's page shows of its plan."""

from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from metaloc import percent_at_most, spoken_rows
from metaloc.files import read_versioned
from metaloc.report import Page, Section, chart
from metaloc_mcflp.io.plan.files import FORMAT
from metaloc_mcflp.io.plan.text import REGRET_NOTE
from metaloc_mcflp.report.group_sections import group_sections
from metaloc_mcflp.report.plan_map import plan_map
from metaloc_mcflp.report.provenance_sections import caveat, provenance_sections

WORST_AREAS_SHOWN = 15


def read_summary(folder: Path) -> dict[str, Any]:
    summary: dict[str, Any] = read_versioned(folder / "plan.json", FORMAT).data
    return summary


def map_and_schedule(plan: dict[str, Any], prefix: str = "") -> list[Section]:
    steps, sections = spoken_rows(plan["schedule"]), []
    if plan["places"]:
        note = "Drag to move, scroll to zoom, and click a site to see whom it serves."
        if not plan["places"].get("boundaries"):
            note += " No boundaries were given, so an area is drawn as the land nearest to its centre."
        sections.append(Section(f"{prefix}Map", note, html=plan_map(plan)))
    return [*sections, Section(f"{prefix}Schedule", "" if steps else "The network stays as it is.", table=steps)]


def _spending(rows: list[dict[str, Any]]) -> Section:
    used = [key for key in rows[0] if key in ("period", "budget") or any(row[key] for row in rows)]

    def draw(axes: Any) -> None:
        places, below = np.arange(len(rows)), np.zeros(len(rows))
        for kind in (kind for kind in used[2:] if kind != "unspent"):
            axes.bar(places, [row[kind] for row in rows], 0.6, bottom=below, label=kind)
            below += [row[kind] for row in rows]
        axes.hlines([row["budget"] for row in rows], places - 0.4, places + 0.4, color="black", label="budget")
        every = 1 + len(rows) // 21
        axes.set_xticks(places[::every], [row["period"][:20] for row in rows][::every])
        axes.grid(axis="x", visible=False)
        axes.use_sticky_edges = False
        axes.set(xlabel="period", ylabel="money", ylim=(0, None))

    return Section(
        "Spending against budget",
        charts=[chart(draw, 2.8)],
        table=spoken_rows([{key: row[key] for key in used} for row in rows]),
    )


def _shares(kind: str, names: list[str], demand: Any, served: Any) -> list[dict[str, Any]]:
    return [
        {kind: name, "demand": wanted, "served": got, "unserved": max(0.0, wanted - got)}
        | {"% served": round(100 * got / wanted, 1)}
        for name, wanted, got in zip(names, demand.tolist(), served.tolist(), strict=True)
        if wanted
    ]


def _verdict(plan: dict[str, Any], share: float) -> str:
    futures = plan.get("futures", [])
    sentences = [
        f"The plan serves {share:.1%} of demand{f', on average over {len(futures)} futures' if futures else ''}."
    ]
    if plan.get("aim") == "regret":
        regret = max(0.0, *(row["regret %"] for row in futures))
        sentences.append(f"In no future is it over {percent_at_most(regret / 100)} short of the best plan known there.")
    elif plan["status_quo"]:
        gain = plan["objective"] / plan["status_quo"] - 1
        sentences.append(f"Its objective is {abs(gain):.1%} {'below' if gain < 0 else 'above'} the status quo.")
    return " ".join([*sentences, "It meets every standard."] if plan.get("standards") else sentences)


def _aims(plan: dict[str, Any]) -> list[Section]:
    """Plans of release 0.2 and earlier have none of these keys."""
    means = "The steps are the same in each. The page's other figures are means over them."
    sections = [
        Section("Standards", table=spoken_rows(plan.get("standards", []))),
        Section(
            "Futures",
            f"{means} {REGRET_NOTE}" if plan.get("aim") == "regret" else means,
            table=spoken_rows(plan.get("futures", [])),
        ),
    ]
    return [each for each in sections if each.table] + group_sections(
        plan.get("groups", []), plan["labels"]["periods"][-1]
    )


def add_plan(folder: Path, page: Page) -> None:
    plan = read_summary(folder)
    labels, demand, served = plan["labels"], np.array(plan["demand"]), np.array(plan["served"])
    share, actions = served.sum() / (demand.sum() or 1), Counter(row["action"] for row in plan["schedule"])
    page.title = plan["title"] or page.title
    page.verdict = " ".join(filter(None, [_verdict(plan, share), caveat(plan), page.verdict]))
    page.figures |= {
        "Demand served": f"{served.sum():,.0f}",
        "Openings": str(actions["open"]),
        "Upgrades": str(actions["upgrade"]),
    }
    page.figures |= {"Closings": str(actions["close"])} if actions["close"] else {}
    areas = _shares("area", labels["area_names"], demand.sum(axis=(0, 2)), served.sum(axis=(0, 2)))
    worst = sorted(areas, key=lambda row: (row["% served"], -row["unserved"]))[:WORST_AREAS_SHOWN]
    *drawn, schedule = map_and_schedule(plan)
    sharing = (
        "Scarce places are shared as evenly as the objective allows."
        if "access" in plan
        else "Other allocations may serve as many in all."
    )
    page.sections += [
        *drawn,
        *_aims(plan),
        schedule,
        _spending(plan["spending"]),
        Section(
            "Coverage by service",
            "Over all periods.",
            table=spoken_rows(_shares("service", labels["services"], demand.sum(axis=(0, 1)), served.sum(axis=(0, 1)))),
        ),
        Section(
            "Worst-served areas",
            f"Over all periods. {sharing}",
            table=spoken_rows(worst),
        ),
        *provenance_sections(plan),
    ]
