"""A small model with a strong relaxation.

    maximise    sum of weight[k] * load[t, j, k]
    subject to  each site's steps (period, from, to) form a path from its existing level
                load[t, j, k] <= sum over the steps that end above k of most(step) * step
                cost of steps + cost of loads <= budget[t]

`most` is the least of the capacity, the demand in reach, and what the budget buys after paying for the step.
Nothing here stops two sites from serving the same person. Flows from areas to sites are added for a
(period, service) once a solution, fractional or whole, has loads there that cannot be routed. Flow cover cuts
then tighten the relaxation where partly open sites share an area. `nested_shares.py` has the rows and the cuts for
`overlap: nearest`.

Each future has loads, flows and budgets of its own, so those are numbered by stage: future * periods + period.
"""

from collections import defaultdict
from typing import Any

import numpy as np

from metaloc_mcflp.evaluation.graph import build_graph
from metaloc_mcflp.exact.common import LevelFormulation, cost_of_root, largest_loads
from metaloc_mcflp.exact.floors import FloorRows
from metaloc_mcflp.exact.flow_covers import Arc, add_flow_cover
from metaloc_mcflp.exact.nested_shares import add_nested_cut, add_nested_limits
from metaloc_mcflp.exact.paths import Paths
from metaloc_mcflp.exact.routing import routable
from metaloc_mcflp.exact.scaling import ScaledModel, linear
from metaloc_mcflp.model.arrays import Floats, Plan
from metaloc_mcflp.model.reach import Reach
from metaloc_mcflp.model.rules import overspent
from metaloc_mcflp.problem import MCFLP

#: Sites compete where the priced demand is more than this share of the value.
CONTESTED = 0.01


class Tight(LevelFormulation):
    """Level steps with loads tied to them, and flows only where sites compete for people."""

    name = "tight"

    @classmethod
    def root_cost(cls, problem: MCFLP) -> tuple[float, float]:
        """The Lagrangian's prices show in which periods and services sites compete, and so will need flows."""
        instance, lagrangian, relaxation = problem.instance, problem.lagrangian, problem.lagrangian.relaxation
        priced = np.einsum("tsa,tsa,t->ts", lagrangian.prices.demand, relaxation.demand, relaxation.stage_weight)
        contested = np.count_nonzero(priced > CONTESTED * lagrangian.bound / priced.size)
        return cost_of_root(instance.useful_steps + instance.sites * priced.size, int(contested) * instance.bands.pairs)

    def __init__(self, problem: MCFLP, model: Any) -> None:
        self.problem, self.instance, self.model = problem, problem.instance, model
        self.network, self.weights = problem.valuation.network, problem.valuation.weights
        self.graph = build_graph(self.instance.reach)  # of areas, where the network has bands
        self.is_nested = self.instance.overlap == "nearest"
        self.scaled = ScaledModel(model, largest_loads(problem).max())
        self.paths = Paths(self.instance, model)
        self.steps, self.offered = self.paths.steps, self.paths.offered
        self.loads: dict[tuple[int, int, int], Any] = {}  # [stage, service, site]
        self.tops: dict[tuple[int, int, int], float] = {}
        self.flows: dict[tuple[int, int], dict[tuple[int, int], Any]] = {}  # [stage, service][area, site]
        self.contested: list[tuple[list[Arc], float]] = []  # each area that has flows, with its demand
        for stage in range(len(self.network.budget)):
            self._add_budget(stage)
        self.floors = FloorRows(self.instance, model, self.scaled, self.offered)
        self.objective_unit, self.doubt = self.scaled.maximise(self._objective())

    def _objective(self) -> list[tuple[float, Any]]:
        """For regret, a variable stays below each future's percentage of its best."""
        worth: list[list[tuple[float, Any]]] = [[] for _ in self.weights.of_future]
        for (stage, service, _), load in self.loads.items():
            future = stage // self.instance.periods
            worth[future].append((self.weights.of_future[future] * self.network.weight[service], load))
        if not self.weights.is_regret:
            return [term for terms in worth for term in terms]
        self.least = self.model.add_var("least_share_of_best", ub=1)
        self.most_least = self.quick_bound(self.problem)
        for future in np.flatnonzero(self.weights.of_future).tolist():
            served = [(-factor, load) for factor, load in worth[future]]
            self.scaled.add_limit([(self.most_least, self.least), *served], 0, f"regret_{future}")
        return [(self.most_least, self.least)]

    def _add_budget(self, stage: int) -> None:
        period, budget = stage % self.instance.periods, self.network.budget[stage]
        spending, beyond = [], 2 * budget or 1.0  # all that is over the budget is equally impossible
        for site in range(self.instance.sites):
            change = self.instance.change[period, site]
            spending += [(min(change[step], beyond), each) for step, each in self.steps[period, site].items()]
            spending += self._add_loads(stage, site)
        self.scaled.add_limit(spending, budget, f"budget_{stage}")

    def _add_loads(self, stage: int, site: int) -> list[tuple[float, Any]]:
        network, period, spending = self.network, stage % self.instance.periods, []
        steps, budget, change = self.steps[period, site], network.budget[stage], network.steps.change[period, site]
        for service in reversed(range(self.instance.services)):
            key, name = (stage, service, site), f"{stage}_{service}_{site}"
            offering = [step for step in steps if step[1] > service]
            cost, capacity = network.cost[key], network.capacity[key]
            most = {
                step: min(capacity, max(0, budget - change[step]) / cost) if cost else capacity for step in offering
            }
            top = max(most.values(), default=0)
            if top > 0 and network.weight[service] > 0:
                load = self.loads[key] = self.scaled.add_amount(f"load_{name}", top)
                self.tops[key] = top
                less = [(top - most[step], steps[step]) for step in offering]
                self.scaled.add_limit([(1, load), (-top, self._offered(*key)), *less], 0, f"most_{name}")
                spending.append((cost, load))
        return spending

    def _offered(self, stage: int, service: int, site: int) -> Any:
        return self.offered[stage % self.instance.periods, service, site]

    def _sites(self, stage: int, service: int) -> list[int]:
        return [site for site in range(self.instance.sites) if (stage, service, site) in self.loads]

    def _add_flows(self, stage: int, service: int) -> None:
        """An area is never fought over, and needs no variables, if it has one site or added shares of 1 or less."""
        future, period = divmod(stage, self.instance.periods)
        sites, demand = self._sites(stage, service), self.instance.each_future[future].demand[period, :, service]
        graph, reach = self.graph, self.instance.reach.of_sites(np.array(sites, np.int64))
        contested = (np.bincount(reach.area, None if self.is_nested else reach.share, len(demand)) > 1) & (demand > 0)
        flows = self.flows[stage, service] = {}
        if not contested.any():
            return
        arriving = defaultdict(list)
        for site in sites:
            name, offered = f"{stage}_{service}_{site}", self._offered(stage, service, site)
            capacity = self.tops[stage, service, site]
            edges = slice(graph.site_start[site], graph.site_start[site + 1])
            areas = graph.edge_area[edges]
            attracted, shared = np.minimum(1, graph.edge_share[edges]) * demand[areas], contested[areas]
            drawn = [(1, self.loads[stage, service, site]), (-min(capacity, attracted[~shared].sum()), offered)]
            for area, amount in sorted(zip(areas[shared].tolist(), attracted[shared].tolist(), strict=True)):
                most = min(amount, capacity)
                flow = flows[area, site] = self.scaled.add_amount(f"flow_{name}_{area}", most)
                self.scaled.add_limit([(1, flow), (-most, offered)], 0, f"share_{name}_{area}")
                drawn.append((-1, flow))
                arriving[area].append(Arc(flow, offered, most, amount))
            self.scaled.add_limit(drawn, 0, f"drawn_{name}")
        for area in np.flatnonzero(contested).tolist():
            arcs, name = arriving[area], f"{stage}_{service}_{area}"
            if self.is_nested:
                add_nested_limits(self.scaled, arcs, name)
            else:
                self.scaled.add_limit([(1, arc.flow) for arc in arcs], demand[area], f"demand_{name}")
            self.contested.append((arcs, demand[area]))

    def _unrouted(self) -> list[tuple[int, int]]:
        pairs = np.ndindex(len(self.network.budget), self.instance.services)
        return [(stage, service) for stage, service in pairs if (stage, service) not in self.flows]

    def tighten(self, values: Floats) -> bool:
        rows, add_cut = self.model.num_rows, add_nested_cut if self.is_nested else add_flow_cover
        for arcs, demand in self.contested:
            add_cut(self.scaled, arcs, demand, values)
        for stage, service in self._unrouted():
            keys = [(stage, service, site) for site in self._sites(stage, service)]
            keys = [key for key in keys if values[self.loads[key].idx] > 0]
            loads = np.array([self.scaled.amount(self.loads[key], values) for key in keys])
            offered = values[[self._offered(*key).idx for key in keys]]
            if len(keys) < 2:
                continue
            reach = self.instance.bands.reach.of_sites(np.array([site for _, _, site in keys]))
            opened = Reach.from_pairs(reach.area, reach.site, reach.share * offered.clip(0, 1)[reach.site], reach.shape)
            if routable(self.network.demand[stage, service], opened, loads) < loads.sum() * (1 - 1e-8):
                self._add_flows(stage, service)
        self._forbid_overspending(values)
        if self.instance.standards and self.paths.is_whole(values):
            self.floors.forbid_misses(self.solution(values))
        return bool(self.model.num_rows > rows)

    def _forbid_overspending(self, values: Floats) -> None:
        """A solver's tolerance lets a plan overspend by a hair, which the evaluator does not."""
        for period, budget in enumerate(self.instance.least_budget):
            taken = [
                (self.instance.change[period, site][step], variable)
                for site in range(self.instance.sites)
                for step, variable in self.steps[period, site].items()
                if values[variable.idx] > 1 - 1e-5
            ]
            if overspent(sum(cost for cost, _ in taken), budget):
                paid = [(1, variable) for cost, variable in taken if cost]
                self.model.add_constr(linear(paid) <= len(paid) - 1)

    def complete(self) -> None:
        for stage, service in self._unrouted():
            self._add_flows(stage, service)

    def solution(self, values: Floats) -> Plan:
        return self.paths.plan(values)

    def start(self, solution: Plan) -> list[tuple[Any, float]]:
        plan, known = self.paths.start(solution)
        for future, evaluator in enumerate(self.problem.valuation.evaluators):
            for period, service, area, site, amount in zip(*evaluator.assignments(plan), strict=True):
                stage = future * self.instance.periods + period
                flows = self.flows.get((stage, service), {})
                for variable in (self.loads.get((stage, service, site)), flows.get((area, site))):
                    if variable is not None:
                        known[variable] = known.get(variable, 0.0) + self.scaled.value(variable, float(amount))
        if self.weights.is_regret and self.most_least > 0:
            known[self.least] = self.problem.evaluate(plan).objective / self.most_least
        return list((known | self.floors.start(plan)).items())
