"""A plan, or why it is infeasible, as text for the terminal."""

import numpy as np

from metaloc import columns, spoken_rows
from metaloc_mcflp.evaluation.evaluator import Assignments
from metaloc_mcflp.evaluation.valuation import Valuation
from metaloc_mcflp.io.plan import aim_tables, plan_tables
from metaloc_mcflp.io.plan.cuts import find_cuts
from metaloc_mcflp.io.plan.people_served import PeopleServed
from metaloc_mcflp.io.plan.plan_tables import Rows
from metaloc_mcflp.io.plan.travel_tables import PlanTravel
from metaloc_mcflp.io.standards_text import MostAccess, beyond_reach, missed_standards
from metaloc_mcflp.model.access import Floors
from metaloc_mcflp.model.arrays import Floats, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.rules import overspent, unavoidable_spending

REGRET_NOTE = (
    "The objective is 100 less the largest regret. That is measured from the best plans known, not proven ones."
)


def _people_table(served: PeopleServed) -> Rows:
    """Services are not added up, since someone may use several."""
    count, rows = served.wording.count, []
    for row in served.rows():
        shown = {"period": row["period"]} | ({"service": row["service"]} if served.instance.services > 1 else {})
        shown |= {"served": count(row["served"]), "of demand": f"{row['share'] or 0:.1%}"}
        more = row["more_than_status_quo"]
        rows.append(shown | ({} if more is None else {"more than doing nothing": count(more)}))
    return rows


def describe(whole: Instance, valuation: Valuation, plan: Plan, people: Assignments) -> str:
    """Who gains and who loses, the schedule, money and people (means over any futures), travel, standards, futures."""
    instance, served = whole.mean_future(), PeopleServed(valuation, plan, people)
    cuts, money = find_cuts(served), plan_tables.spending(instance, plan, people)
    steps = [
        {key: value for key, value in row.items() if key != "site"} for row in plan_tables.schedule(instance, plan)
    ]
    used = [key for key in money[0] if any(row[key] for row in money)]
    aims = (aim_tables.standards(whole, plan), aim_tables.futures(whole, valuation, plan))
    parts = [
        "\n".join(filter(None, [served.headline(), *cuts.sentences, cuts.note])),
        columns(spoken_rows(steps)) if steps else "The network stays as it is.",
        columns(spoken_rows([{key: row[key] for key in used} for row in money])),
        columns(_people_table(served)),
        PlanTravel(whole, plan).text(),
        *(columns(spoken_rows(rows)) for rows in aims if rows),
        REGRET_NOTE if whole.aim == "regret" else "",
    ]
    return "\n\n".join(filter(None, parts))


def shortfall(instance: Instance, spent: Floats) -> str:
    """Each overspent period with its shortfall, or nothing."""
    return "; ".join(
        f"period {name} needs {cost:,.10g} of a budget of {budget:,.10g}, a shortfall of {cost - budget:,.10g}"
        for name, cost, budget in zip(instance.labels.periods, spent, instance.least_budget, strict=True)
        if overspent(cost, budget)
    )


def explain(instance: Instance, plan: Plan, floors: Floors, most_access: MostAccess) -> str:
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
    if impossible := beyond_reach(instance, floors):
        return impossible
    over = shortfall(instance, costs.sum(axis=0))
    reasons = [
        f"Before anyone is served, {over}." if over else "",
        missed_standards(instance, plan, floors, most_access),
    ]
    return " ".join(filter(None, reasons))
