"""A first plan that fits the budgets, also where forced sites must be built early or level by level."""

from typing import Any

import numpy as np

import metaloc
from metaloc import Context
from metaloc_mcflp import edit
from metaloc_mcflp.model import rules
from metaloc_mcflp.model.arrays import Floats, Ints, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.reach import Reach
from metaloc_mcflp.problem import MCFLP

#: The heuristic gives up after this many turns for each site that costs money, or this share of the time.
TURNS, SHARE_OF_TIME = 60, 0.4
#: This share of the turns go to a site that spends in an overspent period. The others may make room elsewhere.
CULPRIT_ODDS = 0.8
#: After PATIENCE turns that do not lower the overspend, the overspent periods weigh PRESSURE times more.
PATIENCE, PRESSURE = 5, 1.3
#: Beside overspending, plain spending counts this little, at a random weight that breaks ties.
SPENDING_WEIGHT = 1e-4
#: The exact model is not started with less time than this, and gets no more than this without a time limit.
LEAST_SECONDS, MOST_SECONDS = 1.0, 120.0


def cheapest_rows(costs: Floats, initial: Ints) -> Plan:
    """Each site's cheapest row of levels under `costs[period, site, from, to]`. Of equal ones, the lowest."""
    cost_to_go, sites = np.zeros(costs.shape[1:3]), np.arange(len(initial))
    choices = []
    for steps in costs[::-1]:
        totals = steps + cost_to_go[:, None, :]
        choices.append(totals.argmin(axis=2))
        cost_to_go = totals.min(axis=2)
    rows = [initial]
    for choice in reversed(choices):
        rows.append(choice[sites, rows[-1]])
    return np.column_stack(rows[1:])


def _spread(context: Context[MCFLP], plan: Plan, costly: Ints) -> None:
    """Let one costly site after another take the row that overspends least, until the budgets hold."""
    instance, rng, periods = context.problem.instance, context.rng, np.arange(plan.shape[1])
    costs, weight = instance.step_costs(plan), np.ones(len(periods))
    spent, stalled = costs.sum(axis=0), 0
    reserved = (1 - SHARE_OF_TIME) * context.remaining
    for _ in range(TURNS * (len(costly) + 3)):
        over = rules.overspent(spent, instance.least_budget)
        if not over.any() or context.interrupted or context.remaining < reserved:
            return
        culprits = costly[(costs[costly][:, over] > 0).any(axis=1)]
        site = rng.choice(culprits if rng.random() < CULPRIT_ODDS else costly)
        others, steps = np.maximum(0, spent - costs[site]), instance.change[:, site]
        room = np.maximum(0, instance.least_budget - others)[:, None, None]
        penalty = weight[:, None, None] * (
            np.maximum(0, steps - room) + SPENDING_WEIGHT * rng.uniform(0.5, 1, room.shape) * steps
        )
        row = plan[site] = cheapest_rows(penalty[:, None], instance.initial_levels[[site]])[0]
        costs[site] = steps[periods, np.append(instance.initial_levels[site], row[:-1]), row]
        before, spent = spent, costs[costly].sum(axis=0)
        stalled = 0 if spent[over].sum() < before[over].sum() else stalled + 1
        if stalled > min(len(culprits), PATIENCE):
            weight[over] *= PRESSURE
            weight, stalled = np.maximum(weight / weight.max(), 1e-6), 0


class _ForcedSites(MCFLP):
    """The costly sites alone, with nobody to serve, so that the exact solver stops at the first feasible plan."""

    def searches(self) -> dict[str, dict[str, Any]]:
        return {"default": super().searches()["paper"]}  # the default would come back here

    def prepare(self, options: dict[str, Any]) -> None:
        """Nothing is compiled for it, since the caller's clock is running."""


def _only(instance: Instance, sites: Ints) -> Instance:
    by_period = ("capacity", "opening_cost", "upgrade_cost", "service_cost", "running_cost", "closing_cost")
    parts = {key: table[:, sites] for key in by_period if (table := getattr(instance, key)) is not None}
    for key in ("initial_levels", "min_level", "max_level"):
        parts[key] = None if getattr(instance, key) is None else getattr(instance, key)[sites]
    nobody = np.zeros((instance.periods, 1, instance.services))
    no_pairs = Reach.from_table(np.zeros((1, len(sites))))
    parts |= dict.fromkeys(("demand_xy", "site_xy", "names", "area_columns", "boundaries"))
    parts |= {"budget": instance.least_budget, "report_by": (), "standards": (), "futures": (), "aim": "expected"}
    return instance.with_changes(**parts, demand=nobody, attractiveness=no_pairs)


@metaloc.initialiser(problems="mcflp")
def status_quo(context: Context[MCFLP]) -> Plan:
    """The existing network, with no more changes than the rules and the budgets demand.

    Where forced sites do not fit as they come, their steps are spread over the periods, if need be by the exact model.
    """
    instance = context.problem.instance
    repaired = edit.repair(context.problem, instance.status_quo(), context.rng)
    if rules.fits_budgets(instance, repaired) or rules.is_unaffordable(instance):
        return repaired
    # A site that can do without money does, so only the others matter.
    plan = cheapest_rows(instance.change, instance.initial_levels)
    costly = np.flatnonzero(instance.step_costs(plan).any(axis=1))
    if instance.step_costs(plan).sum() > instance.least_budget.sum() * (1 + rules.ROUNDING):
        return repaired
    _spread(context, plan, costly)
    seconds = min(MOST_SECONDS, context.remaining)
    if not rules.fits_budgets(instance, plan) and seconds >= LEAST_SECONDS and not context.interrupted:
        exact = metaloc.solve_exact(_ForcedSites(_only(instance, costly)), time_limit=seconds, warm_start=False)
        if exact.feasible:
            plan[costly] = exact.solution
    return plan if rules.fits_budgets(instance, plan) else repaired
