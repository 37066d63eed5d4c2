"""The least spending that meets the standards, as a small problem of its own: its search and its exact model.

This module is the plugin that `least_budget` hands to `metaloc.solve`, so none of it shows in `metaloc plugins`.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

import metaloc
from metaloc import Context, Evaluation, Formulation, Problem, hookimpl
from metaloc_mcflp.exact.floors import FloorRows
from metaloc_mcflp.exact.paths import Paths
from metaloc_mcflp.exact.scaling import ScaledModel
from metaloc_mcflp.model.access import NO_GROUP, Floors
from metaloc_mcflp.model.arrays import Floats, Ints, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.rules import highest_levels, legalise, unavoidable_spending
from metaloc_mcflp.presets import STRICT_PENALTY, default_seconds
from metaloc_mcflp.problem import MCFLP
from metaloc_mcflp.search.forced_sites import cheapest_rows
from metaloc_mcflp.search.weighting.walks import build_walk
from metaloc_mcflp.thrift.variants import cheapest_rows_above

NAME = "mcflp-spending"
#: A plan must save this share of the money to count as cheaper.
LEAST_SAVING = 1e-9
#: One iteration is this many calls of the weighting kernel at most, each a few milliseconds long.
CALLS = 5


class Spending(Problem[Plan]):
    """What a plan's steps cost over all periods. Only the exact model heeds the budgets, to leave dear steps out."""

    name, sense = NAME, "min"

    def __init__(self, instance: Instance) -> None:
        self.instance, self.floors = instance, Floors(instance, as_covers=True)

    @classmethod
    def load(cls, path: Path) -> Self:
        return cls(MCFLP.load(path).instance)

    def evaluate(self, solution: Plan) -> Evaluation:
        lack = self.floors.lack(solution).clip(min=0).sum()
        return Evaluation(float(self.instance.step_costs(solution).sum()), float(lack))

    def decode(self, data: Any) -> Plan:
        return np.array(data, np.int64)

    def searches(self) -> dict[str, dict[str, Any]]:
        search = {"initialiser": "everything", "perturbations": ["cheapen"], "penalty": STRICT_PENALTY}
        return {"default": search | {"acceptance": "better", "stop": {"time": default_seconds(self.instance)}}}


@metaloc.initialiser(problems=NAME)
def everything(context: Context[Spending]) -> Plan:
    """Each site as high as its rules allow, which is feasible however short the time."""
    return legalise(context.problem.instance, highest_levels(context.problem.instance))


def _with_shortcuts(instance: Instance) -> Instance:
    """The walk takes only direct steps. Here a site's first step costs no more than the cheapest way to its level."""
    sites, initial, levels = np.arange(instance.sites), instance.initial_levels, np.arange(instance.services + 1)
    opening, upgrade = instance.opening_cost.astype(float), instance.upgrade_cost.astype(float)
    existing = np.flatnonzero(initial)
    least, of_staying = np.where(levels == initial[:, None], 0.0, np.inf), np.zeros(instance.sites)
    for period, change in enumerate(instance.change):
        direct = of_staying[:, None] + change[sites, initial]
        least = np.where(levels >= initial[:, None], (least[:, :, None] + change).min(axis=1), np.inf)
        is_step = np.isfinite(direct) & (levels > initial[:, None])
        saving = np.subtract(direct, least, out=np.zeros(direct.shape), where=is_step)[:, 1:]
        opening[period, initial == 0] -= saving[initial == 0]
        upgrade[period, existing, initial[existing] - 1] -= saving[existing]
        of_staying = direct[sites, initial]
    return instance.with_changes(opening_cost=opening.clip(min=0), upgrade_cost=upgrade.clip(min=0))


@metaloc.perturbation(problems=NAME)
@dataclass
class Cheapen:
    """Seek a plan that meets the standards with less money than the best so far, by constraint weighting."""

    def before_search(self, context: Context[Spending]) -> None:
        self._priced = _with_shortcuts(context.problem.instance)
        self._walk = build_walk(self._priced, np.array([np.inf]), context.rng)
        self._least_price = np.inf

    def __call__(self, plan: Plan, context: Context[Spending]) -> Plan:
        instance, walk = context.problem.instance, self._walk
        if walk is None:
            return cheapest_rows(instance.change, instance.initial_levels)
        is_first = context.iteration == 1
        to_beat = np.inf if is_first or context.best is None else min(context.best.objective, self._least_price)
        walk.limits[0] = to_beat * (1 - LEAST_SAVING)
        walk.go_to(legalise(instance, instance.status_quo()) if is_first else walk.plan)
        for _ in range(CALLS):
            if walk.advance():
                self._least_price = float(self._priced.step_costs(walk.plan).sum())
                break
            if context.expired():
                break
        return cheapest_rows_above(instance, walk.plan)  # the walk only lowers, but closing later can cost less


def _knapsack_bound(problem: Spending, period: int, service: int, group: Ints) -> float:
    """The least that one grouping's floors in one layer cost, if sites could be bought in part and never overlapped."""
    instance, floors = problem.instance, problem.floors
    wanted, people = floors.wanted[0, period, service], floors.people[0, period, service]
    per_person = np.divide(1, people, out=np.zeros(len(people)), where=wanted > 0)
    worth = np.where(group == NO_GROUP, 0.0, per_person[group] * floors.demand[0, period, service])
    needed = (wanted * per_person)[np.unique(group[group != NO_GROUP])].sum()
    # To offer the service then, a site that does not yet must take some step from below its level to above.
    costs = instance.change[: period + 1, :, : service + 1, service + 1 :].min(axis=(0, 2, 3))
    costs, gains = np.where(instance.initial_levels > service, 0.0, costs), floors.reach.attracted(worth)
    useful = np.flatnonzero((gains > 0) & np.isfinite(costs))
    order = useful[np.argsort(costs[useful] / gains[useful])]
    return float(np.interp(needed, np.append(0, gains[order].cumsum()), np.append(0, costs[order].cumsum())))


class LeastSpending(Formulation):
    """The paths and floors of the tight model, with the steps' costs as the objective."""

    name, problem_name = "least-spending", NAME

    def __init__(self, problem: Spending, model: Any) -> None:
        instance, scaled = problem.instance, ScaledModel(model, 1.0)
        self._model, self._paths = model, Paths(instance, model)
        self._floors = FloorRows(instance, model, scaled, self._paths.offered)
        steps = self._paths.steps.items()
        costs = [(instance.change[at][step], variable) for at, own in steps for step, variable in own.items()]
        self.objective_unit = scaled.minimise(costs)

    @classmethod
    def quick_bound(cls, problem: Spending) -> float:
        layers, groups = np.argwhere(problem.floors.wanted[0].any(axis=2)).tolist(), problem.floors.group
        bounds = [_knapsack_bound(problem, period, service, group) for period, service in layers for group in groups]
        return max([float(unavoidable_spending(problem.instance).sum()), *bounds])

    def solution(self, values: Floats) -> Plan:
        return self._paths.plan(values)

    def start(self, solution: Plan) -> list[tuple[Any, float]]:
        plan, known = self._paths.start(solution)
        return list((known | self._floors.start(plan)).items())

    def tighten(self, values: Floats) -> bool:
        rows = self._model.num_rows
        if self._paths.is_whole(values):
            self._floors.forbid_misses(self.solution(values))
        return bool(self._model.num_rows > rows)


@hookimpl
def metaloc_problems() -> list[Any]:
    return [Spending]


@hookimpl
def metaloc_formulations() -> list[Any]:
    return [LeastSpending]
