"""The reasons for a plan's steps, the candidates that it passes over, and its schedule."""

from collections import Counter
from typing import Any

import numpy as np

from metaloc import spoken_rows
from metaloc.report import Section
from metaloc_mcflp.io.plan.plan_tables import Rows
from metaloc_mcflp.io.sentences import period_name
from metaloc_mcflp.report.orders import step_text
from metaloc_mcflp.report.stored_plan import StoredPlan
from metaloc_mcflp.report.words import sentences

#: The reasons for this many steps stand near the top of the page. Otherwise only the foremost do.
MOST_ROWS, FOREMOST = 20, 10
#: With more candidates than this, their reasons would make the map heavy.
MOST_ON_MAP = 5000
BETTER = "This would be better than the plan."


def _lost(plan: StoredPlan, outcome: dict[str, Any] | None) -> float | None:
    return None if outcome is None or outcome["people_lost"] is None else plan.count(outcome["people_lost"])


def _effect(plan: StoredPlan, outcome: dict[str, Any] | None) -> float | str | None:
    """The people lost. Where services are counted apart, the change in each, since a gain could hide a loss."""
    if outcome is None or _lost(plan, outcome) is None or not plan.counts_apart:
        return _lost(plan, outcome)
    losses = zip(plan.services, outcome["people_lost_by_service"], strict=True)
    changes = [
        f"{name} {'−' if lost > 0 else '+'}{plan.number(abs(lost))}" for name, lost in losses if plan.count(lost)
    ]
    return ", ".join(changes) or "no change"


def _effect_heading(plan: StoredPlan, case: str = "") -> str:
    return f"{'change' if plan.counts_apart else f'{plan.units.people} lost'} {case}".rstrip()


def _meaning(plan: StoredPlan, condition: str) -> str:
    """What the columns of `_effect` say."""
    change = "more (+) or fewer (−)" if plan.counts_apart else "fewer"
    return sentences(
        f"How many {change} {plan.units.people} would be served in {plan.last} if {condition}.", plan.adds_up
    )


def _load(plan: StoredPlan, step: dict[str, Any]) -> str:
    """Against the capacity, if there is a limit."""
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
        "places used": _load(plan, step),
        _effect_heading(plan, "without it"): _effect(plan, step["without"]),
        "best substitute": step_text(plan, substitute) if substitute else "",
        _effect_heading(plan, "with that"): _effect(plan, substitute),
        "note": sentences(
            step["note"],
            earlier and f"Without it, {earlier}",
            "The substitute would be better than the plan." if substitute and substitute["better"] else "",
        ),
    }


def _why_each_step(plan: StoredPlan, reasons: dict[str, Any]) -> Section:
    steps, title, scope = reasons["steps"], "Why each step", ""
    if len(steps) > MOST_ROWS:
        scope = f"These are the {FOREMOST} of the {len(steps):,} steps that matter to the most {plan.units.people}."
        scope += " The workbook has them all."
        steps = sorted(steps, key=lambda step: -(_lost(plan, step["without"]) or 0))[:FOREMOST]
    text = sentences(
        scope,
        _meaning(plan, "a step were left out, or replaced by its best substitute, and the rest of the plan stayed"),
        *(
            note.replace("A loss below 0 is a gain:", "A service can gain, since") if plan.counts_apart else note
            for note in reasons["notes"]
        ),
    )
    return Section(title, text, table=_without_empty_columns([_reason(plan, step) for step in steps]))


def _passed_over(plan: StoredPlan, candidates: Rows) -> Section:
    rows = [
        {
            "site": each["name"],
            "the best way to choose it": sentences(
                each["note"], _earlier_loss(plan, each), BETTER * bool(each["better"])
            ),
            _effect_heading(plan): _effect(plan, each),
            plan.in_money("extra cost"): each["extra_cost"] or None,
        }
        for each in candidates[:FOREMOST]
    ]
    rest = f"These are the {FOREMOST} of {len(candidates):,} that came closest. The workbook has them all."
    text = sentences(
        _meaning(plan, "a site were chosen after all"),
        rest * (len(candidates) > FOREMOST),
    )
    return Section("Sites that were passed over", text, table=spoken_rows(_without_empty_columns(rows)))


def reason_sections(plan: StoredPlan) -> list[Section]:
    reasons = plan.data.get("reasons") or {}
    if reasons.get("notes") and not (reasons["steps"] or reasons["passed_over"]) and plan.data["schedule"]:
        return [Section("Why each step", sentences(*reasons["notes"]))]
    sections = [_why_each_step(plan, reasons)] if reasons.get("steps") else []
    return sections + ([_passed_over(plan, reasons["passed_over"])] if reasons.get("passed_over") else [])


def can_be_improved(plan: StoredPlan) -> bool:
    """Whether one of the changes that the reasons tried would be better than the plan."""
    reasons = plan.data.get("reasons") or {}
    outcomes = [step[key] for step in reasons.get("steps", []) for key in ("without", "substitute")]
    return any(each and each["better"] for each in outcomes + reasons.get("passed_over", []))


def _loss_text(plan: StoredPlan, outcome: dict[str, Any] | None) -> str:
    if outcome is None or outcome["people_lost"] is None:
        return ""
    losses = plan.by_service(np.array([[outcome["people_lost_by_service"]]]))
    change = plan.difference({name: -lost[0] for name, lost in losses.items()}) or f"as many {plan.units.people}"
    return f"{change} would be served in {plan.last}."


def reasons_by_site(plan: StoredPlan) -> dict[int, str]:
    """For the map: what a site's first step is worth, or what choosing the site would cost."""
    reasons, texts = plan.data.get("reasons") or {}, {}
    for step in reversed(reasons.get("steps", [])):
        loss = _loss_text(plan, step["without"])
        when = f"Without its step of {period_name(step['period'])}"
        texts[plan.site_index[step["site"]]] = sentences(loss and f"{when}, {loss}", step["note"])
    for each in reasons.get("passed_over", [])[:MOST_ON_MAP]:
        loss = _loss_text(plan, each)
        texts[plan.site_index[each["site"]]] = (
            f"The best way to choose it: {each['note']} Then {loss}" if loss else each["note"]
        )
    return texts


def schedule_section(plan: StoredPlan, title: str = "Schedule") -> Section:
    namesakes = Counter(plan.labels["site_names"])
    rows = [
        {plan.period_noun: step["period"], "step": step_text(plan, step)}
        | {"site's id": step["site"] if namesakes[step["name"]] > 1 else "", "near": plan.near(step)}
        | {plan.in_money("cost"): step["cost"]}
        for step in plan.schedule
    ]
    return Section(
        title, "" if rows else "The sites stay as they are.", table=spoken_rows(_without_empty_columns(rows))
    )
