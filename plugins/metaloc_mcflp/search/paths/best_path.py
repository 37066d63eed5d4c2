"""The best path through the periods. Each option is valued by the cached evaluation."""

import numpy as np

from metaloc.compiling import kernel, subroutine
from metaloc_mcflp.evaluation import cached
from metaloc_mcflp.evaluation.cached import Curves, set_level, set_levels, trace_curve, value_at
from metaloc_mcflp.evaluation.compiling import compiler
from metaloc_mcflp.evaluation.network import Network, left_after, spent_by_others
from metaloc_mcflp.model.arrays import Ints, Plan, Records, record, records

#: Overspending by one unit of money costs this much, so that any feasible path is better.
STRICT_PENALTY = 1e9
#: A node of the graph: the `value` of the best path to it, and that path's `parent` option in the period before. While
#: an option of the next period is valued, `money` is what would be left for serving people on going there from here.
NODE = record(value=float, parent=int, money=float)


@subroutine
def _count_money(
    network: Network, period: int, free: Ints, before: Ints, levels: Ints, fixed: float, nodes: Records
) -> float:
    """Write the `money` of `nodes[option]`, for the steps from `before[option]` to `levels`. Returns the most."""
    most = -np.inf
    for option in range(len(nodes)):
        nodes[option].money = -np.inf
        if nodes[option].value > -np.inf:
            cost = 0.0
            for index, site in enumerate(free):
                cost += network.steps.change[period, site, before[option, index], levels[index]]
            nodes[option].money = left_after(network.budget[period], fixed + cost)
            most = max(most, nodes[option].money)
    return most


@subroutine
def _label_nodes(curves: Curves, plan: Plan, free: Ints, options: Ints, nodes: Records) -> None:
    """Write `nodes[period + 1, option]`, one period after another. Row 0 stands for the time before the first."""
    for option in range(options.shape[1]):
        nodes[0, option].value = 0.0 if option == 0 else -np.inf
    for period in range(plan.shape[1]):
        set_levels(curves, plan, period)
        fixed = spent_by_others(curves.network.steps, plan, period, free)
        for option in range(options.shape[1]):
            levels, node, last_corner = options[period + 1, option], nodes[period + 1, option], 0
            node.value = -np.inf
            most = _count_money(curves.network, period, free, options[period], levels, fixed, nodes[period])
            if most >= 0:  # one curve serves all the options that this one can be reached from
                for index, site in enumerate(free):
                    set_level(curves, period, site, levels[index])
                last_corner = trace_curve(curves, period, most)
            for parent in range(options.shape[1]):
                so_far, money = nodes[period, parent].value, nodes[period, parent].money
                gain = value_at(curves.corners, last_corner, money) if money >= 0 else STRICT_PENALTY * money
                if so_far + gain > node.value:
                    node.value, node.parent = so_far + gain, parent


@kernel
def best_path(curves: Curves, plan: Plan, free: Ints, options: Ints, nodes: Records) -> float:
    """Write the best path's levels into the `plan`, and return its value less the penalty for overspending.

    `free` is sorted. `options[period + 1, option, index]` is a level for the site `free[index]`, and `options[0, 0]`
    holds the initial levels. `nodes[period + 1, option]` is scratch space. If no path is allowed, it returns -inf and
    leaves the plan as it is.
    """
    _label_nodes(curves, plan, free, options, nodes)
    option = 0
    for other in range(options.shape[1]):
        if nodes[-1, other].value > nodes[-1, option].value:
            option = other
    best: float = nodes[-1, option].value
    if best > -np.inf:
        for row in range(plan.shape[1], 0, -1):
            for index, site in enumerate(free):
                plan[site, row - 1] = options[row, option, index]
            option = nodes[row, option].parent
    return best


@compiler
def prepare(network: Network, plan: Plan) -> None:
    cached.prepare()
    best_path(cached.build_curves(network), plan, plan[0].copy(), np.zeros((2, 1, 1), np.int64), records(NODE, (2, 1)))
