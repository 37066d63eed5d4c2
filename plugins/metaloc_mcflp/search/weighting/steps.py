"""The kernels of the weighting search. They write only to the `State`."""

from metaloc.compiling import kernel
from metaloc.compiling.random import below, uniform
from metaloc_mcflp.search.weighting.lowering import WAYS, count_options, fit_limits, lower_row
from metaloc_mcflp.search.weighting.penalties import set_row
from metaloc_mcflp.search.weighting.raising import raise_for, raise_row
from metaloc_mcflp.search.weighting.state import WORK_PER_CALL, State

#: With few sites the steps can cycle, whatever the weights. So in a share of the steps, which is this number over
#: that of the sites, each rate is multiplied by a random share.
NOISY_SITES = 5


@kernel
def take_steps(state: State, most: int) -> tuple[bool, int]:
    """Take up to `most` steps. Returns whether the plan then meets the floors and the limits, and the steps taken."""
    status, taken = state.status, 0
    status.work = 0
    fits = fit_limits(state)
    while not (fits and status.missed == 0) and taken < most and status.work < WORK_PER_CALL:
        for floor in state.missed[: status.missed]:
            state.floors[floor].weight += 1
        status.step, status.work, taken = status.step + 1, status.work + status.missed + 20, taken + 1
        status.is_noisy = uniform(state.random) * len(state.plan) < NOISY_SITES
        if status.missed > 0:
            raise_for(state, state.missed[below(state.random, status.missed)])
        fits = fit_limits(state)
    return fits and status.missed == 0, taken


@kernel
def kick(state: State) -> bool:
    """Raise a random site or lower a random spender, and hold it. Returns whether that changed anything."""
    status, random, top = state.status, state.random, state.rules.change.shape[2] - 1
    period, level = below(random, len(state.row)), below(random, top)
    if status.spenders == 0 or uniform(random) < 0.5:
        site = below(random, len(state.plan))
        is_affordable = raise_row(state, site, period, level + 1)
    else:
        site, way = state.spenders[below(random, status.spenders)], below(random, WAYS)
        options = count_options(state, site, period, way)
        is_affordable = options > 0 and lower_row(state, site, period, way, below(random, options))
    differs = False
    for at in range(len(state.row)):
        differs |= state.row[at] != state.plan[site, at]
    if is_affordable and differs:
        status.step, status.held = status.step + 1, site
        set_row(state, site, state.row)
    return is_affordable and differs
