"""The plan in a model: one binary for each step, and each site's steps form a path from its existing level."""

from collections import defaultdict
from typing import Any

import numpy as np

from metaloc_mcflp.exact.scaling import linear
from metaloc_mcflp.model.arrays import Floats, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.rules import ROUNDING


class Paths:
    def __init__(self, instance: Instance, model: Any) -> None:
        self.instance, self.model = instance, model
        self.steps: dict[tuple[int, int], dict[tuple[int, int], Any]] = {}  # [period, site][from, to]
        self.offered: dict[tuple[int, int, int], Any] = {}  # [period, service, site]
        for site in range(instance.sites):
            self._add_path(site)
        for period, site in self.steps:
            self._add_offers(period, site)

    def _add_path(self, site: int) -> None:
        """Only steps that are useful (see `useful_change`) and that the site can reach."""
        arriving: dict[int, list[Any]] = {int(self.instance.initial_levels[site]): []}
        for period, budget in enumerate(self.instance.least_budget):
            steps = self.steps[period, site] = {}
            reached = defaultdict(list)
            for before, into in arriving.items():
                costs = self.instance.useful_change[period, site, before]
                # The cheapest step stays even if it overspends, so that the solver sees an infeasible budget.
                levels = np.flatnonzero(costs <= max(budget * (1 + ROUNDING), costs.min())).tolist()
                for level in levels:
                    steps[before, level] = self.model.add_var(f"step_{period}_{site}_{before}_{level}", var_type="B")
                    reached[level].append(steps[before, level])
                balance = linear([*((1, steps[before, level]) for level in levels), *((-1, step) for step in into)])
                self.model.add_constr(balance == int(period == 0), f"path_{period}_{site}_{before}")
            arriving = reached

    def _add_offers(self, period: int, site: int) -> None:
        steps = self.steps[period, site]
        for service in reversed(range(self.instance.services)):
            name, offered = f"{period}_{service}_{site}", self.offered.get((period, service + 1, site))
            if ending := [(1, steps[step]) for step in steps if step[1] == service + 1]:
                higher = [] if offered is None else [(1, offered)]
                offered = self.model.add_var(f"offered_{name}", var_type="B")
                self.model.add_constr(linear([*ending, *higher, (-1, offered)]) == 0, f"level_{name}")
            if offered is not None:
                self.offered[period, service, site] = offered

    def plan(self, values: Floats) -> Plan:
        plan = self.instance.status_quo()
        for (period, site), steps in self.steps.items():
            plan[site, period] = max((values[variable.idx], level) for (_, level), variable in steps.items())[1]
        return plan

    def is_whole(self, values: Floats) -> bool:
        return all(min(values[each.idx], 1 - values[each.idx]) < 1e-5 for each in self.offered.values())

    def start(self, solution: Plan) -> tuple[Plan, dict[Any, float]]:
        """A plan of the model that is no worse than this one, and its variables that are not 0."""
        plan, known = solution.copy(), dict[Any, float]()
        for (period, site), steps in self.steps.items():
            before = plan[site, period - 1] if period else self.instance.initial_levels[site]
            if (before, plan[site, period]) not in steps:  # the top level beats this step
                plan[site, period:] = self.instance.services
            known[steps[before, plan[site, period]]] = 1.0
        offered = [each for (period, service, site), each in self.offered.items() if plan[site, period] > service]
        return plan, known | dict.fromkeys(offered, 1.0)
