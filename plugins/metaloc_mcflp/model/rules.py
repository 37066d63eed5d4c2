"""The rules that a plan obeys: which steps of level are allowed, and when a budget holds."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from metaloc_mcflp.model.arrays import Floats, Ints, Plan
from metaloc_mcflp.model.instance import Instance, reachable_steps

#: Spending may exceed a budget by this share of it, so that 0.1 + 0.2 fits into 0.3.
ROUNDING = 1e-12


def overspent(spent: Any, budget: Any) -> Any:
    """For two numbers, or for two arrays."""
    return spent > budget * (1 + ROUNDING)


def fits_budgets(instance: Instance, plan: Plan) -> bool:
    """Whether the plan's steps are allowed, and fit the budgets of every future."""
    return not overspent(instance.step_costs(plan).sum(axis=0), instance.least_budget).any()


def legalise_row(costs: Floats, initial: int, row: Any) -> None:
    """Replace each step of one site that is not allowed by the nearest one that is. It writes to `row[period]`.

    `costs[period, from, to]` is the site's part of `Instance.change`. Kernels compile this function too.
    """
    before, levels = initial, costs.shape[2]
    for period in range(len(row)):
        wanted = row[period]
        if costs[period, before, wanted] == np.inf:
            row[period], least = before, 3 * levels
            for level in range(levels):
                distance = abs(level - wanted) + (levels - 1 if level == 0 else 0)  # closing is a last resort
                if distance < least and costs[period, before, level] < np.inf:
                    row[period], least = level, distance
        before = row[period]


def replace_rows(plan: Plan, rows: Mapping[int, Ints]) -> Plan:
    """A copy with these sites' rows. Unlike `with_rows`, it takes them as they are."""
    plan = plan.copy()
    for site, row in rows.items():
        plan[site] = row
    return plan


def with_rows(instance: Instance, plan: Plan, rows: dict[int, list[int]]) -> Plan:
    """A copy in which these sites have these rows, or the nearest rows that are allowed."""
    changed, top = plan.copy(), instance.services
    for site, wanted in rows.items():
        row = [min(max(level, 0), top) for level in wanted]
        legalise_row(instance.change[:, site], int(instance.initial_levels[site]), row)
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
    return np.array([costs.min(axis=(1, 2)).sum() for costs in reachable_steps(instance, instance.change)])


def highest_levels(instance: Instance) -> Plan:
    """Each site as high as its rules allow in each period, whatever that costs."""
    reached = np.array([np.isfinite(costs).any(axis=1) for costs in reachable_steps(instance, instance.change)])
    return np.asarray((reached * np.arange(instance.services + 1)).max(axis=2).T)


def is_unaffordable(instance: Instance) -> bool:
    """Whether the unavoidable spending alone is over a budget."""
    return bool(overspent(unavoidable_spending(instance), instance.least_budget).any())
