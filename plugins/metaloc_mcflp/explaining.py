"""A plan's reasons and its cuts, for any plan of a problem. The files that a run writes hold the same."""

from typing import Any

import numpy as np

from metaloc import InputError
from metaloc_mcflp.io.names import UNKNOWN, Names
from metaloc_mcflp.io.plan.cuts import Cuts, find_cuts
from metaloc_mcflp.io.plan.people_served import PeopleServed
from metaloc_mcflp.io.plan.reason_tables import Reasons, find_reasons
from metaloc_mcflp.model.arrays import Plan
from metaloc_mcflp.model.rules import fits_budgets
from metaloc_mcflp.problem import MCFLP


def _checked(problem: MCFLP, plan: Plan) -> Plan:
    plan = problem.decode(np.asarray(plan).tolist())
    if not fits_budgets(problem.instance, plan):
        raise InputError(f"This plan cannot be carried out, so it has no figures. {problem.explain(plan)}")
    return plan


def service_cuts(problem: MCFLP, plan: Plan, subject: str = "The plan") -> Cuts:
    """Each service, group and period that the plan serves less than the status quo would.

    `subject` starts the sentences. The plan must fit the budgets and the sites' rules, but it may miss a standard.
    """
    plan = _checked(problem, plan)
    return find_cuts(PeopleServed(problem.valuation, plan, problem.even_allocation(plan)), subject)


def plan_reasons(problem: MCFLP, plan: Plan) -> Reasons:
    """What each step is worth, what could take its place, and what choosing each other candidate would cost.

    The plan must fit the budgets and the sites' rules, but it may miss a standard.
    """
    return find_reasons(problem.valuation, _checked(problem, plan))


def cost_of_choosing(problem: MCFLP, plan: Plan, site: str) -> dict[str, Any]:
    """The best way to open the site with this id, which the plan passes over, and what that would lose.

    It is the site's entry in the `passed_over` of `plan_reasons`, which is the quicker way to ask for many sites.
    """
    instance, plan = problem.instance, _checked(problem, plan)
    names = Names("site", instance.labels.site_ids)
    if (index := names.find(str(site).strip())) == UNKNOWN:
        raise InputError(names.unknown(str(site)).strip())
    if plan[index].any() or instance.initial_levels[index]:
        why = "is open today" if instance.initial_levels[index] else "opens in this plan"
        raise InputError(f"The site '{site}' {why}, so it was not passed over. Name a site that never opens.")
    return find_reasons(problem.valuation, plan, np.arange(instance.sites) == index).passed_over[0]
