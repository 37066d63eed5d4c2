"""A plan's travel to the nearest open site, as its tables, plan.json, plan.geojson and the terminal give it."""

import functools
import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from metaloc_mcflp.io.plan.aim_tables import shown_groups
from metaloc_mcflp.io.plan.plan_tables import Rows
from metaloc_mcflp.io.plan.travel_figures import DECIMALS, NETWORKS, STATISTICS, Measured, figures_of, measure
from metaloc_mcflp.io.plan.travel_text import note_on, travel_text
from metaloc_mcflp.model.arrays import Floats, Ints, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.setting import Setting, reach_totals, units_of


def _listed(lengths: Floats) -> Any:
    """With None where no trip is known."""
    decimals = DECIMALS if lengths.max(initial=0, where=np.isfinite(lengths)) >= 1 else 2 * DECIMALS
    return np.where(np.isfinite(lengths), lengths.round(decimals), np.array(None)).tolist()


class PlanTravel:
    """For each of the instance's ways to travel, of which there may be none. `before` is today's network.

    The figures are weighted by the period's demand, which is the mean over any futures.
    """

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self._instance, self._plan = instance.mean_future(), plan
        self._measured = list(measure(self._instance, plan))

    def _groups(self) -> dict[tuple[str, str], Ints]:
        """The areas of each column's groups, after those of the whole region, whose column and name are empty."""
        groups = {("", ""): np.arange(self._instance.areas)}
        for column, (names, group) in shown_groups(self._instance).items():
            groups |= {(column, name): np.flatnonzero(group == at) for at, name in enumerate(names)}
        return groups

    def _figures(self, measured: Measured, periods: Sequence[int]) -> Rows:
        """For each group, period and service with demand."""
        instance, rows = self._instance, []
        labels, people, highest_today = instance.labels, units_of(instance).people, instance.initial_levels.max()
        highest_planned = self._plan.max(axis=0)
        for (column, group), areas in self._groups().items():
            for period, service in itertools.product(periods, range(instance.services)):
                own = areas[instance.demand[period, areas, service] > 0]
                if not len(own):
                    continue
                before, after = measured.before[own, service], measured.after[period, own, service]
                figures = figures_of(before, after, instance.demand[period, own, service], measured.is_doubtful[own])
                is_offered = {"before": highest_today > service, "after": highest_planned[period] > service}
                key = {
                    "column": column,
                    "group": group,
                    "period": labels.periods[period],
                    "service": labels.services[service],
                }
                rows.append(key | figures | {"note": note_on(figures, is_offered, measured.travel.unit, people)})
        return rows

    @functools.cached_property
    def _all_figures(self) -> list[Rows]:
        return [self._figures(measured, range(self._instance.periods)) for measured in self._measured]

    def summary(self) -> list[dict[str, Any]]:
        """As plan.json holds it."""
        setting = self._instance.setting or Setting()
        has_cutoff = setting.attraction and setting.attraction.holds_for(reach_totals(self._instance.reach))
        return [
            {
                "name": travel.name,
                "unit": travel.unit,
                "how": f"Travel is {travel.how}.",
                "cutoff": setting.cutoff if has_cutoff and travel is setting.travels[0] else None,
                "before": _listed(before),
                "after": _listed(after),
                "figures": figures,
            }
            for (travel, before, after, _), figures in zip(self._measured, self._all_figures, strict=True)
        ]

    def rows(self) -> Rows:
        """The figures as one flat table."""
        rows = []
        for measured, all_figures in zip(self._measured, self._all_figures, strict=True):
            for figures in all_figures:
                row: dict[str, Any] = {"travel": measured.travel.name, "unit": measured.travel.unit}
                row |= {key: figures[key] for key in ("column", "group", "period", "service", "people")}
                row |= {f"{key}_{when}": figures[when][key] for key in (*STATISTICS, "no_trip") for when in NETWORKS}
                same = figures["same_people"] or {}
                row["same_people"] = same.get("people")
                row |= {f"same_{key}_{when}": same.get(when, {}).get(key) for key in STATISTICS for when in NETWORKS}
                rows.append(row | {"doubtful": figures["doubtful"]})
        return rows

    def _suffixes(self) -> Iterator[tuple[Measured, str]]:
        """Only the further ways to travel have their names in a heading, so that the first's headings are fixed."""
        return ((each, f" ({each.travel.name})" if at else "") for at, each in enumerate(self._measured))

    def beside(self, rows: Rows) -> Rows:
        """Add the travel to rows that run over the periods, the areas and the services, in that order."""
        for measured, suffix in self._suffixes():
            before = _listed(np.broadcast_to(measured.before, measured.after.shape).ravel())
            keys = f"travel_before{suffix}", f"travel_after{suffix}"
            for row, old, new in zip(rows, before, _listed(measured.after.ravel()), strict=True):
                row[keys[0]], row[keys[1]] = old, new
        return rows

    def properties(self) -> dict[str, list[float | None]]:
        """For a GIS: each area's travel under headings such as `travel_before` and `travel 2030 day care`."""
        labels, properties = self._instance.labels, dict[str, list[float | None]]()
        services = [f" {name}" for name in labels.services] if len(labels.services) > 1 else [""]
        starts = ["travel_before", *(f"travel {period}" for period in labels.periods)]  # a period may be called before
        for measured, suffix in self._suffixes():
            for start, lengths in zip(starts, [measured.before, *measured.after], strict=True):
                properties |= {f"{start}{name}{suffix}": _listed(lengths[:, at]) for at, name in enumerate(services)}
        return properties

    def text(self) -> str:
        """The last period's figures, for the terminal. Empty if there are none."""
        last = [self._instance.periods - 1]
        return "\n\n".join(
            filter(None, (travel_text(each.travel, self._figures(each, last)) for each in self._measured))
        )
