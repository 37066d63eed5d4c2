"""The reasons for a plan's steps, the candidates that it passes over, and its schedule."""

from collections import Counter
from typing import Any

from metaloc import spoken_rows
from metaloc.report import Section
from metaloc_mcflp.io.plan.plan_tables import Rows
from metaloc_mcflp.report.orders import step_text
from metaloc_mcflp.report.stored_plan import StoredPlan
from metaloc_mcflp.report.words import period_name, sentences

#: A table near the top of the page has at most this many rows.
MOST_ROWS = 20
#: With more candidates than this, their reasons would make the map heavy.
MOST_ON_MAP = 5000
BETTER = "This would be better than the plan."


def _lost(plan: StoredPlan, outcome: dict[str, Any] | None) -> float | None:
    return None if outcome is None or outcome["people_lost"] is None else plan.count(outcome["people_lost"])


def _load(plan: StoredPlan, step: dict[str, Any]) -> str:
    if step["load"] is None:
        return ""
    room = "" if step["capacity"] is None else f" of {plan.number(step['capacity'])}"
    when = "" if step["load_period"] == plan.periods[-1] else f" in {period_name(step['load_period'])}"
    return plan.number(step["load"]) + room + when


def _earlier_loss(plan: StoredPlan, outcome: dict[str, Any] | None) -> str:
    """A change that costs nobody anything in the end may still do so on the way."""
    if outcome is None or _lost(plan, outcome) is None or plan.count(outcome["people_lost"]) > 0:
        return ""
    known = zip(outcome["people_lost_by_period"], plan.periods, strict=True)
    most, period = max((lost, period) for lost, period in known if lost is not None)
    return f"{plan.people(most, 'fewer')} would be served in {period_name(period)}." if plan.count(most) > 0 else ""


def _without_empty_columns(rows: Rows) -> Rows:
    used = {key for row in rows for key, value in row.items() if value not in ("", None)}
    return [{key: row[key] for key in row if key in used} for row in rows]


def _reason(plan: StoredPlan, step: dict[str, Any]) -> dict[str, Any]:
    substitute, earlier = step["substitute"], _earlier_loss(plan, step["without"])
    return {
        plan.period_noun: step["period"] if len(plan.periods) > 1 else "",
        "step": step_text(plan, step),
        f"{plan.units.people} lost without it": _lost(plan, step["without"]),
        "places used": _load(plan, step),
        "best substitute": step_text(plan, substitute) if substitute else "",
        "lost with the substitute": _lost(plan, substitute),
        "note": sentences(
            step["note"],
            earlier and f"Without it, {earlier}",
            "The substitute would be better than the plan." if substitute and substitute["better"] else "",
        ),
    }


def _why_each_step(plan: StoredPlan, reasons: dict[str, Any]) -> Section:
    steps, title, scope = reasons["steps"], "Why each step", ""
    if len(steps) > MOST_ROWS:
        scope = f"These are the {MOST_ROWS} of the {len(steps):,} steps that matter to the most {plan.units.people}."
        steps = sorted(steps, key=lambda step: -(_lost(plan, step["without"]) or 0))[:MOST_ROWS]
    text = sentences(
        scope,
        f"'Lost' is how many fewer {plan.units.people} would be served in {plan.last} if the step were left out, or "
        "replaced by its substitute, while the rest of the plan stayed as it is.",
        plan.counts_twice,
        *reasons["notes"],
    )
    return Section(title, text, table=_without_empty_columns([_reason(plan, step) for step in steps]))


def _passed_over(plan: StoredPlan, candidates: Rows) -> Section:
    rows = [
        {
            "site": each["name"],
            "the best way to choose it": sentences(
                each["note"], _earlier_loss(plan, each), BETTER * bool(each["better"])
            ),
            f"{plan.units.people} lost": _lost(plan, each),
            plan.in_money("extra cost"): each["extra_cost"] or None,
        }
        for each in candidates[:MOST_ROWS]
    ]
    rest = f"These are the {MOST_ROWS} of {len(candidates):,} that came closest. The workbook has them all."
    text = sentences(
        f"How many fewer {plan.units.people} would be served in {plan.last} if a site were chosen after all.",
        plan.counts_twice,
        rest * (len(candidates) > MOST_ROWS),
    )
    return Section("Sites that were passed over", text, table=spoken_rows(_without_empty_columns(rows)))


def reason_sections(plan: StoredPlan) -> list[Section]:
    reasons = plan.data.get("reasons") or {}
    sections = [_why_each_step(plan, reasons)] if reasons.get("steps") else []
    return sections + ([_passed_over(plan, reasons["passed_over"])] if reasons.get("passed_over") else [])


def _loss_text(plan: StoredPlan, lost: float | None) -> str:
    if lost is None:
        return ""
    change = plan.people(abs(lost), "fewer" if lost > 0 else "more") if lost else f"as many {plan.units.people}"
    return f"{change} would be served in {plan.last}."


def reasons_by_site(plan: StoredPlan) -> dict[int, str]:
    """For the map: what a site's first step is worth, or what choosing the site would cost."""
    reasons, texts = plan.data.get("reasons") or {}, {}
    for step in reversed(reasons.get("steps", [])):
        loss = _loss_text(plan, _lost(plan, step["without"]))
        when = f"Without its step of {period_name(step['period'])}"
        texts[plan.site_index[step["site"]]] = sentences(loss and f"{when}, {loss}", step["note"])
    for each in reasons.get("passed_over", [])[:MOST_ON_MAP]:
        loss = _loss_text(plan, _lost(plan, each))
        texts[plan.site_index[each["site"]]] = (
            f"The best way to choose it: {each['note']} Then {loss}" if loss else each["note"]
        )
    return texts


def schedule_section(plan: StoredPlan, title: str = "Schedule") -> Section:
    """Every step. It has their reasons too, if those were too many for the table above."""
    namesakes = Counter(plan.labels["site_names"])
    rows = [
        {plan.period_noun: step["period"], "step": step_text(plan, step)}
        | {"site's id": step["site"] if namesakes[step["name"]] > 1 else "", "near": plan.near(step)}
        | {plan.in_money("cost"): step["cost"]}
        for step in plan.schedule
    ]
    if len(steps := (plan.data.get("reasons") or {}).get("steps", [])) > MOST_ROWS:
        for row, step in zip(rows, steps, strict=True):
            row |= {
                f"{plan.units.people} lost without it": _lost(plan, step["without"]),
                "places used": _load(plan, step),
            }
    return Section(
        title, "" if rows else "The sites stay as they are.", table=spoken_rows(_without_empty_columns(rows))
    )
