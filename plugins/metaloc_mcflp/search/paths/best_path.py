"""The best path through the periods, where each period chooses among given levels for some free sites."""

import numpy as np

from metaloc.compiling import kernel, subroutine
from metaloc_mcflp.evaluation import cached
from metaloc_mcflp.evaluation.cached import Curves, set_level, set_levels, trace_curve, value_at
from metaloc_mcflp.evaluation.compiling import compiler
from metaloc_mcflp.evaluation.network import Network, left_after, step_cost
from metaloc_mcflp.model.arrays import Floats, Ints, Plan


@subroutine
def spent_by_others(network: Network, plan: Plan, period: int, free: Ints) -> float:
    """What the sites that are not free cost. `free` is sorted."""
    spent, passed = 0.0, 0
    for site in range(len(plan)):
        if passed < len(free) and free[passed] == site:
            passed += 1
        else:
            spent += step_cost(network, plan, period, site)
    return spent


@subroutine
def _steps_cost(network: Network, period: int, free: Ints, before: Ints, after: Ints) -> float:
    cost = 0.0
    for index in range(len(free)):
        cost += network.change[period, free[index], before[index], after[index]]
    return cost


@kernel
def best_path(curves: Curves, plan: Plan, free: Ints, options: Ints, penalty: float, work: Floats) -> float:
    """Write the best choice among `options[period, option, free site]` into the plan, and return its penalised value.

    Row 0 of `options` is not a period: its first option holds the existing levels. An option that starts with -1 is
    skipped. `work` has the shape (3, periods + 1, options). Returns -inf, and leaves the plan, if no path is allowed.
    """
    network, count = curves.network, options.shape[1]
    total, parent, money = work[0], work[1], work[2, 0]
    total[:] = -np.inf
    total[0, 0] = 0.0
    for period in range(plan.shape[1]):
        set_levels(curves, plan, period)
        fixed = spent_by_others(network, plan, period, free)
        for option in range(count):
            levels, most = options[period + 1, option], -np.inf
            if levels[0] < 0:
                continue
            for earlier in range(count):
                money[earlier] = -np.inf
                if total[period, earlier] > -np.inf:
                    cost = _steps_cost(network, period, free, options[period, earlier], levels)
                    money[earlier] = left_after(network.budget[period], fixed + cost)
                    most = max(most, money[earlier])
            last = 0
            if most >= 0:
                for index in range(len(free)):
                    set_level(curves, period, free[index], levels[index])
                last = trace_curve(curves, period, most)
            for earlier in range(count):
                if money[earlier] > -np.inf:
                    gain = value_at(curves, last, money[earlier]) if money[earlier] >= 0 else penalty * money[earlier]
                    if total[period, earlier] + gain > total[period + 1, option]:
                        total[period + 1, option], parent[period + 1, option] = total[period, earlier] + gain, earlier
    return _write_back(plan, free, options, total, parent)


@subroutine
def _write_back(plan: Plan, free: Ints, options: Ints, total: Floats, parent: Floats) -> float:
    option = 0
    for other in range(options.shape[1]):
        if total[-1, other] > total[-1, option]:
            option = other
    best: float = total[-1, option]
    if best > -np.inf:
        for row in range(plan.shape[1], 0, -1):
            for index in range(len(free)):
                plan[free[index], row - 1] = options[row, option, index]
            option = int(parent[row, option])
    return best


@compiler
def prepare(network: Network, plan: Plan) -> None:
    cached.prepare()
    best_path(
        cached.build_curves(network), plan, plan[0].copy(), np.zeros((2, 1, 1), np.int64), 1.0, np.empty((3, 2, 1))
    )
