"""The travel figures in words: the notes that go with them, and their table for the terminal."""

from typing import Any

from metaloc import columns
from metaloc_mcflp.io.plan.plan_tables import Rows
from metaloc_mcflp.model.travel import Travel
from metaloc_mcflp.model.units import with_unit

_HEADINGS = {"mean": "mean", "p90": "90% within", "worst": "worst"}
_NETWORKS = {"before": "today", "after": "under the plan"}


def note_on(figures: dict[str, Any], is_offered: dict[str, bool], unit: str, people: str) -> str:
    """What a reader must know so that the figures do not mislead. `is_offered` is for before and after."""

    def count(number: float) -> str:
        return with_unit(round(number) if number >= 10 else round(number, 2), people)

    sentences, same = [], figures["same_people"]
    if unoffered := [words for key, words in _NETWORKS.items() if not is_offered[key]]:
        sentences.append(f"No site offers this {', or '.join(unoffered)}.")
    lacking = [
        f"{'anybody' if figures[key]['mean'] is None else count(figures[key]['no_trip'])} {words}"
        for key, words in _NETWORKS.items()
        if figures[key]["no_trip"] and is_offered[key]
    ]
    if lacking:
        sentences.append(f"No trip to an open site is known for {', or for '.join(lacking)}.")
    if any(figures[key]["no_trip"] and figures[key]["mean"] is not None for key in _NETWORKS):
        sentences.append("The figures leave them out.")
    if same and same["people"]:
        before, after = (with_unit(same[key]["mean"], unit) for key in _NETWORKS)
        sentences.append(
            f"For the {count(same['people'])} with a trip both times, the mean goes from {before} to {after}."
        )
    elif same:
        sentences.append("Nobody has a trip both times, so the figures cannot be compared.")
    if figures["doubtful"]:
        sentences.append(f"The figures include {count(figures['doubtful'])} whose travel times are doubtful.")
    return " ".join(sentences)


def _decimals(region: Rows) -> int:
    """For all the figures of one way to travel, so that they can be compared at a glance."""
    usual = max((each[key]["mean"] or 0 for each in region for key in _NETWORKS), default=0)
    return 0 if usual >= 100 else 1 if usual >= 10 else 2 if usual >= 0.1 else 4


def _spread(groups: Rows, decimals: int) -> str:
    """The groups of one column that have the shortest and the longest mean travel under the plan."""

    def said(figures: dict[str, Any]) -> str:
        before, after = figures["before"]["mean"], figures["after"]["mean"]
        today = "" if before is None else f" (today {before:,.{decimals}f})"
        return f"{after:,.{decimals}f} for '{figures['group']}'{today}"

    ranked = sorted(
        (each for each in groups if each["after"]["mean"] is not None), key=lambda each: each["after"]["mean"]
    )
    if len(ranked) < 2:
        return ""
    return f"By {ranked[0]['column']}, the planned mean runs from {said(ranked[0])} to {said(ranked[-1])}."


def travel_text(travel: Travel, figures: Rows) -> str:
    """`figures` are one period's. Groups are compared for the lowest service that anybody needs."""
    region = [each for each in figures if not each["column"]]
    decimals = _decimals(region)
    rows = [
        {"service": each["service"], "sites": words}
        | {heading: round(each[key][statistic], decimals) for statistic, heading in _HEADINGS.items()}
        for each in region
        for key, words in (("before", "today's"), ("after", "planned"))
        if each[key]["mean"] is not None
    ]
    if not rows:
        return ""
    period, service = region[0]["period"], region[0]["service"]
    by_column: dict[str, Rows] = {}
    for each in figures:
        if each["column"] and each["service"] == service:
            by_column.setdefault(each["column"], []).append(each)
    notes = [(service, _spread(groups, decimals)) for groups in by_column.values()]
    notes += [(each["service"], each["note"]) for each in region]
    about = ", ".join(filter(None, ["" if travel.name == "travel" else travel.name, travel.unit]))
    title = f"Travel to the nearest open site in {period}" + (f" ({about})" if about else "")
    lines = [f"{name}: {note}" if len(region) > 1 else note for name, note in notes if note]
    return "\n".join([title, columns(rows), *lines])
