"""The people whom the plans next to one plan serve, which the objective does not tell, since it weighs them."""

from typing import NamedTuple, Protocol

import numpy as np

from metaloc_mcflp.evaluation.even.allocation import TIE, counting_what_is_free, even_assignments
from metaloc_mcflp.evaluation.incremental.tracker import Tracker
from metaloc_mcflp.evaluation.network import NEVER
from metaloc_mcflp.evaluation.valuation import Valuation
from metaloc_mcflp.model.arrays import Floats, Ints
from metaloc_mcflp.reasons.changes import Change, Neighbours


class Count(NamedTuple):
    #: [period, service]: the mean over any futures. It means nothing in a period that is overspent.
    served: Floats
    #: [future]: its own objective.
    values: Floats


class Counter(Protocol):
    #: Whether some count so far may differ from that of the even allocation.
    met_a_tie: bool

    def count(self, change: Change) -> Count: ...


class EvenCounter:
    """From nothing, in the even allocation that reports show."""

    met_a_tie = False

    def __init__(self, valuation: Valuation, neighbours: Neighbours) -> None:
        self._valuation, self._neighbours = valuation, neighbours

    def count(self, change: Change) -> Count:
        instance, plan = self._neighbours.instance, self._neighbours.changed(change)
        served = np.zeros((len(instance.each_future), instance.periods, instance.services))
        for own, future, evaluator in zip(served, instance.each_future, self._valuation.evaluators, strict=True):
            people = even_assignments(future, [evaluator], plan)
            np.add.at(own, (people.period, people.service), people.amount)
        return _count(self._neighbours, served)


def _count(neighbours: Neighbours, served: Floats) -> Count:
    """From `served[future, period, service]`."""
    instance = neighbours.instance
    return Count(np.tensordot(instance.probabilities, served, 1), served.sum(axis=1) @ instance.service_weight)


class LocalCounter:
    """From the loads of a tracked plan, to which the money goes in order of rank.

    The even allocation has the same totals, unless the money runs out among services that cost the same for each unit
    of weight. It shares the money among those, whereas here the one that is cheapest for each person takes it first.
    """

    def __init__(self, valuation: Valuation, neighbours: Neighbours) -> None:
        if not neighbours.instance.service_weight.all():
            valuation = Valuation(counting_what_is_free(neighbours.instance).with_changes(aim="expected"), list)
        self._neighbours, self._network, self.met_a_tie = neighbours, valuation.network, False
        self._tracker = Tracker(valuation.evaluator, valuation)
        self._tracker.follow(neighbours.plan)
        self._used = np.flatnonzero(neighbours.plan.any(axis=1))
        self._changed: list[int] = []
        self._of_plan = np.array([self._served(stage, self._used, 0.0) for stage in range(len(self._network.budget))])

    def _served(self, stage: int, sites: Ints, extra_cost: float) -> Floats:
        """[service], from the loads that these sites have now."""
        offers, weight, spent = self._network.offers, self._network.weight, self._neighbours.spent
        load = self._tracker.tracked.flows.offers["load"][stage * len(weight) : (stage + 1) * len(weight), sites]
        rank = offers.rank[stage][:, sites]
        is_used = (rank != NEVER) & (load > 0)
        people = np.bincount(rank[is_used], load[is_used]).astype(float)
        cost, service = offers.cost[stage, : len(people)], offers.service[stage, : len(people)]
        money = max(0.0, self._network.budget[stage] - spent[stage % len(spent)] - extra_cost)
        bills = (people * cost).cumsum()
        if (last := int(np.searchsorted(bills, money, "right"))) < len(people):
            ratio = cost / weight[service]
            is_tied = (people > 0) & (np.abs(ratio - ratio[last]) <= TIE * ratio[last])
            self.met_a_tie |= bool((service[is_tied] != service[last]).any())
            people[last], people[last + 1 :] = (money - (bills[last - 1] if last else 0.0)) / cost[last], 0.0
        return np.bincount(service, people, len(weight)).astype(float)

    def count(self, change: Change) -> Count:
        plan, extra_cost, served = self._neighbours.plan, self._neighbours.extra_cost(change), self._of_plan.copy()
        sites = np.append(self._used, [site for site in change if not plan[site].any()]).astype(np.int64)
        is_touched = np.any([extra_cost != 0, *(row != plan[site] for site, row in change.items())], axis=0)
        # The last change stays until now, since the next one often drops the same step.
        self._tracker.change(change | {site: plan[site] for site in self._changed if site not in change})
        self._changed = list(change)
        for stage in np.flatnonzero(np.resize(is_touched, len(served))).tolist():
            served[stage] = self._served(stage, sites, extra_cost[stage % len(extra_cost)])
        return _count(self._neighbours, served.reshape(-1, len(extra_cost), served.shape[1]))
