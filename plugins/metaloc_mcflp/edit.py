"""A toolkit for moves. Each function leaves its plan alone and returns a changed copy that obeys the level rules.

The copy may overspend. The search penalises that, or `repair` removes it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from metaloc_mcflp.model import rules
from metaloc_mcflp.model.arrays import Ints, Plan

if TYPE_CHECKING:
    from metaloc_mcflp.problem import MCFLP

__all__ = ["close", "closed_sites", "delay", "legalise", "open", "open_sites", "repair", "set_level", "swap", "upgrade"]


def open_sites(plan: Plan) -> Ints:
    """The sites that are open in some period."""
    return np.flatnonzero(plan.any(axis=1))


def closed_sites(plan: Plan) -> Ints:
    """The sites that are never open."""
    return np.flatnonzero(~plan.any(axis=1))


def legalise(problem: MCFLP, plan: Plan) -> Plan:
    """Replace each step that is not allowed, such as a step down, by the nearest one that is."""
    return rules.legalise(problem.instance, plan)


def set_level(problem: MCFLP, plan: Plan, site: int, period: int, level: int) -> Plan:
    """Set one level. Earlier periods above it are lowered, and later ones below it are raised."""
    row = plan[site].tolist()
    earlier, later = [min(old, level) for old in row[:period]], [max(old, level) for old in row[period + 1 :]]
    return rules.with_rows(problem.instance, plan, {site: [*earlier, level, *later]})


def open(problem: MCFLP, plan: Plan, site: int, period: int = 0, level: int | None = None) -> Plan:
    """Have the site open from this period on, at no less than this level (the top one by default)."""
    row, level = plan[site].tolist(), problem.instance.services if level is None else level
    return rules.with_rows(problem.instance, plan, {site: row[:period] + [max(old, level) for old in row[period:]]})


def close(problem: MCFLP, plan: Plan, site: int, period: int = 0) -> Plan:
    """Close the site from this period on. Where it may not close, it stays as it was the period before."""
    row = plan[site].tolist()
    return rules.with_rows(problem.instance, plan, {site: row[:period] + [0] * len(row[period:])})


def upgrade(problem: MCFLP, plan: Plan, site: int, period: int, by: int = 1) -> Plan:
    """Raise the site's level in this period, and the later ones with it."""
    return open(problem, plan, site, period, int(plan[site, period]) + by)


def delay(problem: MCFLP, plan: Plan, site: int, by: int = 1) -> Plan:
    """Move all of the site's steps later, or earlier if `by` is negative."""
    row = [int(problem.instance.initial_levels[site]), *plan[site].tolist()]
    delayed = [row[min(max(at - by, 0), len(row) - 1)] for at in range(1, len(row))]
    return rules.with_rows(problem.instance, plan, {site: delayed})


def swap(problem: MCFLP, plan: Plan, first: int, second: int) -> Plan:
    """Exchange two sites' levels in every period."""
    return rules.with_rows(problem.instance, plan, {first: plan[second].tolist(), second: plan[first].tolist()})


def repair(problem: MCFLP, plan: Plan, rng: np.random.Generator) -> Plan:
    """Period by period, give random sites their cheapest step until the budget holds or nothing more can be saved."""
    instance, plan = problem.instance, legalise(problem, plan)
    sites = np.arange(instance.sites)
    for period in range(instance.periods):
        steps = instance.change[period, sites, plan[:, period - 1] if period else instance.initial_levels]
        costs = steps[sites, plan[:, period]]
        if rules.overspent(costs.sum(), instance.least_budget[period]):
            rows = {}
            for site in rng.permutation(np.flatnonzero(costs > steps.min(axis=1))):
                rows[site] = plan[site].tolist()
                rows[site][period], costs[site] = int(steps[site].argmin()), steps[site].min()
                if not rules.overspent(costs.sum(), instance.least_budget[period]):
                    break
            plan = rules.with_rows(problem.instance, plan, rows)
    return plan
