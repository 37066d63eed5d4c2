"""Travel to the nearest open site: today and with the plan, for everybody and by group."""

from typing import Any

from metaloc.report import Section
from metaloc_mcflp.io.plan.plan_tables import Rows
from metaloc_mcflp.model.units import with_unit
from metaloc_mcflp.report.stored_plan import StoredPlan
from metaloc_mcflp.report.words import heading, sentences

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
    return f"{value:,.0f}" if value >= 100 else f"{value:.1f}" if value >= 1 else f"{value:.2g}"


def _change(row: dict[str, Any], measure: str) -> str:
    """Today and with the plan, for the same people."""
    same = row["same_people"]
    compared = same if same and same["people"] else row
    return f"{_amount(compared['before'][measure])} → {_amount(compared['after'][measure])}"


def _cells(plan: StoredPlan, row: dict[str, Any], with_no_route: bool) -> dict[str, str]:
    cells = {name: _change(row, measure) for measure, name in MEASURES.items()}
    no_route = " → ".join(plan.number(row[when]["no_trip"]) for when in ("before", "after"))
    return cells | {f"{plan.units.people} with no route": no_route} if with_no_route else cells


def _last_rows(plan: StoredPlan, mode: dict[str, Any], column: str) -> Rows:
    return [row for row in mode["figures"] if row["period"] == plan.periods[-1] and row["column"] == column]


def _lacks_routes(rows: Rows) -> bool:
    return any(row[when]["no_trip"] for row in rows for when in ("before", "after"))


def travel_figure(plan: StoredPlan) -> dict[str, str]:
    """For the top of the page. It is left out unless one pair of numbers tells the truth."""
    for mode in plan.data.get("travel", [])[:1]:
        for row in _last_rows(plan, mode, "")[:1]:
            if row["service"] == plan.services[0] and not row["same_people"] and row["before"]["mean"] is not None:
                return {f"{travel_title(mode)}, on average": f"{_change(row, 'mean')} {mode['unit']}".strip()}
    return {}


def _for_everybody(plan: StoredPlan, modes: Rows) -> Section:
    found = [(mode, row) for mode in modes for row in _last_rows(plan, mode, "")]
    lacks_routes = _lacks_routes([row for _, row in found])
    table = [
        {"travel": heading(mode["name"], mode["unit"])}
        | ({"to a site with": row["service"]} if len(plan.services) > 1 else {})
        | _cells(plan, row, lacks_routes)
        for mode, row in found
    ]
    first, *others = modes
    text = sentences(
        f"For the {plan.units.people} in need in {plan.last}: with today's sites → with the plan's.",
        "Where some have no route, the travel is that of those who have one both times."
        * any(row["same_people"] for _, row in found),
        f"Nobody is expected to travel more than {with_unit(first['cutoff'], first['unit'])}."
        if first["cutoff"]
        else "",
        "Only the first way of travelling was used to make the plan." * bool(others),
    )
    return Section("Travel to the nearest open site", text, table=table)


def _by_group(plan: StoredPlan, modes: Rows, column: str, service: str) -> Section:
    """With the modes side by side."""
    lines: dict[str, dict[str, Any]] = {}
    for mode in modes:
        rows = [row for row in _last_rows(plan, mode, column) if row["service"] == service]
        prefix = f"{mode['name']}: " if len(modes) > 1 else ""
        for row in rows:
            cells = {prefix + name: cell for name, cell in _cells(plan, row, _lacks_routes(rows)).items()}
            lines.setdefault(row["group"], {"group": row["group"]}).update(cells)
    units = [(mode["unit"], mode["name"]) for mode in modes if mode["unit"]]
    is_alike = len(units) == len(modes) and len({unit for unit, _ in units}) == 1
    unit = units[0][0] if is_alike else ", ".join(f"{unit} for '{name}'" for unit, name in units)
    goal = f"site with {service}" if len(plan.services) > 1 else "open site"
    text = f"To the nearest {goal}{f', in {unit}' if unit else ''}: today → in {plan.last} with the plan."
    return Section(f"Travel by {column}", text, table=list(lines.values()))


def travel_sections(plan: StoredPlan) -> list[Section]:
    """Groups are shown for the lowest service that anybody needs. The workbook has the others."""
    modes = plan.data.get("travel", [])
    if not modes or not (everybody := _last_rows(plan, modes[0], "")):
        return []
    columns = dict.fromkeys(row["column"] for row in modes[0]["figures"] if row["column"])
    return [_for_everybody(plan, modes), *(_by_group(plan, modes, each, everybody[0]["service"]) for each in columns)]
