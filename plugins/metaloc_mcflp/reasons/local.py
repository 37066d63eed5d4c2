"""Neighbouring plans, valued near the change, with upper bounds that need no flows for most pairs.

Each offer is first switched alone, which gives its gain (see `kernels.py`) and the sites around which the repair of
the flows looked. If leaving a step out changes nothing there, the same repair works without the step, and the gain is
the same. Otherwise the gain is in doubt. Two switches raise each other's gains by the same amount, and by
submodularity neither gain can pass its most: that of an opening without any rival, or 0 for a closing. So the gain
grows by no more than the smaller of the two distances to those limits.

A gain in doubt is measured again only if the option could still win.
"""

import contextlib
from collections.abc import Iterator

import numpy as np

from metaloc.compiling import direct
from metaloc_mcflp.evaluation.graph import ranges
from metaloc_mcflp.evaluation.incremental.flows import NO_EDGE
from metaloc_mcflp.evaluation.incremental.state import Tracked
from metaloc_mcflp.evaluation.incremental.tracker import Tracker
from metaloc_mcflp.evaluation.network import NEVER, Network
from metaloc_mcflp.evaluation.valuation import Valuation
from metaloc_mcflp.model.arrays import Floats, Ints, Records
from metaloc_mcflp.reasons import kernels
from metaloc_mcflp.reasons.changes import Change, Neighbours, Options
from metaloc_mcflp.reasons.trials import Trials

#: The bounds use the marginal prices of money if a stage had this much more, in units of what one site may spend.
MORE_MONEY = np.array([-1, -1 / 4, -1 / 16, -1e-6, 0, 1 / 16, 1 / 4, 1])
#: A gain that is within this share of the most that it could be is taken to be that.
NEARLY = 1e-12


def _prices(tracked: Tracked, network: Network) -> tuple[Floats, Ints]:
    """[stage, price]: some prices of money around the plan's marginal one, and how many tiers pay at each."""
    tree, stages = tracked.flows.loads, len(tracked.budget)
    offers, steps = tracked.flows.offers.reshape(stages, -1), tracked.steps.change
    most_for_a_step = steps[np.isfinite(steps)].max()
    prices, worths = [], []
    for stage in range(stages):
        unit, is_ranked = tree.unit[stage, : tree.tiers[stage]], offers["rank"][stage] != NEVER
        bills = offers["load"][stage] * network.cost[stage].ravel()
        needed = np.bincount(offers["rank"][stage, is_ranked], bills[is_ranked], len(unit)).cumsum()
        worths.append(np.divide(unit["value"], unit["cost"], np.full(len(unit), np.inf), where=unit["cost"] > 0))
        money = tracked.budget[stage] - tracked.spent[stage % len(tracked.spent)]
        sums = np.maximum(0, money + MORE_MONEY * (most_for_a_step + bills.max()))
        prices.append(np.unique(np.append(worths[-1], 0.0)[np.searchsorted(needed, sums, "right")]))
    table = np.array([np.resize(each, max(map(len, prices))) for each in prices])
    return table, np.array([(worth > each[:, None]).sum(axis=1) for worth, each in zip(worths, table, strict=True)])


def _most_gains(network: Network, price: Floats, is_offered: Ints) -> Floats:
    """[site, layer, price]: the gain of each closed offer if it had no rival, and 0 for an open one."""
    margin = np.maximum(0, network.weight[:, None, None] - network.cost[..., None] * price[:, None, None])
    most = (margin * np.minimum(network.capacity, network.useful_capacity)[..., None]).transpose(2, 0, 1, 3)
    return np.where(is_offered[..., None], 0.0, most.reshape(*is_offered.shape, -1))


class LocalValuer:
    """A `Valuer` for cities. Offers are numbered `site * layers + layer`."""

    def __init__(self, valuation: Valuation, neighbours: Neighbours, log_length: int) -> None:
        tracker = Tracker(valuation.evaluator, valuation)
        tracker.follow(neighbours.plan)
        tracked, access = tracker.tracked, tracker.tracked.access
        access.floors["lack"][access.floors["lack"] > 0], access.counts.missed = -np.inf, 0
        self._neighbours, self._tracked = neighbours, tracked
        self._of_steps, self._of_options = Trials(tracked, log_length), Trials(tracked, log_length)
        self._extra_cost, self._log = np.zeros(len(tracked.spent)), tracked.flows.log[:0]
        self._change: Change = {}

        price, paying = _prices(tracked, valuation.network)
        is_offered = self._offered(neighbours.plan)
        self._most = _most_gains(valuation.network, price, is_offered).reshape(is_offered.size, -1)
        gain, doubt = np.zeros((*is_offered.shape, price.shape[1])), np.zeros(is_offered.shape)
        self._gains = kernels.Gains(price, paying, np.zeros(price.shape), gain, doubt, np.zeros(price.shape[1]))
        self._gain = gain.reshape(self._most.shape)
        self._visitor_start, self._visitors = self._measure_gains(is_offered)
        self._plain_gain, self._in_doubt = self._gain.copy(), np.arange(0)
        fixed = (self._of_options.tracked, self._gains)
        self._value_option = direct(kernels.value_option, fixed, 0, tracked.plan[0], self._extra_cost, 0.0)

    def _offered(self, rows: Ints) -> Ints:
        """[..., layer]"""
        instance = self._neighbours.instance
        by_stage = np.tile(rows, len(instance.each_future))
        return np.asarray((by_stage[..., None] > np.arange(instance.services)).reshape(*rows.shape[:-1], -1))

    def _measure_gains(self, is_offered: Ints) -> tuple[Ints, Ints]:
        """Returns, for each site in each layer, the offers whose repair looked around it, in compressed form."""
        plan, layers, trials = self._neighbours.plan, is_offered.shape[1], self._of_options
        may_close = any(plan[step] == 0 for step in self._neighbours.steps)
        is_asked = np.where(is_offered, may_close, True) & self._neighbours.among[:, None]
        is_asked[[step.site for step in self._neighbours.steps]] = True
        has_capacity = self._tracked.flows.offers["capacity"].T > 0
        offers = np.ascontiguousarray(np.argwhere(has_capacity & is_asked))
        used, done, found = np.flatnonzero(plan.any(axis=1)), 0, [np.zeros((2, 0), np.int64)]
        visits = np.zeros((10_000 + 2 * len(used), 2), np.int64)
        while done < len(offers):
            count, written = kernels.measure_gains(trials.tracked, self._gains, offers[done:], used, visits)
            trials.check_log()
            site, layer = offers[done + visits[:written, 0]].T
            pairs = np.array([site * layers + layer, visits[:written, 1] * layers + layer])
            may_grow = (self._gain[pairs[0]] < self._most[pairs[0]] * (1 - NEARLY)).any(axis=1)
            found.append(pairs[:, may_grow])
            done += count
        visitor, visited = np.concatenate(found, axis=1)
        order = np.argsort(visited, kind="stable")
        return np.searchsorted(visited[order], np.arange(is_offered.size + 1)), visitor[order]

    @contextlib.contextmanager
    def trying(self, change: Change) -> Iterator[None]:
        """The change is of one site at most."""
        self._change, self._extra_cost = change, self._neighbours.extra_cost(change)
        for site, row in change.items():
            self._log = self._of_steps.make(site, row)
        yield
        for site, row in change.items():
            self._of_steps.take_back(site, row)
        self._gain[self._in_doubt], self._gains.doubt.flat[self._in_doubt] = self._plain_gain[self._in_doubt], 0.0
        self._change, self._extra_cost, self._in_doubt = {}, np.zeros(len(self._extra_cost)), np.arange(0)

    def objective(self) -> float:
        return self._of_steps.objective(self._extra_cost)

    def meets_standards(self) -> bool:
        return bool(self._tracked.access.counts.missed == 0)

    def _disturbed(self, log: Records) -> Ints:
        """The offers whose repair looked at an area in which the log shows a change."""
        graph, layers = self._tracked.flows.graph, self._gains.doubt.shape[1]
        sites, areas = len(graph.site_start) - 1, len(graph.area_start) - 1
        is_load = log["edge"] == NO_EDGE
        changed_site, its_layer = np.divmod(np.unique((log["site"] * layers + log["layer"])[is_load]), layers)
        edge = np.append(log["edge"][~is_load], ranges(graph.site_start, changed_site))
        layer = np.append(log["layer"][~is_load], np.repeat(its_layer, np.diff(graph.site_start)[changed_site]))
        layer, area = np.divmod(np.unique(layer * areas + graph.edge_area[edge]), areas)
        beside = graph.edge_site[graph.area_edges[ranges(graph.area_start, area)]]
        is_beside, is_disturbed = np.zeros((2, sites * layers), bool)
        is_beside[beside * layers + np.repeat(layer, np.diff(graph.area_start)[area])] = True
        is_disturbed[self._visitors[ranges(self._visitor_start, np.flatnonzero(is_beside))]] = True
        return np.flatnonzero(is_disturbed)

    def _cast_doubt(self, site: int) -> None:
        """Raise each gain that the change at this site may have raised."""
        layers, offers = self._gains.doubt.shape[1], self._disturbed(self._log)
        own = site * layers + offers % layers
        doubt = np.minimum(*(self._most[each] - self._plain_gain[each] for each in (own, offers))).clip(min=0)
        self._gain[offers], self._gains.doubt.flat[offers] = self._plain_gain[offers] + doubt, doubt.max(axis=1)
        self._in_doubt = offers

    def _mends_worst_floor(self, options: Options) -> Ints:
        """Whether each option gives access to as many people as the floor that lacks most needs."""
        access, graph = self._tracked.access, self._tracked.flows.graph
        lack = access.floors["lack"]
        future, period, service, group = np.unravel_index(lack.argmax(), lack.shape)
        members = np.flatnonzero((access.group == group).any(axis=0))
        edge = graph.area_edges[ranges(graph.area_start, members)]
        at = (period, service, graph.edge_area[edge])
        gained = access.demand[future][at] * np.minimum(graph.edge_share[edge], 1 - access.attraction[at]).clip(min=0)
        by_site = np.bincount(graph.edge_site[edge], gained, len(self._tracked.plan))
        return np.asarray((options.row[:, period] > service) & (by_site[options.site] >= lack.max() * (1 - 1e-6)))

    def bounds(self, options: Options) -> Floats:
        for site in self._change:
            self._cast_doubt(site)
        bounds, extra_costs = np.zeros(len(options.site)), self._extra_cost + options.extra_cost
        kernels.bound_options(self._tracked, self._gains, options.site, options.row, extra_costs, bounds)
        return bounds if self.meets_standards() else np.where(self._mends_worst_floor(options), bounds, -np.inf)

    def objective_with(self, options: Options, index: int, least: float) -> float:
        extra_cost = self._extra_cost + options.extra_cost[index]
        objective = self._value_option(int(options.site[index]), options.row[index], extra_cost, least)
        self._of_options.check_log()
        return objective
