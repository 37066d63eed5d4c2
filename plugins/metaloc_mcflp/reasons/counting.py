"""The people whom the plans next to one plan serve, which the objective does not tell, since it weighs them."""

from typing import NamedTuple, Protocol

import numpy as np

from metaloc_mcflp.evaluation.even.allocation import TIE, counting_what_is_free, even_assignments
from metaloc_mcflp.evaluation.incremental.tracker import Tracker
from metaloc_mcflp.evaluation.network import NEVER
from metaloc_mcflp.evaluation.valuation import Valuation
from metaloc_mcflp.model.arrays import Floats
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

    def _served(self, stage: int, load: Floats, rank: Floats, money: float) -> Floats:
        """[service], from the offers' loads and ranks."""
        offers, weight = self._network.offers, self._network.weight
        tier, place = np.unique(rank[(rank != NEVER) & (load > 0)], return_inverse=True)
        people = np.bincount(place, load[(rank != NEVER) & (load > 0)], len(tier)).astype(float)
        cost, service = offers.cost[stage, tier], offers.service[stage, tier]
        bills = (people * cost).cumsum()
        if (last := int(np.searchsorted(bills, money, "right"))) < len(tier):
            people[last], people[last + 1 :] = (money - (bills[last - 1] if last else 0.0)) / cost[last], 0.0
            ratio = cost / weight[service]
            self.met_a_tie |= bool((service[np.abs(ratio - ratio[last]) <= TIE * ratio[last]] != service[last]).any())
        return np.bincount(service, people, len(weight)).astype(float)

    def count(self, change: Change) -> Count:
        neighbours, instance, tracked = self._neighbours, self._neighbours.instance, self._tracker.tracked
        self._tracker.change(change)
        offers = tracked.flows.offers[:, np.union1d(self._used, np.array(list(change), np.int64))]
        load, rank = (offers[name].reshape(len(tracked.budget), -1) for name in ("load", "rank"))
        self._tracker.change({site: neighbours.plan[site] for site in change})
        spent = np.resize(neighbours.spent + neighbours.extra_cost(change), len(tracked.budget))
        money = np.maximum(0.0, tracked.budget - spent)
        served = [self._served(stage, load[stage], rank[stage], money[stage]) for stage in range(len(money))]
        return _count(neighbours, np.reshape(served, (-1, instance.periods, instance.services)))
