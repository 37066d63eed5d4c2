"""Small changes to a plan: one site's row with one decision altered, and one site in place of another."""

from collections.abc import Iterator

import numpy as np

from metaloc_mcflp.model.arrays import Ints, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.problem import MCFLP
from metaloc_mcflp.search.forced_sites import cheapest_rows
from metaloc_mcflp.thrift.working_plan import Rows


def sites_with_steps(instance: Instance, plan: Plan) -> list[int]:
    """The sites that open, upgrade or close, the dearest first."""
    sites = np.flatnonzero((plan != instance.initial_levels[:, None]).any(axis=1))
    listed: list[int] = sites[np.argsort(-instance.step_costs(plan)[sites].sum(axis=1), kind="stable")].tolist()
    return listed


def row_variants(instance: Instance, site: int, own: Ints) -> Iterator[Ints]:
    """The site's row with a step left out, delayed, resized or brought forward, or with a closing added.

    The larger savings come first. Some of the rows may break the rules.
    """
    row, end = own.tolist(), len(own)
    before = [int(instance.initial_levels[site]), *row[:-1]]
    steps = [period for period in range(end) if row[period] != before[period]]
    spans = [(0, end, before[0])]  # each is a first period, an end, and the level in between
    if instance.closing_cost is not None:
        spans += [(first, end, 0) for first in range(end)]
    for step, next_step in zip(steps, [*steps[1:], end], strict=False):
        spans += [(step, until, before[step]) for until in range(end, step, -1)]
        spans += [(step, until, level) for level in range(instance.services + 1) for until in (end, next_step)]
        spans += [(first, step, row[step]) for first in range(step)]
    variants = dict.fromkeys((*row[:first], *[level] * (until - first), *row[until:]) for first, until, level in spans)
    variants.pop(tuple(row), None)
    return map(np.array, variants)


def cheapest_rows_above(instance: Instance, plan: Plan) -> Plan:
    """Each site's cheapest row that is nowhere lower than in the plan."""
    is_lower = np.arange(instance.services + 1) < plan.T[:, :, None, None]
    return cheapest_rows(np.where(is_lower, np.inf, instance.change), instance.initial_levels)


def exchanges(problem: MCFLP, plan: Plan, site: int, others: Ints) -> Iterator[Rows]:
    """The site takes no steps, and one of the `others` offers what it would have offered."""
    unchanged = np.full(problem.instance.periods, problem.instance.initial_levels[site])
    added = np.where(plan[site] > unchanged, plan[site], 0)
    for other in others.tolist():
        if (added > plan[other]).any():
            yield {site: unchanged, other: np.maximum(plan[other], added)}
