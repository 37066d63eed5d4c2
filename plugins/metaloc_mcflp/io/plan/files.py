"""The files written for a plan: tables, their workbook, GeoJSON, and plan.json, from which the report is drawn."""

from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from metaloc.files import write_csv, write_json, write_xlsx
from metaloc_mcflp.evaluation.evaluator import Assignments
from metaloc_mcflp.evaluation.valuation import Valuation
from metaloc_mcflp.io.plan import aim_tables, cuts, geography, plan_tables, reason_rows, workbook
from metaloc_mcflp.io.plan.people_served import PeopleServed, doing_nothing
from metaloc_mcflp.io.plan.reason_tables import Reasons, find_reasons
from metaloc_mcflp.io.plan.setting_summary import setting_summary
from metaloc_mcflp.io.plan.travel_tables import PlanTravel
from metaloc_mcflp.model.access import access_of
from metaloc_mcflp.model.arrays import Floats, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.rules import fits_budgets

FORMAT = "mcflp-plan/1"
#: Of CPU time, for the substitutes. That search grows with the steps times the sites, and must not hold up a result.
MOST_SECONDS = 60.0
#: The files of a plan with more steps have no reasons, which would take minutes.
MOST_STEPS = 2000
_last_reasons = WeakKeyDictionary[Valuation, tuple[Plan, Reasons]]()
#: These tables are written even without rows, and then have these columns.
_ALWAYS_WRITTEN = {
    "schedule": plan_tables.SCHEDULE_COLUMNS,
    "cuts": cuts.COLUMNS,
    "reasons": reason_rows.STEP_COLUMNS,
    "passed-over": reason_rows.CANDIDATE_COLUMNS,
    "allocation": plan_tables.ALLOCATION_COLUMNS,
}


def _access(instance: Instance, plan: Plan) -> Floats:
    """Shaped like the demand."""
    return access_of(instance, plan).transpose(0, 2, 1)


def _coverage(plan: Plan, served: Floats, access: Floats) -> dict[str, Any]:
    return {"solution": plan.tolist(), "served": served.round(6).tolist(), "access": access.round(4).tolist()}


def _status_quo(served: PeopleServed, valuation: Valuation) -> dict[str, Any]:
    """Nothing unless it fits every budget. It may miss the standards."""
    if np.isnan(served.before).any():
        return {"status_quo": None, "before": None}
    unchanged = doing_nothing(served.instance)
    coverage = _coverage(unchanged, served.before, _access(served.instance, unchanged))
    return {"status_quo": valuation.value(unchanged).objective, "before": coverage}


def _reasons(valuation: Valuation, plan: Plan) -> Reasons:
    """The last ones are remembered, since a run is saved both before it is certified and after."""
    if (steps := np.count_nonzero(plan != valuation.instance.before(plan))) > MOST_STEPS:
        note = f"With {steps:,} steps, the reasons would take minutes. In Python, `plan_reasons` works them out."
        return Reasons([], [], [note])
    if valuation not in _last_reasons or not np.array_equal(_last_reasons[valuation][0], plan):
        _last_reasons[valuation] = plan.copy(), find_reasons(valuation, plan, seconds=MOST_SECONDS)
    return _last_reasons[valuation][1]


def write_plan_files(whole: Instance, valuation: Valuation, plan: Plan, people: Assignments, folder: Path) -> None:
    """With futures, demand, budgets and the people served are means over them."""
    instance, served, travel = whole.mean_future(), PeopleServed(valuation, plan, people), PlanTravel(whole, plan)
    access, places, found_cuts = _access(instance, plan), geography.places(instance), cuts.find_cuts(served)
    status_quo = _status_quo(served, valuation)
    reasons = _reasons(valuation, plan) if fits_budgets(whole, plan) else Reasons([], [], [])
    tables = {
        "schedule": plan_tables.schedule(instance, plan),
        "people": served.rows(),
        "cuts": found_cuts.rows,
        "reasons": reason_rows.step_rows(instance.labels, reasons),
        "passed-over": reason_rows.candidate_rows(instance.labels, reasons),
        "spending": plan_tables.spending(instance, plan, people),
        "travel": travel.rows(),
        "groups": aim_tables.groups(instance, served.after, access, served.before if status_quo["before"] else None),
        "coverage": travel.beside(plan_tables.coverage(instance, served.after, access)),
        "allocation": plan_tables.allocation(instance, people),
    }
    summary = {
        "format": FORMAT,
        "title": instance.about.get("title"),
        "labels": instance.labels._asdict(),
        "aim": whole.aim,
        "objective": valuation.value(plan).objective,
        **status_quo,
        "headline": served.headline(),
        "cuts": found_cuts._asdict(),
        "existing": instance.initial_levels.tolist(),
        "demand": instance.demand.tolist(),
        **_coverage(plan, served.after, access),
        "flows": {key: values.round(6).tolist() for key, values in people._asdict().items()} if places else None,
        **{key: tables[key] for key in ("schedule", "spending", "groups")},
        "area_groups": {
            column: {"names": names, "of_area": group.tolist()}
            for column, (names, group) in aim_tables.shown_groups(instance).items()
        },
        "people_by_future": served.rows_by_future(),
        "reasons": reasons._asdict(),
        "standards": aim_tables.standards(whole, plan),
        "futures": aim_tables.futures(whole, valuation, plan),
        "places": places,
        **setting_summary(whole, travel),
    }
    for name, rows in tables.items():
        if rows or name in _ALWAYS_WRITTEN:
            write_csv(folder / f"{name}.csv", rows, () if rows else _ALWAYS_WRITTEN[name])
    write_xlsx(folder / workbook.WORKBOOK, workbook.sheets(tables, summary))
    if places:
        write_json(folder / "plan.geojson", geography.geojson(instance, plan, served.after, access, travel))
    write_json(folder / "plan.json", summary)
