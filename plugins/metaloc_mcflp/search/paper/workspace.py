"""A plan and one neighbour of it, which is valued only as far as it takes to rule it out.

Each period of the neighbour first gets an upper bound. The bounds are then replaced by exact values one at a time,
until their sum is too low or all are exact. The functions here write only to the `Workspace` and the `Curves`.
"""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import subroutine
from metaloc.compiling.random import RandomState, seeded
from metaloc_mcflp.evaluation.cached import Curves, period_outcome
from metaloc_mcflp.evaluation.network import Network, left_after, most_value, spending
from metaloc_mcflp.model.arrays import Floats, Ints, Plan, Records, record, records

#: What `compare` finds a neighbour to be: no better than the plan, better than the plan, or the best so far.
WORSE, BETTER, NEW_BEST = range(3)
#: A gain below this share of a value is rounding.
TOLERANCE = 1e-11
#: The plan's spending on steps and its outcome, the most that any plan is worth, and the neighbour's upper bound. That
#: is NaN where there is nothing to value, because the period is overspent or is as in the plan.
PERIOD = record(plan_spent=float, plan_outcome=float, most_value=float, upper_bound=float)
#: A site `is_open` in some period of the plan, and `is_touched` if its row in the neighbour may differ.
SITE = record(is_open=int, is_touched=int)
COUNTS = record(open_sites=int, touched=int)


class Workspace(NamedTuple):
    plan: Plan
    neighbour: Plan
    spent: Floats  # [period]: the neighbour's spending on steps
    periods: Records  # [period]: PERIOD
    sites: Records  # [site]: SITE
    open_sites: Ints  # [index]: the first `counts.open_sites` are those that the plan opens
    touched: Ints  # [index]: the first `counts.touched` are those that are touched
    counts: Records
    random: RandomState


def build_workspace(network: Network, rng: np.random.Generator) -> Workspace:
    sites, periods = len(network.steps.initial), len(network.budget)
    plan, neighbour = np.zeros((2, sites, periods), np.int64)
    open_sites, touched = np.zeros((2, sites), np.int64)
    by_period = records(PERIOD, periods, most_value=[most_value(network, period) for period in range(periods)])
    by_site, counts = records(SITE, sites), records(COUNTS)
    return Workspace(plan, neighbour, np.zeros(periods), by_period, by_site, open_sites, touched, counts, seeded(rng))


@subroutine
def load_plan(network: Network, space: Workspace, plan: Plan) -> None:
    """Make a copy of this plan both the workspace's plan and its neighbour."""
    space.counts.touched = space.counts.open_sites = 0
    for site in range(len(plan)):
        highest = 0
        for period in range(plan.shape[1]):
            space.plan[site, period] = space.neighbour[site, period] = plan[site, period]
            highest = max(highest, plan[site, period])
        space.sites[site].is_open, space.sites[site].is_touched = highest > 0, 0
        if highest > 0:
            space.open_sites[space.counts.open_sites] = site
            space.counts.open_sites += 1
    for period in range(plan.shape[1]):
        space.periods[period].plan_spent = spending(network.steps, plan, period)


@subroutine
def touch(space: Workspace, site: int) -> None:
    """Call this before a site's row in the neighbour changes."""
    if not space.sites[site].is_touched:
        space.sites[site].is_touched, space.touched[space.counts.touched] = 1, site
        space.counts.touched += 1


@subroutine
def reset(space: Workspace) -> None:
    """Make the neighbour the plan again."""
    for index in range(space.counts.touched):
        site = space.touched[index]
        space.sites[site].is_touched = 0
        for period in range(len(space.spent)):
            space.neighbour[site, period] = space.plan[site, period]
    space.counts.touched = 0
    for period in range(len(space.spent)):
        space.spent[period] = space.periods[period].plan_spent


@subroutine
def value_plan(curves: Curves, space: Workspace, penalty: float) -> float:
    """Find the plan's outcomes. Returns its value, less the `penalty` for each unit of overspend."""
    total = 0.0
    for period in range(len(space.spent)):
        outcome = space.periods[period].plan_outcome = period_outcome(curves, space.plan, period)
        total += outcome if outcome >= 0 else penalty * outcome
    return total


@subroutine
def _upper_bound(space: Workspace, period: int) -> float:
    """For a period that the neighbour does not overspend. Fewer services with no more money cannot be worth more."""
    known = space.periods[period]
    differs = space.spent[period] != known.plan_spent
    may_gain = space.spent[period] < known.plan_spent or known.plan_outcome < 0
    for index in range(space.counts.touched):
        site = space.touched[index]
        differs |= space.neighbour[site, period] != space.plan[site, period]
        may_gain |= space.neighbour[site, period] > space.plan[site, period]
    if may_gain:
        return float(known.most_value)
    return float(known.plan_outcome) if differs else np.nan


@subroutine
def compare(curves: Curves, space: Workspace, penalty: float, to_beat: float, best: float) -> int:
    """NEW_BEST for a feasible neighbour above `best`, else BETTER if its penalised value is above `to_beat`."""
    to_beat, best = to_beat + TOLERANCE * abs(to_beat), best * (1 + TOLERANCE)
    most, is_feasible = 0.0, True
    for period in range(len(space.spent)):
        known, money = space.periods[period], left_after(curves.network.budget[period], space.spent[period])
        if money < 0:
            known.upper_bound, is_feasible = np.nan, False
            most += penalty * money
        else:
            known.upper_bound = _upper_bound(space, period)
            most += known.plan_outcome if np.isnan(known.upper_bound) else known.upper_bound
    enough = min(to_beat, best) if is_feasible else to_beat
    for period in range(len(space.spent)):
        if most > enough and not np.isnan(space.periods[period].upper_bound):
            most += period_outcome(curves, space.neighbour, period) - space.periods[period].upper_bound
    if most <= enough:
        return WORSE
    return NEW_BEST if is_feasible and most > best else BETTER
