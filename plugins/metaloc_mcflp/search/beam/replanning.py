"""Planning some sites again over all periods: price the money, then run the beam."""

import numpy as np

from metaloc import Context
from metaloc_mcflp.evaluation.cached import Curves, build_curves
from metaloc_mcflp.evaluation.compiling import compiler
from metaloc_mcflp.evaluation.network import Network
from metaloc_mcflp.model.arrays import Floats, Ints, Plan
from metaloc_mcflp.problem import MCFLP
from metaloc_mcflp.search.beam.aims import Revaluation, add_bonus
from metaloc_mcflp.search.beam.pricing import Outlook, build_outlook, measure, settle_prices
from metaloc_mcflp.search.beam.states import build_beam, finish, grow

#: Step sizes for the prices: from a rough guess, and from prices that are already close.
FROM_GUESS = np.geomspace(1.0, 0.02, 80)
FROM_CLOSE = np.geomspace(0.15, 0.02, 20)


def guess_prices(problem: MCFLP) -> Floats:
    """Low enough that every offer is worth its cost, and so is measured, except at a prohibitive cost."""
    instance = problem.instance
    value = float((instance.demand * instance.service_weight).sum()) or 1.0
    costs = instance.service_cost / np.where(instance.service_weight > 0, instance.service_weight, np.inf)
    dearest = min(costs.max(), 100 * np.median(costs[costs > 0])) if costs.any() else 0.0
    return np.full(instance.periods, 1 / (max(dearest, instance.budget.sum() / value) or 1.0))


def price_sites(
    context: Context[MCFLP], curves: Curves, plan: Plan, free: Ints, change: Floats, prices: Floats, step_sizes: Floats
) -> Outlook | None:
    """The outlook for the `free` sites, which are sorted, or None if time ran out.

    The `curves` are those of the forecast to plan for. `change[period, free site, from, to]` has the steps that the
    sites may take. `prices[period]` is updated in place.
    """
    network, outlook, done = curves.network, build_outlook(curves, free, change, prices), 0
    while done < outlook.gain.size:
        if context.expired():
            return None
        done = measure(curves, plan, outlook, done)
    add_bonus(context, plan, outlook)
    settle_prices(outlook, plan, network.steps.initial, network.budget, step_sizes)
    return outlook


def run_beam(context: Context[MCFLP], curves: Curves, plan: Plan, outlook: Outlook | None, width: int) -> Plan:
    """The beam's best plan. It is a copy of the old one if the beam finds none within the budgets, or time runs out."""
    rebuilt = plan.copy()
    if outlook is None:
        return rebuilt
    beam, pool = build_beam(outlook, curves.network.steps.initial, width)
    order = context.rng.permutation(len(outlook.free))
    revaluation = None if context.problem.instance.is_plain else Revaluation(context, plan, outlook)
    for period, budget in enumerate(curves.network.budget):
        left = grow(outlook, beam, pool, period, budget, order)
        while left and not context.expired():
            left = finish(curves, outlook, beam, pool, period, left)
        if left or not beam.size[period + 1]:
            return rebuilt
        if revaluation:
            revaluation.revise(beam, period)
    state = revaluation.best_state() if revaluation else int(beam.value[-1, : beam.size[-1]].argmax())
    for row in range(plan.shape[1], 0, -1):
        rebuilt[outlook.free, row - 1] = beam.levels[row, state]
        state = beam.parent[row, state]
    return rebuilt


def replan(context: Context[MCFLP], plan: Plan, free: Ints, width: int, change: Floats | None = None) -> Plan:
    """Price the `free` sites from a first guess, and run the beam. Without `change`, all useful steps are allowed."""
    if not len(free):
        return plan.copy()
    change = np.take(context.problem.instance.useful_change, free, axis=1) if change is None else change
    curves = context.problem.evaluator.curves
    outlook = price_sites(context, curves, plan, free, change, guess_prices(context.problem), FROM_GUESS)
    return run_beam(context, curves, plan, outlook, width)


@compiler
def prepare(network: Network, plan: Plan) -> None:
    curves, sites = build_curves(network), plan[0]
    outlook = build_outlook(curves, sites, network.steps.change, np.ones(1))
    beam, pool = build_beam(outlook, network.steps.initial, 1)
    measure(curves, plan, outlook, 0)
    settle_prices(outlook, plan, network.steps.initial, network.budget, np.ones(1))
    finish(curves, outlook, beam, pool, 0, grow(outlook, beam, pool, 0, 1.0, sites))
