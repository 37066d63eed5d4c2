"""The rules that a plan obeys: which steps of level are allowed, and when a budget holds."""

from typing import Any

import numpy as np

from metaloc_mcflp.model.arrays import Floats, Ints, Plan
from metaloc_mcflp.model.instance import Instance

#: Spending may exceed a budget by this share of it, so that 0.1 + 0.2 fits into 0.3.
ROUNDING = 1e-12


def overspent(spent: Any, budget: Any) -> Any:
    """For two numbers, or for two arrays."""
    return spent > budget * (1 + ROUNDING)


def with_rows(instance: Instance, plan: Plan, rows: dict[int, list[int]]) -> Plan:
    """Give sites new rows, with each step that is not allowed replaced by the nearest one that is."""
    changed = plan.copy()
    for site, row in rows.items():
        steps, before = instance.change[:, site], int(instance.initial_levels[site])
        for period, level in enumerate(row):
            level = min(max(level, 0), instance.services)
            if steps[period, before, level] == np.inf:
                allowed = np.flatnonzero(steps[period, before] < np.inf)
                distance = np.abs(allowed - level) + instance.services * (allowed == 0)  # closing is a last resort
                level = int(allowed[distance.argmin()]) if len(allowed) else before
            row[period] = before = level
        changed[site] = row
    return changed


def legalise(instance: Instance, plan: Plan) -> Plan:
    plan = plan.clip(0, instance.services)
    broken = np.flatnonzero(np.isinf(instance.step_costs(plan)).any(axis=1))
    return with_rows(instance, plan, {site: plan[site].tolist() for site in broken.tolist()})


def stuck_sites(instance: Instance) -> Ints:
    """The sites whose existing, forced and ruled-out levels contradict each other."""
    return np.flatnonzero(np.isinf(instance.change[0, np.arange(instance.sites), instance.initial_levels]).all(axis=1))


def unavoidable_spending(instance: Instance) -> Floats:
    """For each period, a sum that every plan spends at least."""
    reachable = np.arange(instance.services + 1) == instance.initial_levels[:, None]
    least = np.zeros(instance.periods)
    for period, change in enumerate(instance.change):
        steps = np.where(reachable[:, :, None], change, np.inf)
        least[period] = steps.min(axis=(1, 2)).sum()
        reachable = np.isfinite(steps).any(axis=1)
    return least


def is_unaffordable(instance: Instance) -> bool:
    """Whether the unavoidable spending alone is over a budget."""
    return bool(overspent(unavoidable_spending(instance), instance.least_budget).any())
