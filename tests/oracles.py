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
    if instance.overlap == "nearest":
        # For each variable's share a: the area's sites with a share of a or less serve at most a × demand together.
        share = instance.attractiveness[area, site]
        nested = (area == area[:, None]) & (service == service[:, None]) & (share <= share[:, None])
        matrix = sparse.vstack([matrix[:-1], sparse.csr_matrix(nested.astype(float)), matrix[-1:]], format="csr")
        limits = np.concatenate([limits[:-1], share * demand[area, service], limits[-1:]])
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


def futures_of(instance):
    """Each as a plain instance."""
    plain = instance.with_changes(futures=(), aim="expected", standards=())
    given = [{"demand": each.demand, "budget": each.budget} for each in instance.futures] or [{}]
    return [plain.with_changes(**{key: each[key] for key in each if each[key] is not None}) for each in given]


def meets_standards(instance, futures, period, levels):
    for standard, future, service in itertools.product(instance.standards, futures, range(instance.services)):
        if period < standard.first or standard.service not in (None, service):
            continue
        groups = {None: ["all"] * instance.areas, "id": range(1, instance.areas + 1)} | (instance.area_columns or {})
        is_offered = np.array(levels) > service
        access = np.minimum(1, instance.attractiveness @ is_offered)
        if instance.overlap == "nearest":
            access = np.minimum(1, (instance.attractiveness * is_offered).max(axis=1))
        for group in filter(None, set(groups[standard.by])):
            demand = future.demand[period, :, service] * [each == group for each in groups[standard.by]]
            if demand @ access < standard.share * demand.sum() * (1 - 1e-9):
                return False
    return True


def values_of_every_plan(instance, futures):
    """For each feasible plan, its value in each of these futures."""
    value = functools.cache(lambda future, *key: period_value(futures[future], *key))
    choices = list(itertools.product(range(instance.services + 1), repeat=instance.sites))
    reached = {(tuple(instance.initial_levels),): np.zeros(len(futures))}
    for period in range(instance.periods):
        allowed, earlier = [levels for levels in choices if meets_standards(instance, futures, period, levels)], reached
        reached = {}
        for (path, totals), levels in itertools.product(earlier.items(), allowed):
            money = [money_left(future, period, path[-1], levels) for future in futures]
            if min(money) >= 0:
                reached[*path, levels] = totals + np.array(
                    [value(at, period, levels, left) for at, left in enumerate(money)]
                )
    return {tuple(zip(*path[1:], strict=True)): totals for path, totals in reached.items()}


def objectives_of_every_plan(instance):
    """Under the instance's standards, futures and aim."""
    futures = futures_of(instance)
    values = values_of_every_plan(instance, futures)
    if instance.aim == "expected":
        odds = [each.probability for each in instance.futures] or [1]
        return {plan: np.average(each, weights=odds) for plan, each in values.items()}
    bests = [max((each[0] for each in values_of_every_plan(instance, [one]).values()), default=0) for one in futures]
    return {
        plan: min((100 * value / best for value, best in zip(each, bests, strict=True) if best > 1e-9), default=100)
        for plan, each in values.items()
    }


def even_shares(instance, period, levels, money):
    """By area and service: the most value, then the least spent, then the lowest share raised again and again."""
    program = allocation_lp(instance, period, levels, money, open_only=False)
    matrix, limits, demand = program["A_ub"].toarray(), program["b_ub"], instance.demand[period].ravel()
    to_cell, bounds = matrix[: demand.size] / np.where(demand > 0, demand, 1)[:, None], program["bounds"]
    for cost in (program["c"], matrix[-1]):
        least = linprog(cost, matrix, limits, bounds=bounds, options={"presolve": False}).fun
        matrix, limits = np.vstack([matrix, cost]), np.append(limits, least + 1e-9)
    shares, free = np.zeros(demand.size), np.flatnonzero(demand)
    while len(free):
        # The last variable is the lowest share among the free cells. A cell with a dual price cannot rise above it.
        rows = np.block([[matrix, np.zeros((len(matrix), 1))], [-to_cell[free], np.ones((len(free), 1))]])
        lowest = linprog(
            -np.eye(rows.shape[1])[-1],
            rows,
            [*limits, *0 * free],
            bounds=[*bounds, (None, None)],
            options={"presolve": False},
        )
        stuck = free[lowest.ineqlin.marginals[-len(free) :] < -1e-6]
        shares[stuck], free = -lowest.fun, np.setdiff1d(free, stuck)
        matrix, limits = np.vstack([matrix, -to_cell[stuck]]), np.append(limits, 1e-9 - shares[stuck])
    return shares.reshape(instance.demand[period].shape)
