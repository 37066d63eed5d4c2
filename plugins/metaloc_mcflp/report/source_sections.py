"""What a page rests on: the assumptions, the map's credit, and the places where travel is in doubt."""

from collections import Counter
from collections.abc import Collection
from html import escape
from typing import Any

from metaloc.report import Section
from metaloc_mcflp.report.stored_plan import StoredPlan

_LICENCE = "under the Open Database License (openstreetmap.org/copyright)"
_DOUBTS = "The roads that were given do not serve these places well. Their travel times and coverage may be wrong."
_VARIED = "This differs from plan to plan. The workbook in each plan's folder has its own."
_STATUS_QUO = (
    "Today's sites stay as they are, with the same budgets and with any steps that are already decided. "
    "The workbook calls this the status quo."
)


def caveats(plan: StoredPlan) -> list[str]:
    """For the top of the page."""
    kinds = Counter(each["kind"] for each in plan.data.get("provenance", {}).get("doubts", []))
    totals = {kind: len(plan.labels[f"{kind}_ids"]) for kind in kinds}
    counts = " and ".join(f"{kinds[kind]:,} of the {totals[kind]:,} {kind}s" for kind in sorted(kinds))
    doubts = f"Travel times are doubtful for {counts}: see the list near the end."
    return [text for text in (plan.data.get("cuts", {}).get("note"), doubts * bool(kinds)) if text]


def assumption_sections(plan: StoredPlan, varied: Collection[str] = (), aim: str = "") -> list[Section]:
    """`varied` names the topics in which the plans of an answer differ. This plan's text would mislead there.

    `aim` says what a question seeks, if that is not to serve the most.
    """
    if not (assumptions := plan.data.get("assumptions")):
        return []
    entries = {each["topic"]: each["text"] for each in assumptions} | dict.fromkeys(varied, _VARIED)
    if aim:
        entries["Aim"] = aim
    entries.setdefault("Doing nothing", _STATUS_QUO)
    items = "".join(f"<li><b>{escape(topic)}.</b> {escape(text)}</li>" for topic, text in entries.items())
    return [Section("Assumptions", html=f"<ul>{items}</ul>")]


def _place(doubt: dict[str, Any], name: str) -> str:
    return f"{doubt['kind']} {name}" + ("" if doubt["id"] == name else f" ({doubt['id']})")


def provenance_sections(plan: StoredPlan) -> list[Section]:
    """There are none unless the scenario used an extract."""
    if not (provenance := plan.data.get("provenance")):
        return []
    labels = plan.labels
    names = {kind: dict(zip(labels[f"{kind}_ids"], labels[f"{kind}_names"], strict=True)) for kind in ("area", "site")}
    rows = [
        {
            "place": _place(doubt, names[doubt["kind"]][doubt["id"]]),
            "reason": doubt["reason"],
            "metres to a road": doubt["metres"],
        }
        for doubt in provenance["doubts"]
    ]
    doubts = [Section("Places with doubtful travel times", _DOUBTS, table=rows)] if rows else []
    travel = f"Travel is in {provenance['travel']}. " if provenance["travel"] else ""
    return [*doubts, Section("Sources", f"{travel}Map data {provenance['credit']}, {_LICENCE}.")]
