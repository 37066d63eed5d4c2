"""Changes to one site's row of levels that obey the level rules, as `edit` makes them in Python."""

import numpy as np

from metaloc.compiling import kernel, routine, subroutine
from metaloc_mcflp.evaluation.compiling import compiler
from metaloc_mcflp.evaluation.network import Network, step_cost
from metaloc_mcflp.model.arrays import Floats, Ints, Plan


@subroutine
def _nearest_allowed(costs: Floats, level: int, before: int) -> int:
    nearest, least = before, 3 * len(costs)
    for other in range(len(costs)):
        distance = abs(other - level) + (len(costs) - 1 if other == 0 else 0)  # closing is a last resort
        if costs[other] < np.inf and distance < least:
            nearest, least = other, distance
    return nearest


@routine
def legalise_row(change: Floats, initial: Ints, plan: Plan, site: int) -> None:
    """Replace each step that is not allowed by the nearest one that is."""
    before = initial[site]
    for period in range(plan.shape[1]):
        if change[period, site, before, plan[site, period]] == np.inf:
            plan[site, period] = _nearest_allowed(change[period, site, before], plan[site, period], before)
        before = plan[site, period]


@subroutine
def lower(network: Network, plan: Plan, site: int, last: int, level: int) -> None:
    """Cut the row down to this level, up to and including the period `last`."""
    for period in range(last + 1):
        plan[site, period] = min(plan[site, period], level)
    legalise_row(network.change, network.initial, plan, site)


@subroutine
def book(network: Network, plan: Plan, site: int, sign: float, spent: Floats) -> None:
    """Add the site's costs to each period's spending, or with a sign of -1 take them off."""
    for period in range(len(spent)):
        spent[period] += sign * step_cost(network, plan, period, site)


@subroutine
def count_spent(network: Network, plan: Plan, spent: Floats) -> None:
    spent[:] = 0.0
    for site in range(len(plan)):
        book(network, plan, site, 1.0, spent)


@kernel
def exchange_rows(change: Floats, initial: Ints, plan: Plan, first: int, second: int) -> bool:
    """False if one of their levels is out of range."""
    for period in range(plan.shape[1]):
        if not (0 <= plan[first, period] < change.shape[2] and 0 <= plan[second, period] < change.shape[2]):
            return False
        plan[first, period], plan[second, period] = plan[second, period], plan[first, period]
    legalise_row(change, initial, plan, first)
    legalise_row(change, initial, plan, second)
    return True


@compiler
def prepare(network: Network, plan: Plan) -> None:
    exchange_rows(network.change, network.initial, plan, 0, 0)
