"""Travel to the nearest open site: today and with the plan, for everybody and by group."""

from typing import Any

from metaloc.report import Section
from metaloc_mcflp.io.plan.plan_tables import Rows
from metaloc_mcflp.model.units import with_unit
from metaloc_mcflp.report.stored_plan import StoredPlan
from metaloc_mcflp.report.words import heading, sentences, spaced

MEASURES = {"mean": "average", "p90": "9 in 10 within", "worst": "longest"}
#: Names of modes that begin with one of these can follow the word `travel`.
_PREPOSITIONS = ("by ", "on ", "in ")


def travel_title(mode: dict[str, Any]) -> str:
    """Such as `Travel by car`."""
    name = mode["name"]
    if name == "travel":
        return "Travel"
    return f"Travel {name}" if name.startswith(_PREPOSITIONS) else f"Travel ({name})"


def _amount(value: float | None) -> str:
    if value is None:
        return "none"
    return f"{value:,.0f}" if value >= 100 else f"{value:.1f}" if value >= 1 or not value else f"{value:.2f}"


def _change(row: dict[str, Any], measure: str) -> str:
    """Today and with the plan, for the same people."""
    same = row["same_people"]
    compared = same if same and same["people"] else row
    return f"{_amount(compared['before'][measure])} → {_amount(compared['after'][measure])}"


def _cells(plan: StoredPlan, row: dict[str, Any], with_no_route: bool) -> dict[str, str]:
    cells = {name: _change(row, measure) for measure, name in MEASURES.items()}
    no_route = " → ".join(plan.number(row[when]["no_trip"]) for when in ("before", "after"))
    return cells | {f"{plan.units.people} with no trip": no_route} if with_no_route else cells


def _last_rows(plan: StoredPlan, mode: dict[str, Any], column: str) -> Rows:
    return [row for row in mode["figures"] if row["period"] == plan.periods[-1] and row["column"] == column]


def _sides(rows: Rows) -> Rows:
    return [row[when] for row in rows for when in ("before", "after")]


def _lacks_routes(rows: Rows) -> bool:
    """Whether the figures leave some people out. Where nobody has a trip, there are no figures."""
    return any(side["no_trip"] and side["mean"] is not None for side in _sides(rows))


def _notes(rows: Rows) -> str:
    return sentences(
        "'None' means that no site offers the service, or that nobody can reach one."
        * any(side["mean"] is None for side in _sides(rows)),
        "Those with no known trip to a site are left out." * _lacks_routes(rows),
        "Both figures are for those who have a trip both times."
        * any(row["same_people"] and row["same_people"]["people"] for row in rows),
    )


def travel_figure(plan: StoredPlan) -> dict[str, str]:
    """For the top of the page. It is left out unless one pair of numbers tells the truth."""
    for mode in plan.data.get("travel", [])[:1]:
        for row in _last_rows(plan, mode, "")[:1]:
            is_whole = not any(side["no_trip"] for side in _sides([row]))
            if row["service"] == plan.services[0] and is_whole and row["before"]["mean"]:
                title = travel_title(mode)
                label = f"Average {title[0].lower()}{title[1:]}" + " to any site" * (len(plan.services) > 1)
                return {heading(label, mode["unit"]): _change(row, "mean")}
    return {}


def _for_everybody(plan: StoredPlan, modes: Rows) -> Section:
    found = [(mode, row) for mode in modes for row in _last_rows(plan, mode, "")]
    rows = [row for _, row in found]
    table = [
        {"travel": heading(mode["name"], mode["unit"])}
        | ({"to a site with": row["service"]} if len(plan.services) > 1 else {})
        | _cells(plan, row, _lacks_routes(rows))
        for mode, row in found
    ]
    first, *others = modes
    doubtful = plan.count(rows[0]["doubtful"])
    text = sentences(
        f"With today's sites → with the plan's, for all the {plan.units.people} in need in {plan.last}.",
        f"That includes any who live over {with_unit(first['cutoff'], first['unit'])} away, and so are not served."
        if first["cutoff"]
        else "",
        f"The travel of {plan.people(doubtful)} is doubtful." * bool(doubtful),
        _notes(rows),
        "Only the first way of travelling was used to make the plan." * bool(others),
    )
    return Section("Travel to the nearest open site", text, table=table)


def _by_group(plan: StoredPlan, mode: dict[str, Any], column: str, service: str) -> Section:
    rows = [row for row in _last_rows(plan, mode, column) if row["service"] == service]
    table = [{spaced(column): row["group"]} | _cells(plan, row, _lacks_routes(rows)) for row in rows]
    goal = f"site with {service}" if len(plan.services) > 1 else "open site"
    unit = f", in {mode['unit']}" if mode["unit"] else ""
    text = sentences(f"To the nearest {goal}{unit}: today → in {plan.last} with the plan.", _notes(rows))
    return Section(f"{travel_title(mode)}, for each {spaced(column)}", text, table=table)


def travel_sections(plan: StoredPlan) -> list[Section]:
    """Groups are shown for the lowest service that anybody needs. The workbook has the others."""
    modes = plan.data.get("travel", [])
    if not modes or not (everybody := _last_rows(plan, modes[0], "")):
        return []
    columns = dict.fromkeys(row["column"] for row in modes[0]["figures"] if row["column"])
    scales = "Each way of travelling has its own scale of colours." * (len(modes) > 1)
    # The script of the plan's map draws into this.
    maps = [Section("Travel on the map", scales, html='<div class="travel-maps"></div>')] if plan.data["places"] else []
    groups = [_by_group(plan, mode, column, everybody[0]["service"]) for column in columns for mode in modes]
    return [_for_everybody(plan, modes), *maps, *groups]
