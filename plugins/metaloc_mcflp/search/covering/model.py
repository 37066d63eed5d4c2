"""Part of a plan seen as a cover: which of some sites should have one given row of levels, and which stay closed."""

import numpy as np

from metaloc.compiling.random import seeded
from metaloc_mcflp.evaluation.graph import ranges
from metaloc_mcflp.model.arrays import Floats, Ints, Plan
from metaloc_mcflp.model.rules import ROUNDING
from metaloc_mcflp.problem import MCFLP
from metaloc_mcflp.search.covering.state import Cover, Edges, build_cover


class CoverModel:
    """Exact for one period and one service without capacities or service costs, and otherwise an estimate.

    A capacity scales its site's shares down, service is paid for as if the site were full, and only the tightest budget
    counts. The other sites stay as they are in the plan, which must obey the level rules.
    """

    def __init__(self, problem: MCFLP, plan: Plan, row: Ints) -> None:
        self._network, self._plan, self._row = problem.evaluator.network, plan, row
        self._instance, rows = problem.instance, np.broadcast_to(row, plan.shape)
        self._offered = row[:, None] > np.arange(self._instance.services)
        self._open_cost, self._closed_cost = self._spending(rows), self._spending(np.zeros_like(plan))
        may_be_either = np.isfinite(self._open_cost + self._closed_cost).all(axis=1)
        #: The sites that have the row or are closed throughout, and may be either.
        self.has_choice = np.asarray(may_be_either & ((plan == row).all(axis=1) | ~plan.any(axis=1)))

    def _spending(self, plan: Plan) -> Floats:
        """sites × periods, if every site were full."""
        offered = plan.T[:, None, :] > np.arange(self._instance.services)[:, None]
        bills = (offered * self._network.cost * self._network.capacity).sum(axis=1)
        return np.asarray(self._instance.step_costs(plan) + bills.T)

    def _left_by_others(self, free: Ints) -> Floats:
        """For each area, the value in the row's periods and services that the other sites do not attract."""
        network, graph = self._network, self._network.graph
        edges = ranges(graph.site_start, np.setdiff1d(np.flatnonzero(self._plan.any(axis=1)), free))
        area, site, left = graph.edge_area[edges], graph.edge_site[edges], np.zeros(network.demand.shape[2])
        for period, service in np.argwhere(self._offered):
            at = (period, service, site)
            held = network.capacity[at] / np.maximum(network.attracted[at], 1e-300)
            shares = graph.edge_share[edges] * held * (self._plan[site, period] > service)
            value = network.weight[service] * network.demand[period, service]
            left += value * np.maximum(0, 1 - np.bincount(area, shares, len(left)))
        return left

    def _money(self, free: Ints) -> tuple[int, Floats, float]:
        """The period in which the money left buys the fewest free sites, their costs then, and that money."""
        budget, costs = self._network.budget * (1 + ROUNDING / 2), self._open_cost[free] - self._closed_cost[free]
        after_steps = budget - self._instance.step_costs(self._plan).sum(axis=0)
        money = np.maximum(np.minimum(0, after_steps), budget - self._spending(self._plan).sum(axis=0))
        typical = np.median(costs, axis=0)
        bought = np.divide(money, typical, out=np.full_like(money, np.inf), where=typical > 0)
        # Where periods tie, as when none has money left, the one that the sites cost most in.
        period = int(np.lexsort((-typical, np.floor(bought)))[0])
        return period, np.ascontiguousarray(costs[:, period]), float(money[period])

    def cover(self, free: Ints, prices: Floats, rng: np.random.Generator) -> Cover:
        """The cover of the `free` sites, which are sorted and have a choice. `prices[period]` are those of money."""
        network, graph, left = self._network, self._network.graph, self._left_by_others(free)
        weight = (self._offered * network.weight)[:, :, None]
        tables = (network.demand, network.capacity, network.attracted)
        value, held, attracted = ((weight * each).sum(axis=(0, 1)) for each in tables)
        edges = ranges(graph.site_start, free)
        edges = edges[left[graph.edge_area[edges]] > 0]
        area, site = graph.edge_area[edges].astype(np.int64), graph.edge_site[edges]
        shares = graph.edge_share[edges] * held[site] / attracted[site]
        period, costs, money = self._money(free)
        is_open, site = self._plan[free].max(axis=1) > 0, np.searchsorted(free, site)
        covering = Edges(site, area, shares * value[area])
        return build_cover(covering, left, costs, is_open, money, prices[period], seeded(rng))

    def best_plan(self, cover: Cover, free: Ints) -> Plan:
        """The plan with the cover's best choice of the `free` sites."""
        best = self._plan.copy()
        if cover.status.best_value > -np.inf:
            best[free] = 0
            best[free[cover.best[: cover.status.best_count]]] = self._row
        return best
