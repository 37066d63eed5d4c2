"""The values and allocations of plans for one forecast. It checks each plan, and then calls the kernels."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from metaloc import Evaluation
from metaloc.compiling import direct
from metaloc_mcflp.evaluation.cached import Curves, build_curves, estimate
from metaloc_mcflp.evaluation.full import allocate, allocate_nearest
from metaloc_mcflp.evaluation.graph import among
from metaloc_mcflp.evaluation.max_flow import build_flow_tables
from metaloc_mcflp.evaluation.network import Network, build_network
from metaloc_mcflp.model.arrays import Floats, Ints, Plan
from metaloc_mcflp.model.instance import Instance

#: From here on, leaving out the sites that never open saves more time than it takes.
MANY_SITES = 100


class Assignments(NamedTuple):
    """Who goes where: one entry for each flow of people, in parallel arrays of indices."""

    period: Ints
    service: Ints
    area: Ints
    site: Ints
    amount: Floats


def merged(flows: Assignments) -> Assignments:
    """With one entry for all the flows that differ only in their amount."""
    places = (flows.period, flows.service, flows.site, flows.area)
    shape = tuple(int(each.max(initial=0)) + 1 for each in places)
    distinct, entry = np.unique(np.ravel_multi_index(places, shape), return_inverse=True)
    period, service, site, area = np.unravel_index(distinct, shape)
    return Assignments(period, service, area, site, np.bincount(entry, flows.amount, len(distinct)).astype(float))


#: From the network, the plan, a period and its `sent[service, edge]`: the service, edge and amount of each flow.
ListFlows = Callable[[Network, Plan, int, Floats], tuple[Ints, Ints, Floats]]


def _as_they_are(network: Network, plan: Plan, period: int, sent: Floats) -> tuple[Ints, Ints, Floats]:
    service, edge = np.nonzero(sent > 1e-12 * network.demand[period][:, network.graph.edge_area])
    return service, edge, sent[service, edge]


class Evaluator:
    """For the instance's own demand and budgets. It knows neither futures nor standards."""

    def __init__(self, instance: Instance, most_budget: Floats | None = None) -> None:
        self.network = build_network(instance, most_budget)
        self._tables = build_flow_tables(self.network, 1)
        self._shape = (instance.sites, instance.periods)
        self._top, self._bands = instance.services, instance.bands

    @functools.cached_property
    def curves(self) -> Curves:
        """The caches of the current search."""
        return build_curves(self.network)

    @functools.cached_property
    def _estimate(self) -> Callable[[Plan], tuple[float, float]]:
        return direct(estimate, (self.curves,), np.zeros(self._shape, np.int64))

    def forget(self) -> None:
        """Empty the caches."""
        for cache in ("curves", "_estimate"):
            vars(self).pop(cache, None)

    def as_plan(self, plan: Plan) -> Plan:
        """The plan in the form that kernels take, or a ValueError."""
        plan = self.as_array(plan)
        if plan.min() < 0 or plan.max() > self._top:
            raise ValueError(f"a plan's levels must be from 0 to {self._top}, not from {plan.min()} to {plan.max()}")
        return plan

    def as_array(self, plan: Plan) -> Plan:
        """Like `as_plan`, for a kernel that checks the range of the levels itself."""
        plan = np.asarray(plan)
        if plan.shape != self._shape or plan.dtype.kind not in "iub":
            raise ValueError(f"a plan must be whole numbers of shape {self._shape}, not {plan.dtype} of {plan.shape}")
        return np.ascontiguousarray(plan, np.int64) if plan.flags.writeable else plan.astype(np.int64, order="C")

    def _checked(self, plan: Plan, outcome: tuple[float, float]) -> Evaluation:
        if outcome[1] < 0:  # the kernel met a level out of range, which is quicker to find there
            self.as_plan(plan)
        return Evaluation(*outcome)

    def _network_for(self, plan: Plan) -> Network:
        if len(plan) < MANY_SITES:
            return self.network
        return self.network._replace(graph=among(self.network.graph, plan.max(axis=1) > 0))

    def exact(self, plan: Plan) -> Evaluation:
        """From nothing, so that the same plan always gets the same bits."""
        plan = self.as_array(plan)
        return self._checked(plan, allocate(self._network_for(plan), self._tables, plan, 0, self._shape[1]))

    def cached(self, plan: Plan) -> Evaluation:
        """The exact value up to rounding, paying only for what is new."""
        return self._checked(plan, self._estimate(self.as_array(plan)))

    def nearest(self, plan: Plan) -> Evaluation:
        """With the people sent to their nearest sites, which may serve fewer of them."""
        return self._checked(plan, allocate_nearest(self.network, self._tables, self.as_array(plan)))

    def assignments(self, plan: Plan, list_flows: ListFlows = _as_they_are) -> Assignments:
        """Who goes where. `list_flows` may rearrange each period's flows as it lists them."""
        flows = self._band_assignments(plan, list_flows)
        return merged(flows._replace(area=self._bands.area[flows.area])) if self._bands.are_nested else flows

    def _band_assignments(self, plan: Plan, list_flows: ListFlows) -> Assignments:
        plan, graph, parts = self.as_plan(plan), self.network.graph, []
        network = self._network_for(plan)
        for period in range(self._shape[1]):
            allocate(network, self._tables, plan, period, period + 1)
            service, edge, amount = list_flows(self.network, plan, period, self._tables.sent[0])
            area = graph.edge_area[edge].astype(np.int64)
            parts.append((np.full(len(edge), period), service, area, graph.edge_site[edge], amount))
        return Assignments(*map(np.concatenate, zip(*parts, strict=True)))
