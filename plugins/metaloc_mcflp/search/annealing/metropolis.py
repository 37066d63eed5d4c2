"""One try of annealing: a proposal is valued by the incremental evaluation, and then kept or undone.

The current plan is a `Tracked`, which holds it together with its flows, its spending and its access. A site must be
*linked* into the flows before it can open. A *stage* is one period of one future, and a *shift* is one service that
starts or stops at one site in one period.
"""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import kernel, subroutine
from metaloc_mcflp.bounds import relaxation
from metaloc_mcflp.evaluation.compiling import compiler
from metaloc_mcflp.evaluation.futures import objective_of
from metaloc_mcflp.evaluation.incremental.access import shift_access
from metaloc_mcflp.evaluation.incremental.flows import can_undo, link_site, undo, unlink_site
from metaloc_mcflp.evaluation.incremental.load_tree import soft_value_of, value_of
from metaloc_mcflp.evaluation.incremental.state import (
    Tracked,
    added_cost,
    build_tracked,
    is_used,
    shift_level,
)
from metaloc_mcflp.evaluation.incremental.tracker import Tracker
from metaloc_mcflp.evaluation.network import Network, left_after
from metaloc_mcflp.model.arrays import Bools, Floats, Ints, Plan, Records, record, records
from metaloc_mcflp.search.annealing.draft import Proposal, build_proposal

#: Where a try's first periods gain less than was estimated, this share of that error is expected in the others too.
RECURRING_ERROR = 0.5
#: A stage's `price` of money, its `energy` and `excess` in the current plan, and those and the spending on steps with
#: the proposal. They are in the units of the stage's own future.
STAGE = record(price=float, energy=float, excess=float, new_energy=float, new_excess=float, new_spent=float)
#: The objective of the best feasible plan so far, or -inf. How many sites are `unsaved`, and how many `periods_tried`
#: the latest try has changed, and its `gain` in energy.
STATUS = record(best_value=float, unsaved=int, periods_tried=int, gain=float)


class Parameters(NamedTuple):
    temperature: float
    penalty_weight: float  # of the budgets
    sieve_scale: float  # a proposal that is estimated to lose this much is tried 1 time in e
    radius: int  # of the searches that repair the flows


class State(NamedTuple):
    """What the annealer keeps beside the `Tracked` plan."""

    stages: Records  # [stage]: STAGE
    weight: Floats  # [future]: what its energy counts, above 0
    best: Plan
    unsaved: Ints  # [index]: the sites in which the current plan may differ from the best
    is_unsaved: Bools  # [site]
    status: Records


def build_state(plan: Plan, price: Floats, weight: Floats) -> State:
    """From `price[stage]` and `weight[future]`. The state sees later changes to `weight`."""
    stages, status = records(STAGE, len(price), price=price), records(STATUS, best_value=-np.inf)
    return State(stages, weight, plan.copy(), np.zeros(len(plan), np.int64), np.zeros(len(plan), bool), status)


@subroutine
def _energy_gained(tracked: Tracked, state: State, period: int, spent: float, penalty_weight: float) -> float:
    """In one period of all futures, if its steps cost `spent`. It writes the `new_` fields of those stages."""
    gain = 0.0
    for future, weight in enumerate(state.weight):
        index = future * len(tracked.spent) + period
        stage, money = state.stages[index], tracked.budget[index] - spent
        # However unlikely a future is, missing its budget costs as much as missing another's.
        own_weight = penalty_weight / (len(state.weight) * weight)
        stage.new_energy, stage.new_excess = soft_value_of(tracked.flows.loads, index, money, stage.price, own_weight)
        stage.new_spent = spent
        gain += weight * (stage.new_energy - stage.energy)
    return gain


@subroutine
def _try(tracked: Tracked, proposal: Proposal, state: State, count: int, parameters: Parameters, needed: float) -> bool:
    """Change the flows for the proposal's `count` sites, period by period. Returns whether it gains more than `needed`.

    The estimate's error in one period tends to recur in the next, so a poor start ends the try early. A change that is
    too large for the undo log is accepted, whatever it gains.
    """
    gain, error, estimate_left, shifts_done, shifts_left = 0.0, 0.0, 0.0, 0, 0
    for period in range(len(tracked.spent) if count else 0):
        estimate_left += proposal.estimate[period]
        shifts_left += proposal.shifts[period]
    for period in range(len(tracked.spent)):
        spent, penalty = tracked.spent[period], 0.0
        # The sites that rise go last. Closing frees people whom they can then take without a search.
        for turn in range(2 * count):
            index = turn if turn < count else 2 * count - 1 - turn
            site, row = proposal.sites[index], proposal.rows[index]
            if (row[period] > tracked.plan[site, period]) != (turn >= count):
                continue
            spent += added_cost(tracked, site, row, period)
            penalty += shift_level(tracked, period, site, row[period], parameters.radius)
        state.status.periods_tried = period + 1
        gained = _energy_gained(tracked, state, period, spent, parameters.penalty_weight) - penalty
        if count:
            gain, estimate_left = gain + gained, estimate_left - proposal.estimate[period]
            error += gained - proposal.estimate[period]
            shifts_done, shifts_left = shifts_done + proposal.shifts[period], shifts_left - proposal.shifts[period]
            if shifts_done > 0 and shifts_left > 0 and can_undo(tracked.flows):
                error_to_come = error * shifts_left / shifts_done * (RECURRING_ERROR if error < 0 else 1.0)
                doubt = parameters.sieve_scale * shifts_left / (shifts_left + shifts_done)
                if gain + estimate_left + error_to_come < needed - doubt:
                    return False
    state.status.gain = gain
    return gain > needed or not can_undo(tracked.flows)


@subroutine
def _accept(tracked: Tracked, proposal: Proposal, state: State, count: int) -> None:
    """Make the proposal the current plan, and also the best if it is feasible and better."""
    status, periods, is_feasible = state.status, len(tracked.spent), tracked.access.counts.missed == 0
    for index in range(count):
        site = proposal.sites[index]
        for period in range(periods):
            tracked.plan[site, period] = proposal.rows[index, period]
        if not state.is_unsaved[site]:
            state.is_unsaved[site], state.unsaved[status.unsaved] = True, site
            status.unsaved += 1
    for index in range(len(tracked.budget)):
        stage = state.stages[index]
        stage.energy, stage.excess, tracked.spent[index % periods] = stage.new_energy, stage.new_excess, stage.new_spent
        money = left_after(tracked.budget[index], stage.new_spent)
        is_feasible &= money >= 0
        tracked.values[index] = value_of(tracked.flows.loads, index, money) if is_feasible else 0.0
    objective = objective_of(tracked.weights, tracked.values)
    if is_feasible and objective > status.best_value:
        for site in state.unsaved[: status.unsaved]:
            state.is_unsaved[site] = False
            for period in range(periods):
                state.best[site, period] = tracked.plan[site, period]
        status.best_value, status.unsaved = objective, 0


@subroutine
def _reject(tracked: Tracked, proposal: Proposal, state: State, count: int) -> None:
    undo(tracked.flows, tracked.steps.change.shape[2] - 1)
    for index in range(count if tracked.access.floors.size else 0):
        site = proposal.sites[index]
        for period in range(state.status.periods_tried):
            shift_access(tracked.access, period, site, proposal.rows[index, period], tracked.plan[site, period])


@kernel
def try_proposal(tracked: Tracked, proposal: Proposal, state: State, parameters: Parameters, needed: float) -> bool:
    """Value the proposal, and accept it if it gains more energy than `needed`. Returns whether it was accepted.

    It moves the `tracked` plan, and keeps the best feasible plan and the try's gain in the `state`.
    """
    flows, sites = tracked.flows, proposal.sites[: proposal.head.count]
    flows.counts.logged = 0
    for site in sites:
        if not is_used(tracked.plan[site]):
            link_site(flows, site)
    is_accepted = _try(tracked, proposal, state, len(sites), parameters, needed)
    if is_accepted:
        _accept(tracked, proposal, state, len(sites))
    else:
        _reject(tracked, proposal, state, len(sites))
    for site in sites:
        if not is_used(tracked.plan[site]):
            unlink_site(flows, site)
    return is_accepted


@compiler
def prepare(network: Network, plan: Plan) -> None:
    Tracker.prepare()
    relaxation.prepare()
    state, parameters = build_state(plan, np.ones(1), np.ones(1)), Parameters(1.0, 1.0, 1.0, 1)
    try_proposal(build_tracked(network), build_proposal(1), state, parameters, 0.0)
