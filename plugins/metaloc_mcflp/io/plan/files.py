"""The files written for a plan: tables, GeoJSON, and plan.json, from which the report is drawn."""

from pathlib import Path
from typing import Any

from metaloc.files import write_csv, write_json
from metaloc_mcflp.evaluation.evaluator import Assignments
from metaloc_mcflp.evaluation.even.allocation import even_assignments
from metaloc_mcflp.evaluation.valuation import Valuation
from metaloc_mcflp.io.plan import aim_tables, geography, plan_tables
from metaloc_mcflp.io.plan.setting_summary import setting_summary
from metaloc_mcflp.io.plan.travel_tables import PlanTravel
from metaloc_mcflp.model.access import access_of
from metaloc_mcflp.model.arrays import Floats, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.rules import fits_budgets, legalise

FORMAT = "mcflp-plan/1"


def _access(instance: Instance, plan: Plan) -> Floats:
    """Shaped like the demand."""
    return access_of(instance, plan).transpose(0, 2, 1)


def _coverage(plan: Plan, served: Floats, access: Floats) -> dict[str, Any]:
    return {"solution": plan.tolist(), "served": served.round(6).tolist(), "access": access.round(4).tolist()}


def write_plan_files(whole: Instance, valuation: Valuation, plan: Plan, people: Assignments, folder: Path) -> None:
    """With futures, demand, budgets and the people served are means over them."""
    instance, unchanged = whole.mean_future(), legalise(whole, whole.status_quo())
    served, access = plan_tables.served(instance, people), _access(instance, plan)
    schedule, spending = plan_tables.schedule(instance, plan), plan_tables.spending(instance, plan, people)
    before: dict[str, Any] = {"status_quo": None, "before": None}
    served_before = None
    if fits_budgets(whole, unchanged):  # it may miss the standards
        served_before = plan_tables.served(instance, even_assignments(whole, valuation.evaluators, unchanged))
        before["status_quo"] = valuation.value(unchanged).objective
        before["before"] = _coverage(unchanged, served_before, _access(instance, unchanged))
    groups, places = aim_tables.groups(instance, served, access, served_before), geography.places(instance)
    travel = PlanTravel(whole, plan)

    write_csv(folder / "schedule.csv", schedule, plan_tables.SCHEDULE_COLUMNS)
    write_csv(folder / "spending.csv", spending)
    write_csv(folder / "coverage.csv", travel.beside(plan_tables.coverage(instance, served, access)))
    write_csv(folder / "allocation.csv", plan_tables.allocation(instance, people), plan_tables.ALLOCATION_COLUMNS)
    if groups:
        write_csv(folder / "groups.csv", groups)
    if travel_rows := travel.rows():
        write_csv(folder / "travel.csv", travel_rows)
    if places:
        write_json(folder / "plan.geojson", geography.geojson(instance, plan, served, access, travel))
    summary = {
        "format": FORMAT,
        "title": instance.about.get("title"),
        "labels": instance.labels._asdict(),
        "aim": whole.aim,
        "objective": valuation.value(plan).objective,
        **before,
        "existing": instance.initial_levels.tolist(),
        "demand": instance.demand.tolist(),
        **_coverage(plan, served, access),
        "flows": {key: values.round(6).tolist() for key, values in people._asdict().items()} if places else None,
        "schedule": schedule,
        "spending": spending,
        "groups": groups,
        "standards": aim_tables.standards(whole, plan),
        "futures": aim_tables.futures(whole, valuation, plan),
        "places": places,
        **setting_summary(whole, travel),
    }
    write_json(folder / "plan.json", summary)
