"""Changes to rows that obey the level rules, and the spending that follows from them.

The *level rules* say which steps are allowed: a site never steps down except to close, and obeys its forced and
ruled-out levels. `Steps.change[period, site, from, to]` is a step's cost, or inf if the rules forbid it.
"""

from metaloc.compiling import kernel, routine, subroutine
from metaloc.compiling.random import RandomState, below
from metaloc_mcflp.evaluation.compiling import compiler
from metaloc_mcflp.evaluation.network import Network, Steps, left_after, step_cost
from metaloc_mcflp.model import rules
from metaloc_mcflp.model.arrays import Floats, Ints, Plan

NONE = -1
_legalise_row = routine(rules.legalise_row)


@subroutine
def legalise(steps: Steps, plan: Plan, site: int) -> None:
    """In the plan, replace each of the site's steps that is not allowed by the nearest one that is."""
    _legalise_row(steps.change[:, site], steps.initial[site], plan[site])


@subroutine
def book(steps: Steps, site: int, row: Ints, sign: float, spent: Floats) -> None:
    """Add the costs of the site's `row[period]` to `spent[period]`, or with a sign of -1 take them off."""
    for period in range(len(spent)):
        spent[period] += sign * step_cost(steps, site, row, period)


@subroutine
def lower(steps: Steps, plan: Plan, site: int, last: int, level: int, spent: Floats) -> None:
    """Cut the site's row down to this level, up to and including the period `last`. It writes `plan` and `spent`."""
    book(steps, site, plan[site], -1.0, spent)
    for period in range(last + 1):
        plan[site, period] = min(plan[site, period], level)
    legalise(steps, plan, site)
    book(steps, site, plan[site], 1.0, spent)


@subroutine
def overspent_period(budget: Floats, spent: Floats, at_random: bool, random: RandomState) -> int:
    """The first period whose budget is overspent, or a random one of them. NONE if all the budgets hold.

    It reads `budget[period]` and `spent[period]`. The n-th such period replaces the choice with the probability 1 / n.
    """
    chosen, seen = NONE, 0
    for period in range(len(spent)):
        if left_after(budget[period], spent[period]) < 0:
            seen += 1
            if seen == 1 or (at_random and below(random, seen) == 0):
                chosen = period
    return chosen


@kernel
def exchange_rows(change: Floats, initial: Ints, plan: Plan, first: int, second: int) -> bool:
    """Exchange two sites' rows in the plan. Returns False if one of their levels is out of range.

    `change[period, site, from, to]` and `initial[site]` are those of `Steps`, which are quicker to pass by themselves.
    """
    for period in range(plan.shape[1]):
        if not (0 <= plan[first, period] < change.shape[2] and 0 <= plan[second, period] < change.shape[2]):
            return False
        plan[first, period], plan[second, period] = plan[second, period], plan[first, period]
    for site in (first, second):
        _legalise_row(change[:, site], initial[site], plan[site])
    return True


@compiler
def prepare(network: Network, plan: Plan) -> None:
    exchange_rows(network.steps.change, network.steps.initial, plan, 0, 0)
