"""Access, which depends on the plan alone, and the standards as floors on it."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from metaloc_mcflp.model.aims import EACH_AREA, Standard
from metaloc_mcflp.model.arrays import Floats, Ints, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.rules import highest_levels

#: A standard may be missed by this share of it, which is rounding.
LEEWAY = 1e-9
NO_GROUP = -1


def access_of(instance: Instance, plan: Plan) -> Floats:
    """[period, service, area]: the sum of the shares of the sites that offer the service, and 1 at most."""
    reach, used = instance.reach, (plan.max(axis=1) > 0)[instance.reach.site]
    area, share, levels = reach.area[used], reach.share[used], plan[reach.site[used]]
    access = np.zeros((instance.periods, instance.services, instance.areas))
    for period, service in np.ndindex(access.shape[:2]):
        access[period, service] = np.bincount(area, share * (levels[:, period] > service), instance.areas)
    return np.minimum(1.0, access)


def groups_of(instance: Instance, by: str | None) -> tuple[list[str], Ints]:
    """The groups' names, and each area's group."""
    if by is None:
        return [""], np.zeros(instance.areas, np.int64)
    if by == EACH_AREA:
        return instance.labels.area_ids, np.arange(instance.areas)
    texts = (instance.area_columns or {})[by]
    numbers = {text: number for number, text in enumerate(dict.fromkeys(filter(None, texts)))}
    return list(numbers), np.array([numbers.get(text, NO_GROUP) for text in texts], np.int64)


def sum_by_group(values: Floats, group: Ints, groups: int) -> Floats:
    """Over the last axis, which is the areas'."""
    members = np.flatnonzero(group != NO_GROUP)
    rows = values.reshape(-1, len(group))[:, members]
    return np.array([np.bincount(group[members], row, groups) for row in rows], float).reshape(*values.shape[:-1], -1)


class Row(NamedTuple):
    """One floor."""

    future: int
    period: int
    service: int
    group: int


class Floors:
    """All of an instance's standards. Arrays without a comment are indexed by a `Row`."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        groupings = {by: groups_of(instance, by) for by in dict.fromkeys(each.by for each in instance.standards)}
        #: For each group, its column and its value there.
        self.names = [(by, name) for by, (names, _) in groupings.items() for name in names]
        #: [grouping, area]: the area's group under each of the standards' columns.
        self.group = np.full((len(groupings), instance.areas), NO_GROUP)
        self.share = np.zeros((len(instance.each_future), instance.periods, instance.services, len(self.names)))
        first = 0
        for grouping, (by, (names, group)) in enumerate(groupings.items()):
            self.group[grouping] = np.where(group == NO_GROUP, NO_GROUP, first + group)
            for each in (each for each in instance.standards if each.by == by):
                services = slice(None) if each.service is None else slice(each.service, each.service + 1)
                shares = self.share[:, each.first :, services, first : first + len(names)]
                np.maximum(shares, each.share, out=shares)
            first += len(names)
        self.people = self.reached(np.ones(1))
        #: In people with access.
        self.wanted = self.share * self.people * (1 - LEEWAY)

    @cached_property
    def demand(self) -> Floats:
        """[future, period, service, area]. Without standards nothing asks for this copy."""
        return np.array([each.demand.transpose(0, 2, 1) for each in self._instance.each_future], float)

    def reached(self, access: Floats) -> Floats:
        """The people with access."""
        total = np.zeros(self.share.shape)
        for group in self.group if self.names else ():
            total += sum_by_group(self.demand * access, group, len(self.names))
        return total

    def lack(self, plan: Plan) -> Floats:
        """How many more people need access. It is above 0 where the plan misses a standard."""
        return self.wanted - self.reached(access_of(self._instance, plan))

    def members(self, group: int) -> Ints:
        return np.flatnonzero((self.group == group).any(axis=0))

    def missed(self, plan: Plan) -> dict[Row, float]:
        """The access that the plan gives where that is too little: each group's worst miss, the worst group first."""
        if not self.names:
            return {}
        lack = self.lack(plan)
        rows = np.argwhere(lack > 0)
        short = lack[lack > 0] / self.people[lack > 0]
        worst: dict[int, tuple[Row, float]] = {}
        for index in np.argsort(-short.round(9), kind="stable").tolist():
            row = Row(*rows[index].tolist())
            worst.setdefault(row.group, (row, max(0.0, float((self.wanted[row] - lack[row]) / self.people[row]))))
        return dict(worst.values())

    def beyond_reach(self) -> dict[Row, float]:
        """As `missed`, with every site as high as its rules allow, whatever that costs."""
        return self.missed(highest_levels(self._instance)) if self.names else {}


def for_access_alone(instance: Instance, floors: Floors, row: Row) -> Instance:
    """The instance whose objective is the row's access, with all the money spent on that."""
    demand, members = np.zeros(instance.demand.shape), floors.members(row.group)
    demand[row.period, members, row.service] = floors.demand[row[:3]][members] / floors.people[row]
    return instance.with_changes(
        demand=demand,
        budget=instance.least_budget,
        capacity=np.full(instance.capacity.shape, np.inf),
        service_cost=np.zeros(instance.service_cost.shape),
        service_weight=np.ones(instance.services),
        standards=(),
        futures=(),
        aim="expected",
    )


def lowest_access(instance: Instance, standard: Standard, plan: Plan) -> tuple[float, Row | None, str]:
    """Among all that the standard covers: the lowest access, its row and its group. No row if all have full access."""
    floors = Floors(instance.with_changes(standards=(standard._replace(share=1.0),)))
    row, access = next(iter(floors.missed(plan).items()), (None, 1.0))
    return access, row, "" if row is None else floors.names[row.group][1]
