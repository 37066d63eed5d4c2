"""The data of one MCFLP-BC or MIFLP-BC instance. docs/model.md explains each field."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple, Self, get_args

import numpy as np

from metaloc import InputError
from metaloc_mcflp.model.aims import EACH_AREA, Aim, Future, Standard
from metaloc_mcflp.model.arrays import Floats, Ints, Plan
from metaloc_mcflp.model.bands import Bands
from metaloc_mcflp.model.provenance import Provenance
from metaloc_mcflp.model.reach import Overlap, Reach
from metaloc_mcflp.model.setting import Setting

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
_LATER_FIELDS = (
    "standards",
    "futures",
    "aim",
    "area_columns",
    "report_by",
    "boundaries",
    "provenance",
    "overlap",
    "setting",
)


def check_size(place: str, periods: int, areas: int, sites: int, services: int, futures: int = 0) -> None:
    """Refuse a size that would exhaust memory, before anything of that size is built."""
    largest = max(1, futures) * periods * max(areas * services, sites * (services + 1) ** 2)
    if services > MOST_SERVICES or largest > MOST_VALUES:
        times = f"{periods:,} periods" + (f" in {futures:,} futures" if futures > 1 else "")
        raise InputError(
            f"{place}: {areas:,} areas, {sites:,} sites, {services:,} services and {times} are beyond "
            f"the limits of {MOST_SERVICES} services and {MOST_VALUES:,} values in one table. Make it smaller."
        )


def _is_sound(key: str, values: Any) -> bool:
    if isinstance(values, Reach):
        return values.is_sound()
    return key.endswith("_xy") or bool((values >= 0).all())


class Labels(NamedTuple):
    """The planner's own words."""

    periods: list[str]
    services: list[str]
    area_ids: list[str]
    area_names: list[str]
    site_ids: list[str]
    site_names: list[str]


class _Attractiveness:
    """The field `Instance.attractiveness`. It takes a dense or a sparse table, and is made dense only when read."""

    def __set__(self, instance: "Instance", table: Any) -> None:
        if hasattr(table, "tocoo"):
            table = Reach.from_table(table)
        elif isinstance(table, Reach):  # the kernels are compiled for these types
            area, site = (np.ascontiguousarray(each, np.int64) for each in (table.area, table.site))
            table = Reach(area, site, np.ascontiguousarray(table.share, float), table.shape)
        vars(instance)["reach" if isinstance(table, Reach) else "_table"] = table

    def __get__(self, instance: "Instance | None", owner: type) -> Any:
        if instance is None:
            return self
        if "_table" not in vars(instance):
            vars(instance)["_table"] = self._as_table(instance.reach)
        table = vars(instance)["_table"]
        if isinstance(table, np.ndarray):
            for derived in ("reach", "bands"):  # the reader may edit the table, so from now on that is the truth
                vars(instance).pop(derived, None)
        return table

    @staticmethod
    def _as_table(reach: Reach) -> Any:
        return reach.dense() if reach.shape[0] * reach.shape[1] <= MOST_VALUES else reach.sparse()


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """SHAPES gives each array's axes. Treat the arrays as read-only: use `with_changes`.

    `attractiveness` may be given as a NumPy array, a SciPy sparse array or a `Reach`. It reads as a NumPy array, or as
    a SciPy one beyond MOST_VALUES cells. `reach` holds the same sparsely.

    With `overlap="nearest"`, an area's sites that attract a share of a or less serve at most a × demand together. The
    shares are taken as they are. Round them to a few different values, as a scenario does, to keep the search quick.
    """

    demand: Floats
    attractiveness: Any  # a descriptor, set below the class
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
    standards: tuple[Standard, ...] = ()
    futures: tuple[Future, ...] = ()
    aim: Aim = "expected"
    area_columns: dict[str, list[str]] | None = None  # a text for each area, empty where it belongs to no group
    report_by: tuple[str, ...] = ()  # the columns that a report shows, beside those of the standards
    boundaries: Any = None  # an array with a shapely polygon or None for each area, in the system of `demand_xy`
    provenance: Provenance | None = None
    overlap: Overlap = "add"
    setting: Setting | None = None

    def __post_init__(self) -> None:
        """The kernels check no bounds, so an instance built in Python is checked here."""
        sizes = {key: getattr(self, key) for key in ("periods", "areas", "sites", "services")} | {"coordinates": 2}
        for key, axes in SHAPES.items():
            values = self._given_attractiveness if key == "attractiveness" else getattr(self, key)
            shape = tuple(sizes[axis] for axis in axes.split())
            if values is not None and (np.shape(values) != shape or not _is_sound(key, values)):
                raise InputError(f"Instance, {key}: expected numbers of 0 or more, in the shape {shape} ({axes}).")
        if self.services > MOST_SERVICES or (self.initial_levels > self.services).any():
            raise InputError(f"Instance: at most {MOST_SERVICES} services, and no initial level above their number.")
        if self.overlap not in get_args(Overlap):
            raise InputError(f"Instance, overlap: expected 'add' or 'nearest', found {self.overlap!r}.")
        self._check_futures()
        self._check_standards()

    def _check_futures(self) -> None:
        if self.aim not in get_args(Aim) or (self.aim == "regret" and not self.futures):
            raise InputError("Instance, aim: expected 'expected', or 'regret' together with futures.")
        for future in self.futures:
            for key in ("demand", "budget"):
                values, shape = getattr(future, key), np.shape(getattr(self, key))
                if values is not None and (np.shape(values) != shape or not _is_sound(key, values)):
                    raise InputError(f"Future '{future.name}', {key}: expected numbers of 0 or more, shaped {shape}.")
            if not (0 < future.probability < np.inf and 0 <= (future.best or 0) < np.inf):
                raise InputError(f"Future '{future.name}': its probability must be above 0, and its best 0 or more.")

    def _check_standards(self) -> None:
        columns = self.area_columns or {}
        if any(len(texts) != self.areas for texts in columns.values()):
            raise InputError(f"Instance, area_columns: each needs a text for each of the {self.areas} areas.")
        if not set(self.report_by) <= set(columns) or np.shape(self.boundaries) not in ((), (self.areas,)):
            raise InputError("Instance: report_by must name area_columns, and boundaries needs an entry for each area.")
        for each in self.standards:
            is_placed = each.service in (None, *range(self.services)) and each.first in range(self.periods)
            if not (0 <= each.share <= 1 and is_placed and each.by in (None, EACH_AREA, *columns)):
                raise InputError(f"{each}: expected a share from 0 to 1, and a service, column and period that exist.")

    def __repr__(self) -> str:
        return f"Instance({self.areas} areas, {self.sites} sites, {self.services} services, {self.periods} periods)"

    def __getstate__(self) -> dict[str, Any]:
        """Without what can be worked out again, which a dense table would dwarf."""
        given = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "attractiveness"}
        for key in _LATER_FIELDS:  # so that an instance without them keeps its fingerprint in stored experiments
            if given[key] is None or (key != "boundaries" and given[key] == getattr(Instance, key)):
                del given[key]
        return given | {"reach": self.reach}

    def with_changes(self, **changes: Any) -> Self:
        """Like `dataclasses.replace`, but a sparse instance is never made dense on the way."""
        return replace(self, **{"attractiveness": self._given_attractiveness} | changes)

    @property
    def _given_attractiveness(self) -> Any:
        return vars(self)["reach" if "reach" in vars(self) else "_table"]

    @cached_property
    def reach(self) -> Reach:
        return Reach.from_table(self.attractiveness)

    @cached_property
    def bands(self) -> Bands:
        """What the searches and the bound see in the place of the areas."""
        return self.checked_bands("Instance")

    def checked_bands(self, place: str) -> Bands:
        """`bands`, or an error that names this place if they would exhaust memory."""
        bands = Bands(self.reach, self.overlap)
        bands.check_size(place, self.periods * self.services * max(1, len(self.futures)))
        return bands

    @property
    def periods(self) -> int:
        return len(self.budget)

    @property
    def areas(self) -> int:
        return int(np.shape(self._given_attractiveness)[0])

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

    @property
    def is_plain(self) -> bool:
        """It has neither standards nor futures."""
        return not (self.standards or self.futures)

    @property
    def each_future(self) -> list["Instance"]:
        """Each future as an instance by itself. Without futures, this one."""
        return self._futures_alone if self.futures else [self]

    @cached_property
    def _futures_alone(self) -> list["Instance"]:
        demands = [self.demand if each.demand is None else each.demand for each in self.futures]
        budgets = [self.budget if each.budget is None else each.budget for each in self.futures]
        return list(map(self._alone, demands, budgets))

    def _alone(self, demand: Floats, budget: Floats) -> "Instance":
        return self.with_changes(demand=demand, budget=budget, futures=(), aim="expected")

    @property
    def probabilities(self) -> Floats:
        """Of `each_future`."""
        given = np.array([future.probability for future in self.futures] or [1.0], float)
        return np.asarray(given / given.sum())

    @cached_property
    def least_budget(self) -> Floats:
        """What the steps of a plan must fit, since they are the same in every future."""
        return np.asarray(np.min([each.budget for each in self.each_future], axis=0))

    def mean_future(self) -> "Instance":
        """With the futures' mean demand and mean budget."""
        if not self.futures:
            return self
        demand, budget = ([getattr(each, key) for each in self.each_future] for key in ("demand", "budget"))
        return self._alone(*(np.average(each, axis=0, weights=self.probabilities) for each in (demand, budget)))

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

    @cached_property
    def useful_steps(self) -> int:
        """How many steps of `useful_change` the sites can come to take."""
        return sum(int(np.isfinite(costs).sum()) for costs in reachable_steps(self, self.useful_change))

    def before(self, plan: Plan) -> Plan:
        """Each site's level in the period before, shaped like the plan."""
        return np.column_stack([self.initial_levels, plan[:, :-1]])

    def step_costs(self, plan: Plan) -> Floats:
        """sites × periods: what each site costs before anyone is served."""
        return self.change[np.arange(self.periods), np.arange(self.sites)[:, None], self.before(plan), plan]

    def status_quo(self) -> Plan:
        """The existing network, unchanged."""
        return np.repeat(self.initial_levels[:, None], self.periods, axis=1)


Instance.attractiveness = _Attractiveness()


def reachable_steps(instance: Instance, change: Floats) -> Iterator[Floats]:
    """Each period's `change[site, from, to]`, with inf also where the site cannot have come to the level `from`."""
    reachable = np.arange(instance.services + 1) == instance.initial_levels[:, None]
    for costs in change:
        costs = np.where(reachable[:, :, None], costs, np.inf)
        yield costs
        reachable = np.isfinite(costs).any(axis=1)
