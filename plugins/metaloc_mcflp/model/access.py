"""Access, which depends on the plan alone, and the standards as floors on it."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from metaloc_mcflp.model.aims import EACH_AREA, Standard
from metaloc_mcflp.model.arrays import Floats, Ints, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.reach import Reach
from metaloc_mcflp.model.rules import highest_levels

#: A standard may be missed by this share of it, which is rounding.
LEEWAY = 1e-9
NO_GROUP = -1


def access_of(instance: Instance, plan: Plan) -> Floats:
    """[period, service, area]: the sum of the shares of the sites that offer the service, and 1 at most.

    Under `overlap: nearest` it is the largest of those shares.
    """
    reach, used = instance.reach, (plan.max(axis=1) > 0)[instance.reach.site]
    area, share, levels = reach.area[used], reach.share[used], plan[reach.site[used]]
    access = np.zeros((instance.periods, instance.services, instance.areas))
    for period, service in np.ndindex(access.shape[:2]):
        offered = share * (levels[:, period] > service)
        if instance.overlap == "nearest":
            np.maximum.at(access[period, service], area, offered)
        else:
            access[period, service] = np.bincount(area, offered, instance.areas)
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


class _Grouping(NamedTuple):
    """The standards that have the same groups."""

    by: str | None
    names: list[str]
    group: Ints  # [band]
    standards: list[Standard]


def _groupings(instance: Instance, as_covers: bool) -> Iterator[_Grouping]:
    bands = instance.bands
    for by in dict.fromkeys(each.by for each in instance.standards):
        (names, group), standards = groups_of(instance, by), [each for each in instance.standards if each.by == by]
        if as_covers and bands.are_nested and by == EACH_AREA:
            for each in standards:
                deciding = np.where(bands.deciding(each.share * (1 - LEEWAY)), bands.area, NO_GROUP)
                yield _Grouping(by, names, deciding, [each._replace(share=1.0)])
        else:
            yield _Grouping(by, names, group[bands.area], standards)


class Floors:
    """All of an instance's standards, over its bands. Arrays without a comment are indexed by a `Row`.

    Under `overlap: nearest`, a standard for each area asks for one open site that is near enough, and sites that are
    further away do not help. With `as_covers`, its floors ask for just that. The same plans meet them, and they guide
    a search or a solver far better. But their shares and their lack are not those that a planner should be told.
    """

    def __init__(self, instance: Instance, as_covers: bool = False) -> None:
        self._instance, groupings = instance, list(_groupings(instance, as_covers))
        #: For each group, its column and its value there.
        self.names = [(each.by, name) for each in groupings for name in each.names]
        #: [grouping, band]: the band's group under each of the standards' columns.
        self.group = np.full((len(groupings), len(instance.bands)), NO_GROUP)
        self.share = np.zeros((len(instance.each_future), instance.periods, instance.services, len(self.names)))
        first = 0
        for grouping, (_, names, group, standards) in enumerate(groupings):
            self.group[grouping] = np.where(group == NO_GROUP, NO_GROUP, first + group)
            for each in standards:
                services = slice(None) if each.service is None else slice(each.service, each.service + 1)
                shares = self.share[:, each.first :, services, first : first + len(names)]
                np.maximum(shares, each.share, out=shares)
            first += len(names)
        self.people = self.reached(np.ones(1))
        #: In people with access.
        self.wanted = self.share * self.people * (1 - LEEWAY)

    @cached_property
    def demand(self) -> Floats:
        """[future, period, service, band]. Without standards nothing asks for this copy."""
        by_area = np.array([each.demand.transpose(0, 2, 1) for each in self._instance.each_future], float)
        return self._instance.bands.split(by_area)

    @cached_property
    def reach(self) -> Reach:
        """The share of each band that each site attracts. Nested bands that are in no group are left out."""
        reach = self._instance.bands.reach
        if not self._instance.bands.are_nested:
            return reach
        kept = (self.group != NO_GROUP).any(axis=0)[reach.area]
        return reach if kept.all() else Reach(reach.area[kept], reach.site[kept], reach.share[kept], reach.shape)

    def access(self, plan: Plan) -> Floats:
        """[period, service, band]"""
        return self._instance.bands.access(access_of(self._instance, plan))

    def reached(self, access: Floats) -> Floats:
        """The people with access, from the access of each band."""
        total = np.zeros(self.share.shape)
        for group in self.group if self.names else ():
            total += sum_by_group(self.demand * access, group, len(self.names))
        return total

    def lack(self, plan: Plan) -> Floats:
        """How many more people need access. It is above 0 where the plan misses a standard."""
        return self.wanted - self.reached(self.access(plan))

    def members(self, group: int) -> Ints:
        """Its bands."""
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
    demand, areas = np.zeros(instance.demand.shape), instance.bands.area[floors.members(row.group)]
    at = (row.period, areas, row.service)
    demand[at] = instance.each_future[row.future].demand[at] / floors.people[row]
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
