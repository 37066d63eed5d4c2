"""The paper's backward initialisation (Algorithm 2)."""

import numpy as np

from metaloc.compiling import kernel, subroutine
from metaloc.compiling.random import RandomState, below, seeded, uniform
from metaloc_mcflp.evaluation.compiling import compiler
from metaloc_mcflp.evaluation.network import Network, left_after
from metaloc_mcflp.model.arrays import Floats, Plan
from metaloc_mcflp.search.paper.rows import book, count_spent, lower

#: Which period loses a level.
FIRST_OVERSPENT, ANY_OVERSPENT, EVERY = range(3)
#: A call returns after looking at this many sites, so that the clock is read.
MOST_LOOKS = 2_000_000


@subroutine
def _overspent_period(network: Network, spent: Floats, at_random: bool, chance: RandomState) -> int:
    """-1 if there is none."""
    chosen, seen = -1, 0
    for period in range(len(spent)):
        if left_after(network.budget[period], spent[period]) < 0:
            seen += 1
            if seen == 1 or (at_random and below(chance, seen) == 0):
                chosen = period
    return chosen


@subroutine
def _spin(
    network: Network, plan: Plan, floor: Plan, odds: Floats, period: int, rising: bool, chance: RandomState
) -> int:
    """A site above its floor in the period, and with `rising` above its former level too. -1 if there is none."""
    chosen, total = -1, 0.0
    for site in range(len(plan)):
        before = plan[site, period - 1] if period > 0 else network.initial[site]
        if plan[site, period] > max(floor[site, period], before if rising else 0):
            total += odds[site]
            if uniform(chance) * total < odds[site]:
                chosen = site
    return chosen


@kernel
def lower_until_feasible(
    network: Network, plan: Plan, floor: Plan, odds: Floats, reading: int, spent: Floats, chance: RandomState
) -> bool:
    """Take levels away, from sites drawn by their odds. Returns whether there is more to do."""
    count_spent(network, plan, spent)
    for _ in range(1 + MOST_LOOKS // len(plan)):
        period = _overspent_period(network, spent, reading == ANY_OVERSPENT, chance)
        if period < 0:
            return False
        site = _spin(network, plan, floor, odds, period, True, chance)
        site = site if site >= 0 else _spin(network, plan, floor, odds, period, False, chance)
        if site < 0:
            return False
        level = plan[site, period]
        book(network, plan, site, -1.0, spent)
        lower(network, plan, site, len(spent) - 1 if reading == EVERY else period, level - 1)
        book(network, plan, site, 1.0, spent)
        if plan[site, period] >= level:  # the rules undid it
            floor[site, period] = plan[site, period]
    return True


@compiler
def prepare_backward(network: Network, plan: Plan) -> None:
    chance = seeded(np.random.default_rng(0))
    lower_until_feasible(network, plan, plan.copy(), np.ones(1), 0, np.zeros(1), chance)
