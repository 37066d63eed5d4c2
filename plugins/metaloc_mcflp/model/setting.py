"""What a plan's reader needs to know about an instance, and no search uses.

A setting describes the scenario as it was read, and `Instance.with_changes` hands it on as it is. So it names places
and periods by their ids, and each of its statements carries the totals by which one can tell that it still holds.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.model.reach import Reach
from metaloc_mcflp.model.travel import Travel
from metaloc_mcflp.model.units import Units


class Statement(NamedTuple):
    """Sentences on where some of the instance's numbers come from."""

    text: str
    #: What those numbers added up to.
    totals: Mapping[str, float]

    def holds_for(self, totals: Mapping[str, float]) -> bool:
        return all(math.isclose(total, self.totals.get(key, math.nan)) for key, total in totals.items())


def demand_totals(demand: Floats, periods: Sequence[str]) -> dict[str, float]:
    return dict(zip(periods, demand.sum(axis=(1, 2)).tolist(), strict=True))


def reach_totals(reach: Reach) -> dict[str, float]:
    return {"pairs": len(reach.share), "shares": float(reach.share.sum())}


class Basemap(Protocol):
    @property
    def features(self) -> dict[str, Any] | None:
        """The main roads and the place names, as plan.json holds them. They are read when they are first asked for."""


@dataclass(frozen=True, eq=False, repr=False)
class Setting:
    """The real world around an instance."""

    units: Units = field(default_factory=Units)
    #: The first is the one that the attractiveness comes from. The others are only reported.
    travels: tuple[Travel, ...] = ()
    #: The places, in the order in which `travels` number them.
    area_ids: Sequence[str] = ()
    site_ids: Sequence[str] = ()
    #: Who counts as demand.
    demand: Statement | None = None
    #: The same for each future that has a table of its own, by its name.
    future_demand: Mapping[str, Statement] = field(default_factory=dict)
    #: How far people go.
    attraction: Statement | None = None
    cutoff: float | None = None
    basemap: Basemap | None = None
    #: The credit that the licence of these data asks for.
    credit: str = ""


class _HasSetting(Protocol):
    @property
    def setting(self) -> Setting | None: ...


def units_of(instance: _HasSetting) -> Units:
    return Units() if instance.setting is None else instance.setting.units
