"""A plan.json of any release, and how a page says its amounts."""

import functools
from pathlib import Path
from typing import Any

import numpy as np

from metaloc.files import read_versioned
from metaloc_mcflp.io.plan.files import FORMAT
from metaloc_mcflp.io.plan.plan_tables import Rows
from metaloc_mcflp.io.sentences import people_text, period_name, rounded_people
from metaloc_mcflp.model.arrays import Floats, Ints
from metaloc_mcflp.model.units import Units, with_unit
from metaloc_mcflp.report.geometry import Projection
from metaloc_mcflp.report.words import heading, joined, period_noun

#: Up to this many services are counted apart. More would not fit a sentence or a row, and are added up.
MOST_APART = 4
#: A site is said to be near a named place up to this distance.
NEAR_KILOMETRES = 2.0
#: Every release has written these.
_FIRST_KEYS = (
    "title",
    "labels",
    "status_quo",
    "existing",
    "solution",
    "demand",
    "served",
    "schedule",
    "spending",
    "places",
)
_WRITE_AGAIN = "Solve the scenario again to write the file anew."


class StoredPlan:
    """`data` is the file's contents. Earlier releases wrote fewer keys."""

    def __init__(self, folder: Path) -> None:
        document = read_versioned(folder / "plan.json", FORMAT)
        self.data: dict[str, Any] = document.data
        if missing := [key for key in _FIRST_KEYS if key not in self.data]:
            raise document.error(f"it lacks '{missing[0]}'. {_WRITE_AGAIN}")
        self.labels: dict[str, list[str]] = self.data["labels"]
        self.periods, self.services = self.labels["periods"], self.labels["services"]
        self.schedule: Rows = self.data["schedule"]
        self.units = Units(**self.data.get("units", {}))
        #: These three are by period, area and service. The last is unknown if the status quo breaks a budget.
        self.demand: Floats = np.array(self.data["demand"])
        self.served: Floats = np.array(self.data["served"])
        self.served_before: Floats | None = np.array(old["served"]) if (old := self.data.get("before")) else None
        if not all(np.issubdtype(each.dtype, np.number) for each in (self.demand, self.served)):
            raise document.error(f"'demand' and 'served' must hold numbers. {_WRITE_AGAIN}")
        self.last, self.period_noun = period_name(self.periods[-1]), period_noun(self.periods)
        #: What must be said beside any figure that adds up the services.
        self.counts_twice = "Someone who uses two services counts twice." if len(self.services) > 1 else ""
        self.counts_apart = 1 < len(self.services) <= MOST_APART
        self._most = float(self.demand.sum(axis=(1, 2)).max())

    def count(self, people: float) -> float:
        """Rounded for reading."""
        return rounded_people(people, self._most)

    def number(self, people: float) -> str:
        return with_unit(self.count(people), "")

    def people(self, people: float, adjective: str = "") -> str:
        return people_text(self.count(people), self.units.people, adjective)

    def difference(self, more: dict[str, float]) -> str:
        """Such as `120 more people with lunch and 4 fewer with day care`, or nothing if no service differs."""
        parts: list[str] = []
        for service, people in more.items():
            if self.count(people):
                adjective = "more" if people > 0 else "fewer"
                amount = f"{self.number(abs(people))} {adjective}" if parts else self.people(abs(people), adjective)
                parts.append(f"{amount} with {service}" if service else amount)
        return joined(parts)

    def money(self, amount: float) -> str:
        return with_unit(amount, self.units.money)

    def in_money(self, text: str) -> str:
        """The heading for a column of money."""
        return heading(text, self.units.money)

    def by_service(self, people: Floats) -> dict[str, Floats]:
        """The people of each period, by the service's name. A single service, or a sum of many, has an empty name."""
        totals = people.sum(axis=1)
        if self.counts_apart:
            return dict(zip(self.services, totals.T, strict=True))
        return {"": totals.sum(axis=1)}

    @property
    def adds_up(self) -> str:
        """What must be said beside the figures of `by_service`."""
        return f"The services are added up. {self.counts_twice}" if len(self.services) > MOST_APART else ""

    def spent(self, *kinds: str) -> Floats:
        """In each period."""
        return np.array([sum(row[kind] for kind in kinds) for row in self.data["spending"]])

    @property
    def step_costs(self) -> Floats:
        return self.spent("opening", "upgrades", "closing")

    @property
    def running_costs(self) -> Floats:
        return self.spent("running", "service")

    @functools.cached_property
    def site_index(self) -> dict[str, int]:
        return {site: index for index, site in enumerate(self.labels["site_ids"])}

    def _nearest(self, points: list[list[float]]) -> tuple[Floats, Ints]:
        """For each site: its distance from the nearest of the points, in kilometres on the globe, and that point."""
        from scipy.spatial import KDTree

        places = self.data["places"]
        project = Projection(np.array(places["areas"]), places["geographic"])
        steps, indices = KDTree(project(points)).query(project(places["sites"]))
        return steps * project.step, indices

    @functools.cached_property
    def nearest_area(self) -> Ints:
        """For each site. The plan must have places."""
        return self._nearest(self.data["places"]["areas"])[1]

    @functools.cached_property
    def _towns(self) -> list[str]:
        """For each site: the nearest place that the extract names, if one is near."""
        if not (self.data["places"] and (towns := (self.data.get("basemap") or {}).get("places"))):
            return [""] * len(self.site_index)
        found = zip(*self._nearest([town["at"] for town in towns]), strict=True)
        return [towns[index]["name"] if distance <= NEAR_KILOMETRES else "" for distance, index in found]

    def locality(self, step: dict[str, Any]) -> str:
        """What follows a site's name, such as ` (near Duffryn)`. Nothing if the name says so already."""
        town = self._towns[self.site_index[step["site"]]]
        return f" (near {town})" if town.casefold() not in step["name"].casefold() else ""

    def near(self, step: dict[str, Any]) -> str:
        """The nearest named place, or else the nearest area, or nothing."""
        if not self.data["places"]:
            return ""
        site = self.site_index[step["site"]]
        return self._towns[site] or self.labels["area_names"][self.nearest_area[site]]
