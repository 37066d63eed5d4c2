"""The files written for a plan: tables, GeoJSON, and plan.json, from which the report is drawn."""

from pathlib import Path
from typing import Any

from metaloc.files import write_csv, write_json
from metaloc_mcflp.io import plan_tables
from metaloc_mcflp.model.arrays import Floats, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.rules import legalise
from metaloc_mcflp.valuing.evaluator import Evaluator

FORMAT = "mcflp-plan/1"


def _geojson(instance: Instance, plan: Plan, served: Floats, area_xy: Floats, site_xy: Floats) -> dict[str, Any]:
    labels, demand = instance.labels, instance.demand.sum(axis=2)

    def point(xy: Floats, properties: dict[str, Any]) -> dict[str, Any]:
        return {"type": "Feature", "geometry": {"type": "Point", "coordinates": xy.tolist()}, "properties": properties}

    features = []
    for site, xy in enumerate(site_xy):
        levels = {
            f"level {name}": plan_tables.level_name(instance, plan[site, t]) for t, name in enumerate(labels.periods)
        }
        features.append(
            point(xy, {"kind": "site", "id": labels.site_ids[site], "name": labels.site_names[site], **levels})
        )
    for area, xy in enumerate(area_xy):
        figures = {
            f"{kind} {name}": round(float(values[t, area]), 6)
            for kind, values in (("demand", demand), ("served", served))
            for t, name in enumerate(labels.periods)
        }
        features.append(
            point(xy, {"kind": "area", "id": labels.area_ids[area], "name": labels.area_names[area], **figures})
        )
    return {"type": "FeatureCollection", "features": features}


def write_plan_files(instance: Instance, evaluator: Evaluator, plan: Plan, folder: Path) -> None:
    people = evaluator.assignments(plan)
    schedule, spending = plan_tables.schedule(instance, plan), plan_tables.spending(instance, plan, people)
    served, unchanged = (
        plan_tables.served(instance, people),
        evaluator.exact(legalise(instance, instance.status_quo())),
    )
    write_csv(folder / "schedule.csv", schedule, plan_tables.SCHEDULE_COLUMNS)
    write_csv(folder / "spending.csv", spending)
    write_csv(folder / "coverage.csv", plan_tables.coverage(instance, people))
    write_csv(folder / "allocation.csv", plan_tables.allocation(instance, people), plan_tables.ALLOCATION_COLUMNS)
    places = None
    if instance.demand_xy is not None and instance.site_xy is not None:
        places = {
            "areas": instance.demand_xy.tolist(),
            "sites": instance.site_xy.tolist(),
            "geographic": instance.geographic,
        }
        write_json(
            folder / "plan.geojson", _geojson(instance, plan, served.sum(axis=2), instance.demand_xy, instance.site_xy)
        )
    summary = {
        "format": FORMAT,
        "title": instance.about.get("title"),
        "labels": instance.labels._asdict(),
        "objective": evaluator.exact(plan).objective,
        "status_quo": unchanged.objective if unchanged.feasible else None,
        "existing": instance.initial_levels.tolist(),
        "solution": plan.tolist(),
        "demand": instance.demand.tolist(),
        "served": served.round(6).tolist(),
        "schedule": schedule,
        "spending": spending,
        "places": places,
    }
    write_json(folder / "plan.json", summary)
