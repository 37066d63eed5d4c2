"""The data of one MCFLP-BC or MIFLP-BC instance. docs/model.md explains each field."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from metaloc import InputError
from metaloc_mcflp.model.arrays import Floats, Ints, Plan

MOST_SERVICES = 100
MOST_VALUES = 100_000_000

SHAPES = {
    "demand": "periods areas services",
    "attractiveness": "areas sites",
    "capacity": "periods sites services",
    "budget": "periods",
    "opening_cost": "periods sites services",
    "upgrade_cost": "periods sites services services",
    "service_cost": "periods sites services",
    "initial_levels": "sites",
    "service_weight": "services",
    "running_cost": "periods sites services",
    "closing_cost": "periods sites",
    "min_level": "sites periods",
    "max_level": "sites periods",
    "demand_xy": "areas coordinates",
    "site_xy": "sites coordinates",
}


def check_size(place: str, periods: int, areas: int, sites: int, services: int) -> None:
    """Refuse a size that would exhaust memory, before anything of that size is built."""
    largest = max(areas * sites, periods * areas * services, periods * sites * (services + 1) ** 2)
    if services > MOST_SERVICES or largest > MOST_VALUES:
        raise InputError(
            f"{place}: {areas:,} areas, {sites:,} sites, {services:,} services and {periods:,} periods are beyond "
            f"the limits of {MOST_SERVICES} services and {MOST_VALUES:,} values in one table. Make it smaller."
        )


class Labels(NamedTuple):
    """The planner's own words."""

    periods: list[str]
    services: list[str]
    area_ids: list[str]
    area_names: list[str]
    site_ids: list[str]
    site_names: list[str]


@dataclass(frozen=True, eq=False)
class Instance:
    """SHAPES gives each array's axes. Treat the arrays as read-only: use `dataclasses.replace`."""

    demand: Floats
    attractiveness: Floats
    capacity: Floats  # inf for no limit
    budget: Floats
    opening_cost: Floats
    upgrade_cost: Floats
    service_cost: Floats
    initial_levels: Ints
    service_weight: Floats
    running_cost: Floats | None = None
    closing_cost: Floats | None = None  # sites may close only where this is given
    min_level: Ints | None = None
    max_level: Ints | None = None
    demand_xy: Floats | None = None
    site_xy: Floats | None = None
    geographic: bool = False  # the coordinates are longitude and latitude
    names: Labels | None = None
    about: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        """The kernels check no bounds, so an instance built in Python is checked here."""
        sizes = {key: getattr(self, key) for key in ("periods", "areas", "sites", "services")} | {"coordinates": 2}
        for key, axes in SHAPES.items():
            values, shape = getattr(self, key), tuple(sizes[axis] for axis in axes.split())
            if values is not None and (np.shape(values) != shape or not (key.endswith("_xy") or (values >= 0).all())):
                raise InputError(f"Instance, {key}: expected numbers of 0 or more, in the shape {shape} ({axes}).")
        if self.services > MOST_SERVICES or (self.initial_levels > self.services).any():
            raise InputError(f"Instance: at most {MOST_SERVICES} services, and no initial level above their number.")

    @property
    def periods(self) -> int:
        return len(self.budget)

    @property
    def areas(self) -> int:
        return len(self.attractiveness)

    @property
    def sites(self) -> int:
        return len(self.initial_levels)

    @property
    def services(self) -> int:
        return len(self.service_weight)

    @cached_property
    def labels(self) -> Labels:
        def numbered(word: str, count: int) -> list[str]:
            return [f"{word}{number}" for number in range(1, count + 1)]

        areas, sites = numbered("area ", self.areas), numbered("site ", self.sites)
        periods, services = numbered("", self.periods), numbered("service ", self.services)
        return self.names or Labels(periods, services, areas, areas, sites, sites)

    @cached_property
    def change(self) -> Floats:
        """[period, site, from, to]: all that a site costs in a period, inf where the step is not allowed.

        A step from which the site could not go on to the last period is not allowed either.
        """
        levels = np.arange(self.services + 1)
        change = np.full((self.periods, self.sites, len(levels), len(levels)), np.inf)
        change[:, :, 1:, 1:] = np.where(levels[1:, None] < levels[1:], self.upgrade_cost, np.inf)
        change[:, :, 0, 1:] = self.opening_cost
        change[:, :, levels, levels] = 0
        if self.closing_cost is not None:
            change[:, :, 1:, 0] = self.closing_cost[:, :, None]
        if self.running_cost is not None:
            change[:, :, :, 1:] += self.running_cost[:, :, None, :]
        for period in reversed(range(self.periods)):
            allowed = np.ones((self.sites, len(levels)), bool)
            if self.min_level is not None:
                allowed &= levels >= self.min_level[:, period, None]
            if self.max_level is not None:
                allowed &= levels <= self.max_level[:, period, None]
            if period + 1 < self.periods:
                allowed &= np.isfinite(change[period + 1]).any(axis=2)
            change[period] = np.where(allowed[:, None, :], change[period], np.inf)
        return change

    @cached_property
    def useful_change(self) -> Floats:
        """`change` without the steps that going straight to the top level beats. Some optimal plan uses only these.

        The top level wins where it costs no more now and nothing later, since an unused service is free.
        """
        change = self.change.copy()
        free_later = np.ones(self.sites, bool)
        for period in reversed(range(self.periods)):
            steps = change[period]
            beaten = (steps[:, :, -1:] <= steps[:, :, :-1]) & free_later[:, None, None]
            steps[:, :, :-1][beaten] = np.inf
            free_later &= steps[:, -1, -1] == 0
        return change

    def before(self, plan: Plan) -> Plan:
        """Each site's level in the period before, shaped like the plan."""
        return np.column_stack([self.initial_levels, plan[:, :-1]])

    def step_costs(self, plan: Plan) -> Floats:
        """sites × periods: what each site costs before anyone is served."""
        return self.change[np.arange(self.periods), np.arange(self.sites)[:, None], self.before(plan), plan]

    def status_quo(self) -> Plan:
        """The existing network, unchanged."""
        return np.repeat(self.initial_levels[:, None], self.periods, axis=1)
