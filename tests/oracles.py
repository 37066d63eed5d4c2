"""Answers worked out apart from the product: the model's rules in plain loops, one LP a period, and enumeration."""

import functools
import itertools
import math

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def site_cost(instance, period, site, before, level):
    """Straight from the instance's fields, not from its `change` table."""
    if instance.min_level is not None and level < instance.min_level[site, period]:
        return math.inf
    if instance.max_level is not None and level > instance.max_level[site, period]:
        return math.inf
    running = instance.running_cost[period, site, level - 1] if level and instance.running_cost is not None else 0
    if level == before:
        return running
    if before == 0:
        return running + instance.opening_cost[period, site, level - 1]
    if level > before:
        return running + instance.upgrade_cost[period, site, before - 1, level - 1]
    return instance.closing_cost[period, site] if level == 0 and instance.closing_cost is not None else math.inf


def money_left(instance, period, before, levels):
    steps = enumerate(zip(before, levels, strict=True))
    return instance.budget[period] - sum(site_cost(instance, period, site, *step) for site, step in steps)


def allocation_lp(instance, period, levels, money, open_only=True):
    """linprog's arguments for one period, with a variable for each (area, site, service)."""
    areas, sites, services = instance.areas, instance.sites, instance.services
    area, site, service = np.indices((areas, sites, services)).reshape(3, -1)
    offered = np.asarray(levels)[site] > service
    if open_only and offered.any():
        area, site, service, offered = area[offered], site[offered], service[offered], offered[offered]
    count, demand = len(area), instance.demand[period]
    rows = np.concatenate(
        [area * services + service, (areas + site) * services + service, np.full(count, (areas + sites) * services)]
    )
    entries = np.concatenate([np.ones(2 * count), instance.service_cost[period, site, service]])
    limits = np.concatenate([demand.ravel(), instance.capacity[period].ravel(), [money]])
    matrix = sparse.csr_matrix((entries, (rows, np.tile(np.arange(count), 3))), shape=(len(limits), count))
    most = instance.attractiveness[area, site] * demand[area, service] * offered
    finite = np.isfinite(limits)
    return {
        "c": -instance.service_weight[service],
        "A_ub": matrix[finite],
        "b_ub": limits[finite],
        "bounds": np.column_stack([0 * most, most]),
    }


def period_value(instance, period, levels, money):
    tolerances = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    return -linprog(**allocation_lp(instance, period, levels, money), options=tolerances).fun


def plan_value(instance, plan):
    """None if the plan is infeasible."""
    columns = [instance.initial_levels, *np.asarray(plan).T]
    money = [money_left(instance, period, *pair) for period, pair in enumerate(itertools.pairwise(columns))]
    if min(money) < 0:
        return None
    return sum(period_value(instance, period, columns[period + 1], left) for period, left in enumerate(money))


def optimum(instance):
    """The best value over all plans, or None if none is feasible. For tiny instances."""
    value = functools.cache(lambda *key: period_value(instance, *key))
    best = {tuple(instance.initial_levels): 0.0}
    for period in range(instance.periods):
        reached = {}
        for (before, total), levels in itertools.product(
            best.items(), itertools.product(range(instance.services + 1), repeat=instance.sites)
        ):
            if (money := money_left(instance, period, before, levels)) >= 0:
                reached[levels] = max(reached.get(levels, 0.0), total + value(period, levels, money))
        best = reached
    return max(best.values(), default=None)


def optimum_by(evaluate, instance):
    """The best of every plan under `evaluate`, for numbers that no LP solver can be trusted with."""
    rows = itertools.product(range(instance.services + 1), repeat=instance.sites * instance.periods)
    values = (evaluate(np.reshape(levels, (instance.sites, instance.periods))) for levels in rows)
    return max((value.objective for value in values if value.feasible), default=None)
