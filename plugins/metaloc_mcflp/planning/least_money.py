"""The least money with which the standards can be met."""

import math
from typing import Any

import numpy as np

import metaloc
from metaloc import InputError, some_of
from metaloc_mcflp.io.standards_text import beyond_reach
from metaloc_mcflp.model.access import Floors
from metaloc_mcflp.model.aims import EACH_AREA, Standard
from metaloc_mcflp.model.arrays import Floats, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.rules import overspent
from metaloc_mcflp.model.setting import units_of
from metaloc_mcflp.model.units import with_unit
from metaloc_mcflp.planning import spending
from metaloc_mcflp.planning.answer import Answer, Case
from metaloc_mcflp.planning.chosen_standard import chosen_standard, standard_text
from metaloc_mcflp.planning.searching import Options, solve, uninterrupted
from metaloc_mcflp.planning.wording import conclude
from metaloc_mcflp.presets import default_seconds
from metaloc_mcflp.problem import MCFLP

MONEY = "Money by period"
#: This share of the search comes before the exact solver, whose proof often saves the rest.
FIRST_SHARE = 0.1
#: A solver's bound may be wrong by this share.
TOLERANCE = 1e-6


def _standards(
    instance: Instance, level: float | None, by: str | None, service: str | None, first: str | None
) -> tuple[Standard, ...]:
    """The scenario's own, with one changed or added if the options name one."""
    if level is not None and not 0 < level <= 100:
        raise InputError("--level: must be a percentage above 0, and 100 at most.")
    chosen, others = chosen_standard(instance, by if instance.standards else by or EACH_AREA, service, first)
    share = (chosen.share or 1.0) if level is None else level / 100
    if not instance.standards and by is None and share < 1:
        chosen = chosen._replace(by=None)
    return chosen._replace(share=share), *others


def _with_budget(instance: Instance, budget: Floats) -> Instance:
    """In every future."""
    futures = tuple(future._replace(budget=None, best=None) for future in instance.futures)
    return instance.with_changes(budget=budget, futures=futures, aim="expected")


def _rounded_up(instance: Instance, bound: float) -> float:
    """Where all costs are whole numbers, a plan costs a multiple of their greatest common divisor."""
    costs = np.unique(instance.change[instance.change < np.inf])
    if (costs != costs.round()).any() or (unit := math.gcd(*map(int, costs))) <= TOLERANCE * bound:
        return bound
    return float(unit * math.ceil(bound * (1 - TOLERANCE) / unit))


def _cheapest(instance: Instance, certify: float, options: Options) -> tuple[Plan, float]:
    """The cheapest plan that is found, and a lower bound on its cost."""
    problem, plugins = spending.Spending(instance), [*options.get("plugins", ()), spending]
    options, seconds = {**options, "plugins": plugins}, options.get("time_limit")
    if seconds is None and options.get("iterations") is None:
        seconds = default_seconds(instance)
    found = solve(problem, {**options, "time_limit": seconds and FIRST_SHARE * seconds})
    if found.objective is None:
        raise InputError("No plan was found that meets the standards and the rules for levels. Lower the standards.")
    bound = _rounded_up(instance, spending.LeastSpending.quick_bound(problem))
    if certify and found.objective > bound:
        affordable = spending.Spending(_with_budget(instance, np.full(instance.periods, found.objective)))
        found = uninterrupted(
            metaloc.solve_exact(affordable, time_limit=certify, start=found.solution, plugins=plugins)
        )
        bound = _rounded_up(instance, max(bound, found.bound or 0.0))
    if seconds and bound < (found.objective or 0.0) * (1 - TOLERANCE):
        rest = {"time_limit": (1 - FIRST_SHARE) * seconds, "start": found.solution, "seed": options.get("seed", 0) + 1}
        overrides = {**(options.get("overrides") or {}), "stop.target": bound}
        found = solve(problem, {**options, **rest, "overrides": overrides})
    return _postponed(instance, problem.decode(found.solution)), bound


def _postponed(instance: Instance, plan: Plan) -> Plan:
    """A site waits for the first period of a standard, wherever that costs no more."""
    later, first = plan.copy(), min(standard.first for standard in instance.standards)
    later[:, :first] = instance.initial_levels[:, None]
    can_wait = instance.step_costs(later).sum(axis=1) <= instance.step_costs(plan).sum(axis=1)
    return np.where(can_wait[:, None], later, plan)


def _cost_of_serving(instance: Instance, plan: Plan, needed: Floats) -> Floats:
    """By period: what it costs to serve everyone that the plan can, in the mean over the futures."""
    everyone = np.max([each.demand for each in instance.each_future], axis=0).sum(axis=1)
    plenty = needed + (everyone * instance.service_cost.max(axis=1)).sum(axis=1)
    flows = MCFLP(_with_budget(instance, plenty)).allocation(plan)
    bills = flows.amount * instance.service_cost[flows.period, flows.site, flows.service]
    return np.bincount(flows.period, bills, instance.periods).astype(float)


def _findings(case: Case, money: float, bound: float) -> list[str]:
    counts = {step: case.row()[f"{step}s"] for step in ("opening", "upgrade", "closing")}
    steps = " and ".join(f"{count:,} {step}{'s' * (count > 1)}" for step, count in counts.items() if count)
    total, least = (with_unit(amount, units_of(case.problem.instance).money) for amount in (money, bound))
    found = f"That can be met with a budget of {total}, by {steps or 'the existing network'}."
    if bound >= money:
        return [found, "No plan meets it with less."]
    return [found, f"No plan meets it with less than {least}. More time for --certify may narrow that gap."]


def _against_budgets(instance: Instance, needed: Floats, bound: float) -> str:
    short = [instance.labels.periods[at] for at in np.flatnonzero(overspent(needed, instance.least_budget))]
    if not short:
        return "The plan fits the scenario's budgets."
    text = f"The plan needs more than the scenario's budget in {some_of(short)}."
    if instance.periods > 1 and bound <= instance.least_budget.sum():
        return f"{text} A plan that spreads its steps may still fit, which `metaloc solve` finds out."
    return text


def least_budget(
    problem: MCFLP,
    level: float | None = None,
    by: str | None = None,
    service: str | None = None,
    first: str | int | None = None,
    certify: float = 10.0,
    **search: Any,
) -> Answer:
    """The plan that meets the standards with the least money over all periods, and a lower bound on that money.

    The scenario's own budgets play no part. If it has no standards, everyone must have access by the last period.

    Args:
        problem: The scenario, from `metaloc.load`.
        level: The percentage of access for the standard that the next three name, or else for the scenario's first.
        by: The column of the areas that names the groups, or `id` for each area.
        service: The service's name. By default every service.
        first: The period from which the standard holds. By default the scenario's, or for a new standard the last.
        certify: Seconds for the exact solver, beside the search's. With 0, the bound is a rough one.
        **search: Options of `metaloc.solve`, such as `time_limit`.
    """
    if not 0 <= certify < math.inf:
        raise InputError("--certify: must be 0 or more seconds.")
    standards = _standards(problem.instance, level, by, service, None if first is None else str(first))
    instance = problem.instance.with_changes(standards=standards)
    if impossible := beyond_reach(instance, Floors(instance)):
        raise InputError(f"{problem.source or 'The instance'}: {impossible} --level and --by set the standard.")
    plan, bound = _cheapest(instance, certify, search)
    needed = instance.step_costs(plan).sum(axis=0)
    bound = float(needed.sum()) if bound >= needed.sum() * (1 - TOLERANCE) else bound
    cases = [Case("least budget", MCFLP(_with_budget(instance, needed)), plan, figures={"budget lower bound": bound})]
    asked = "; ".join(f"{100 * each.share:g}% access to {standard_text(instance, each)}" for each in standards)
    findings = [f"The aim is {asked}.", *_findings(cases[0], float(needed.sum()), bound)]
    findings.append(_against_budgets(instance, needed, bound))
    if (serving := _cost_of_serving(instance, plan, needed)).any():
        cases.append(Case("with money to serve", MCFLP(_with_budget(instance, needed + serving)), plan))
        more = with_unit(serving.sum(), units_of(instance).money)
        findings.append(f"That builds and runs the sites. To serve all who come costs {more} more.")
    # A row that leaves out the money for serving people would show every service as cut.
    answer = conclude("The least budget that meets the standards", findings, cases[-1:], problem)
    answer.cases = cases
    columns = zip(instance.labels.periods, needed.tolist(), instance.least_budget.tolist(), strict=True)
    answer.tables[MONEY] = [
        {"period": period, "needed": money, "the scenario's budget": budget} for period, money, budget in columns
    ]
    return answer
