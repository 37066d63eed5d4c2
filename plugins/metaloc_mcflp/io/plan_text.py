"""A plan, or why it is infeasible, as text for the terminal."""

import numpy as np

from metaloc import columns
from metaloc_mcflp.io import plan_tables
from metaloc_mcflp.model.arrays import Floats, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.rules import overspent, unavoidable_spending
from metaloc_mcflp.valuing.evaluator import Assignments


def describe(instance: Instance, plan: Plan, people: Assignments) -> str:
    """The schedule, and each period's money and coverage."""
    steps = [
        {key: value for key, value in row.items() if key != "site"} for row in plan_tables.schedule(instance, plan)
    ]
    served, demand = plan_tables.served(instance, people).sum(axis=(1, 2)), instance.demand.sum(axis=(1, 2))
    money = plan_tables.spending(instance, plan, people)
    used = [key for key in money[0] if any(row[key] for row in money)]
    periods = [
        {key: row[key] for key in used} | {"served": float(count), "of demand": f"{count / (total or 1):.1%}"}
        for row, count, total in zip(money, served, demand, strict=True)
    ]
    return f"{columns(steps) if steps else 'The network stays as it is.'}\n\n{columns(periods)}"


def shortfall(instance: Instance, spent: Floats) -> str:
    """Each overspent period with its shortfall, or nothing."""
    return "; ".join(
        f"period {name} needs {cost:,.10g} of a budget of {budget:,.10g}, a shortfall of {cost - budget:,.10g}"
        for name, cost, budget in zip(instance.labels.periods, spent, instance.budget, strict=True)
        if overspent(cost, budget)
    )


def explain(instance: Instance, plan: Plan) -> str:
    costs, labels = instance.step_costs(plan), instance.labels
    if np.isinf(costs).any():
        period, site = np.argwhere(np.isinf(costs).T)[0]
        before, after = (
            plan_tables.level_name(instance, levels[site, period]) for levels in (instance.before(plan), plan)
        )
        return (
            f"In period {labels.periods[period]}, {labels.site_ids[site]} may not go from '{before}' to '{after}': "
            "sites never step down, close only with a closing cost, and obey forced and ruled-out levels."
        )
    if hopeless := shortfall(instance, unavoidable_spending(instance)):
        return f"No plan can work: before anyone is served, {hopeless}. Raise the budget, or let sites close."
    return f"Before anyone is served, {shortfall(instance, costs.sum(axis=0))}."
