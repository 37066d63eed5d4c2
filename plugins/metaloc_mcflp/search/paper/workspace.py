"""A plan and one neighbour of it, which is valued only as far as it takes to rule it out."""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import subroutine
from metaloc.compiling.random import RandomState, seeded
from metaloc_mcflp.evaluation.cached import Curves, period_outcome
from metaloc_mcflp.evaluation.network import Network, left_after, most_value
from metaloc_mcflp.model.arrays import Floats, Ints, Plan
from metaloc_mcflp.search.paper.rows import count_spent

WORSE, BETTER, RECORD = range(3)
#: A gain below this share of a value is rounding.
NO_GAIN = 1e-11


class Bench(NamedTuple):
    plan: Plan
    neighbour: Plan
    spent: Floats  # by period, for the neighbour
    plan_spent: Floats
    plan_outcome: Floats  # by period: the value, or the overspend as a negative number
    ceiling: Floats  # by period: no plan is worth more
    hope: Floats  # by period: the most that the neighbour is worth, NaN where it is as in the plan
    is_open: Ints  # by site: in some period of the plan
    is_touched: Ints  # by site: its row in the neighbour may differ
    touched: Ints  # those sites, after their number
    open_sites: Ints  # likewise
    chance: RandomState


def build_bench(network: Network, rng: np.random.Generator) -> Bench:
    sites, periods = len(network.initial), len(network.budget)
    spent, plan_spent, plan_outcome, hope = (np.zeros(periods) for _ in range(4))
    ceiling = np.array([most_value(network, period) for period in range(periods)])
    is_open, is_touched, touched, open_sites = (np.zeros(sites + 1, np.int64) for _ in range(4))
    plan, neighbour = (np.zeros((sites, periods), np.int64) for _ in range(2))
    by_period, by_site = (spent, plan_spent, plan_outcome, ceiling, hope), (is_open, is_touched, touched, open_sites)
    return Bench(plan, neighbour, *by_period, *by_site, seeded(rng))


@subroutine
def append(listed: Ints, site: int) -> None:
    listed[0] += 1
    listed[listed[0]] = site


@subroutine
def lay_out(network: Network, bench: Bench, plan: Plan) -> None:
    bench.touched[0] = bench.open_sites[0] = 0
    for site in range(len(plan)):
        highest = 0
        for period in range(plan.shape[1]):
            bench.plan[site, period] = bench.neighbour[site, period] = plan[site, period]
            highest = max(highest, plan[site, period])
        bench.is_open[site], bench.is_touched[site] = highest > 0, 0
        if highest > 0:
            append(bench.open_sites, site)
    count_spent(network, plan, bench.plan_spent)


@subroutine
def touch(bench: Bench, site: int) -> None:
    if not bench.is_touched[site]:
        bench.is_touched[site] = 1
        append(bench.touched, site)


@subroutine
def reset(bench: Bench) -> None:
    """Make the neighbour the plan again."""
    for index in range(bench.touched[0]):
        site = bench.touched[index + 1]
        bench.is_touched[site] = 0
        for period in range(len(bench.spent)):
            bench.neighbour[site, period] = bench.plan[site, period]
    bench.touched[0] = 0
    for period in range(len(bench.spent)):
        bench.spent[period] = bench.plan_spent[period]


@subroutine
def value_plan(curves: Curves, bench: Bench, penalty: float) -> float:
    """Its value less the penalty."""
    total = 0.0
    for period in range(len(bench.spent)):
        outcome = bench.plan_outcome[period] = period_outcome(curves, bench.plan, period)
        total += outcome if outcome >= 0 else penalty * outcome
    return total


@subroutine
def _hope(bench: Bench, period: int) -> float:
    """For a period that the neighbour does not overspend. Fewer services with no more money cannot be worth more."""
    differs = bench.spent[period] != bench.plan_spent[period]
    may_gain = bench.spent[period] < bench.plan_spent[period] or bench.plan_outcome[period] < 0
    for index in range(bench.touched[0]):
        site = bench.touched[index + 1]
        differs |= bench.neighbour[site, period] != bench.plan[site, period]
        may_gain |= bench.neighbour[site, period] > bench.plan[site, period]
    if may_gain:
        return float(bench.ceiling[period])
    return float(bench.plan_outcome[period]) if differs else np.nan


@subroutine
def judge(curves: Curves, bench: Bench, penalty: float, to_beat: float, record: float) -> int:
    """RECORD for a feasible neighbour above `record`, else BETTER if its value less its penalty is above `to_beat`."""
    to_beat, record = to_beat + NO_GAIN * abs(to_beat), record * (1 + NO_GAIN)
    most, is_feasible = 0.0, True
    for period in range(len(bench.spent)):
        money = left_after(curves.network.budget[period], bench.spent[period])
        if money < 0:
            bench.hope[period], is_feasible = np.nan, False
            most += penalty * money
        else:
            hope = bench.hope[period] = _hope(bench, period)
            most += bench.plan_outcome[period] if np.isnan(hope) else hope
    enough = min(to_beat, record) if is_feasible else to_beat
    for period in range(len(bench.spent)):
        if most > enough and not np.isnan(bench.hope[period]):
            most += period_outcome(curves, bench.neighbour, period) - bench.hope[period]
    if most <= enough:
        return WORSE
    return RECORD if is_feasible and most > record else BETTER
