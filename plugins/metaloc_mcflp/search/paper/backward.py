"""The paper's backward initialisation (Algorithm 2): take levels away until the budgets hold."""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import kernel, subroutine
from metaloc.compiling.random import RandomState, seeded, uniform
from metaloc_mcflp.evaluation.compiling import compiler
from metaloc_mcflp.evaluation.network import Network, count_spending
from metaloc_mcflp.model.arrays import Floats, Ints, Plan
from metaloc_mcflp.search.paper.rows import NONE, lower, overspent_period

#: The readings of which period loses a level: the first overspent one, a random overspent one, or all periods.
FIRST_OVERSPENT, ANY_OVERSPENT, EVERY = range(3)
#: A call returns after looking at this many sites, so that its caller can read the clock.
WORK_PER_CALL = 2_000_000


class Wheel(NamedTuple):
    """The roulette wheel that draws the site to lower."""

    odds: Floats  # [site]
    lowest: Plan  # a site is drawn only while it is above these levels
    random: RandomState


@subroutine
def _spin(wheel: Wheel, initial: Ints, plan: Plan, period: int, must_rise: bool) -> int:
    """A site that can be lowered in the period, or NONE. With `must_rise`, only one that the plan raises then.

    Each site replaces the choice so far with its share of the odds so far. So one pass draws in proportion to the odds.
    """
    chosen, total = NONE, 0.0
    for site in range(len(plan)):
        before = plan[site, period - 1] if period > 0 else initial[site]
        if plan[site, period] > max(wheel.lowest[site, period], before if must_rise else 0):
            total += wheel.odds[site]
            if uniform(wheel.random) * total < wheel.odds[site]:
                chosen = site
    return chosen


@kernel
def lower_until_feasible(network: Network, plan: Plan, wheel: Wheel, reading: int, spent: Floats) -> bool:
    """Lower sites of the `plan` by one level at a time. Returns whether there is more to do: then call it again.

    It prefers a site that opens or rises in the overspent period, because lowering that one saves its step there.
    `reading` is one of the three above, and `spent[period]` is scratch space. Where the rules undo a change, it raises
    `wheel.lowest`, so that the site is not drawn again.
    """
    count_spending(network.steps, plan, spent)
    for _ in range(1 + WORK_PER_CALL // len(plan)):
        period = overspent_period(network.budget, spent, reading == ANY_OVERSPENT, wheel.random)
        if period == NONE:
            return False
        site = _spin(wheel, network.steps.initial, plan, period, True)
        if site == NONE:
            site = _spin(wheel, network.steps.initial, plan, period, False)
        if site == NONE:
            return False
        level = plan[site, period]
        lower(network.steps, plan, site, len(spent) - 1 if reading == EVERY else period, level - 1, spent)
        if plan[site, period] >= level:
            wheel.lowest[site, period] = plan[site, period]
    return True


@compiler
def prepare_backward(network: Network, plan: Plan) -> None:
    wheel = Wheel(np.ones(1), plan.copy(), seeded(np.random.default_rng(0)))
    lower_until_feasible(network, plan, wheel, FIRST_OVERSPENT, np.zeros(1))
