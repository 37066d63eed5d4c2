"""A plan as tables, in the planner's own names."""

from typing import Any

import numpy as np

from metaloc_mcflp.evaluation.evaluator import Assignments
from metaloc_mcflp.model.arrays import Floats, Plan
from metaloc_mcflp.model.instance import Instance

Rows = list[dict[str, Any]]
SCHEDULE_COLUMNS = ("period", "site", "name", "action", "level", "cost")
ALLOCATION_COLUMNS = ("period", "service", "area", "site", "served")


def figure(value: float) -> float | None:
    """Rounded for a table, and None unless it is finite."""
    return round(float(value), 6) + 0.0 if np.isfinite(value) else None


def action(before: int, level: int) -> str:
    return "close" if level == 0 else "upgrade" if before else "open"


def level_name(instance: Instance, level: int) -> str:
    return instance.labels.services[level - 1] if level else "closed"


def _running_costs(instance: Instance, plan: Plan) -> Floats:
    if instance.running_cost is None:
        return np.zeros(plan.shape)
    return np.where(
        plan > 0, instance.running_cost[np.arange(instance.periods), np.arange(instance.sites)[:, None], plan - 1], 0
    )


def schedule(instance: Instance, plan: Plan) -> Rows:
    """Each opening, upgrade and closing."""
    labels, before = instance.labels, instance.before(plan)
    costs = instance.step_costs(plan) - _running_costs(instance, plan)
    return [
        {
            "period": labels.periods[period],
            "site": labels.site_ids[site],
            "name": labels.site_names[site],
            "action": action(before[site, period], plan[site, period]),
            "level": level_name(instance, plan[site, period]),
            "cost": float(costs[site, period]) if np.isfinite(costs[site, period]) else None,
        }
        for period, site in np.argwhere((plan != before).T)
    ]


def served(instance: Instance, people: Assignments) -> Floats:
    """Shaped like the demand."""
    totals = np.zeros(instance.demand.shape)
    np.add.at(totals, (people.period, people.area, people.service), people.amount)
    return totals


def spending(instance: Instance, plan: Plan, people: Assignments) -> Rows:
    """Each period's money by kind."""
    before, running = instance.before(plan), _running_costs(instance, plan)
    building = instance.step_costs(plan) - running
    bills = people.amount * instance.service_cost[people.period, people.site, people.service]
    kinds = {
        "opening": (building * (before == 0)).sum(axis=0),
        "upgrades": (building * ((before > 0) & (plan > 0))).sum(axis=0),
        "closing": (building * (plan == 0)).sum(axis=0),
        "running": running.sum(axis=0),
        "service": np.bincount(people.period, bills, instance.periods),
    }
    columns = {"budget": instance.budget, **kinds, "unspent": np.maximum(0, instance.budget - sum(kinds.values()))}
    return [
        {"period": name} | {kind: round(float(values[period]), 6) for kind, values in columns.items()}
        for period, name in enumerate(instance.labels.periods)
    ]


def coverage(instance: Instance, totals: Floats, access: Floats) -> Rows:
    """Demand, the part of it that is served, and access, for each period, area and service."""
    labels = instance.labels
    return [
        {
            "period": labels.periods[period],
            "area": labels.area_ids[area],
            "name": labels.area_names[area],
            "service": labels.services[service],
            "demand": float(demand),
            "served": round(float(totals[period, area, service]), 6),
            "share": round(float(totals[period, area, service] / demand), 6) if demand else None,
            "access": round(float(access[period, area, service]), 6),
        }
        for (period, area, service), demand in np.ndenumerate(instance.demand)
    ]


def allocation(instance: Instance, people: Assignments) -> Rows:
    labels = instance.labels
    return [
        {
            "period": labels.periods[period],
            "service": labels.services[service],
            "area": labels.area_ids[area],
            "site": labels.site_ids[site],
            "served": round(float(amount), 6),
        }
        for period, service, area, site, amount in zip(*people, strict=True)
    ]
