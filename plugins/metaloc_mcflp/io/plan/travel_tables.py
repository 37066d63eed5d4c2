"""The travel to the nearest open site, before and after a plan: for each area, for the region and by group."""

import functools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaloc import columns
from metaloc_mcflp.io.plan.aim_tables import shown_groups
from metaloc_mcflp.io.plan.plan_tables import Rows
from metaloc_mcflp.model.arrays import Floats, Ints, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.setting import Setting, reach_totals, units_of
from metaloc_mcflp.model.travel import Travel
from metaloc_mcflp.model.units import with_unit

#: The share of the people whose travel is at most the percentile. Rounding must not move it on to the next area.
PERCENTILE = 0.9 * (1 - 1e-12)
DECIMALS = 4
_STATISTICS = {"mean": "mean", "p90": "90% within", "worst": "worst"}
_NETWORKS = {"before": "today", "after": "under the plan"}


class _Measured(NamedTuple):
    """The travel is infinite where no trip is known."""

    travel: Travel
    before: Floats  # area, service
    after: Floats  # period, area, service
    is_doubtful: NDArray[np.bool_]  # area


def _positions(ids: Sequence[str], known: Sequence[str]) -> Ints | None:
    """Where each id stands among the known ones. None if one is new, since its travel is then unknown."""
    position = {name: at for at, name in enumerate(known)}
    return np.array([position[name] for name in ids], np.int64) if position.keys() >= set(ids) else None


def _measure(instance: Instance, plan: Plan) -> Iterator[_Measured]:
    setting, labels = instance.setting or Setting(), instance.labels
    areas, sites = _positions(labels.area_ids, setting.area_ids), _positions(labels.site_ids, setting.site_ids)
    if areas is None or sites is None:
        return
    levels = np.vstack([instance.initial_levels, plan.T])
    offers = levels[:, None, :] > np.arange(instance.services)[:, None]  # today and each period, service, site
    is_idle = ~instance.demand.any(axis=(0, 2))  # such an area may have a made-up position
    for travel in setting.travels:
        lengths, by_network = np.full((len(levels), instance.areas, instance.services), np.inf), dict[bytes, Floats]()
        for step, service in np.argwhere(offers.any(axis=2)):
            is_open = offers[step, service]
            if is_open.tobytes() not in by_network:
                by_network[is_open.tobytes()] = travel.measure.to_nearest(sites[is_open])[areas]
            lengths[step, :, service] = by_network[is_open.tobytes()]
        lengths[:, is_idle] = np.inf
        yield _Measured(
            travel, lengths[0], lengths[1:], np.array([name in travel.doubtful for name in labels.area_ids])
        )


def _statistics(lengths: Floats, people: Floats) -> dict[str, Any]:
    """Over areas that all have people and a trip."""
    if not len(lengths):
        return dict.fromkeys(_STATISTICS)
    order = np.argsort(lengths)
    running = people[order].cumsum()
    percentile = lengths[order[np.searchsorted(running, PERCENTILE * running[-1])]]
    values = (np.average(lengths, weights=people), percentile, lengths[order[-1]])
    return {key: _rounded(float(value)) for key, value in zip(_STATISTICS, values, strict=True)}


def _rounded(value: float) -> float:
    """With more decimals if it is small, since the unit may be large."""
    return round(value, DECIMALS) if value >= 1 else float(f"{value:.{DECIMALS + 1}g}")


def _figures(before: Floats, after: Floats, people: Floats, is_doubtful: NDArray[np.bool_]) -> dict[str, Any]:
    """For areas that all have people."""
    figures: dict[str, Any] = {"people": round(float(people.sum()), 6)}
    had_trip, has_trip = np.isfinite(before), np.isfinite(after)
    for key, lengths, is_known in (("before", before, had_trip), ("after", after, has_trip)):
        no_trip = round(float(people[~is_known].sum()), 6)
        figures[key] = _statistics(lengths[is_known], people[is_known]) | {"no_trip": no_trip}
    both, figures["same_people"] = had_trip & has_trip, None
    if had_trip.any() and has_trip.any() and (had_trip != has_trip).any():
        figures["same_people"] = {
            "people": round(float(people[both].sum()), 6),
            "before": _statistics(before[both], people[both]),
            "after": _statistics(after[both], people[both]),
        }
    return figures | {"doubtful": round(float(people[is_doubtful & (had_trip | has_trip)].sum()), 6)}


def _note(figures: dict[str, Any], is_offered: dict[str, bool], unit: str, people: str) -> str:
    """What a reader must know so that the figures do not mislead. `is_offered` is for before and after."""

    def count(number: float) -> str:
        return with_unit(round(number) if number >= 10 else round(number, 2), people)

    sentences, same = [], figures["same_people"]
    if unoffered := [words for key, words in _NETWORKS.items() if not is_offered[key]]:
        sentences.append(f"No site offers this {', or '.join(unoffered)}.")
    lacking = [
        f"{'anybody' if figures[key]['mean'] is None else count(figures[key]['no_trip'])} {words}"
        for key, words in _NETWORKS.items()
        if figures[key]["no_trip"] and is_offered[key]
    ]
    if lacking:
        sentences.append(f"No trip to an open site is known for {', or for '.join(lacking)}.")
    if any(figures[key]["no_trip"] and figures[key]["mean"] is not None for key in _NETWORKS):
        sentences.append("The figures leave them out.")
    if same and same["people"]:
        before, after = (with_unit(same[key]["mean"], unit) for key in _NETWORKS)
        sentences.append(
            f"For the {count(same['people'])} with a trip both times, the mean goes from {before} to {after}."
        )
    elif same:
        sentences.append("Nobody has a trip both times, so the figures cannot be compared.")
    if figures["doubtful"]:
        sentences.append(f"The figures include {count(figures['doubtful'])} whose travel times are doubtful.")
    return " ".join(sentences)


def _listed(lengths: Floats) -> Any:
    """With None where no trip is known."""
    decimals = DECIMALS if lengths.max(initial=0, where=np.isfinite(lengths)) >= 1 else 2 * DECIMALS
    return np.where(np.isfinite(lengths), lengths.round(decimals), np.array(None)).tolist()


def _spoken(value: float | None) -> float | None:
    return None if value is None else float(round(value) if value >= 100 else f"{value:.3g}")


class PlanTravel:
    """For each of the instance's ways to travel, of which there may be none. `before` is today's network.

    The figures are weighted by the period's demand, which is the mean over any futures.
    """

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self._instance, self._plan = instance.mean_future(), plan
        self._measured = list(_measure(self._instance, plan))

    def _figures_of(self, measured: _Measured, areas: Ints, periods: Sequence[int]) -> Rows:
        instance, rows = self._instance, []
        for period, service in ((period, service) for period in periods for service in range(instance.services)):
            own = areas[instance.demand[period, areas, service] > 0]
            if len(own):
                before, after = measured.before[own, service], measured.after[period, own, service]
                figures = _figures(before, after, instance.demand[period, own, service], measured.is_doubtful[own])
                key = {"period": instance.labels.periods[period], "service": instance.labels.services[service]}
                highest = {"before": instance.initial_levels.max(), "after": self._plan[:, period].max()}
                is_offered = {when: level > service for when, level in highest.items()}
                note = _note(figures, is_offered, measured.travel.unit, units_of(instance).people)
                rows.append(key | figures | {"note": note})
        return rows

    @functools.cached_property
    def _all_figures(self) -> list[Rows]:
        """For each way to travel: the region's, and then each group's."""
        groups = {("", ""): np.arange(self._instance.areas)}
        for column, (names, group) in shown_groups(self._instance).items() if self._measured else ():
            groups |= {(column, name): np.flatnonzero(group == at) for at, name in enumerate(names)}
        return [
            [
                {"column": column, "group": name} | figures
                for (column, name), areas in groups.items()
                for figures in self._figures_of(measured, areas, range(self._instance.periods))
            ]
            for measured in self._measured
        ]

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
                row |= {f"{key}_{when}": figures[when][key] for key in (*_STATISTICS, "no_trip") for when in _NETWORKS}
                same = figures["same_people"] or {}
                row["same_people"] = same.get("people")
                row |= {f"same_{key}_{when}": same.get(when, {}).get(key) for key in _STATISTICS for when in _NETWORKS}
                rows.append(row | {"doubtful": figures["doubtful"]})
        return rows

    def _suffixes(self) -> Iterator[tuple[_Measured, str]]:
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
        """For a GIS: each area's travel under headings such as `travel before` and `travel 2030 day care`."""
        labels, properties = self._instance.labels, dict[str, list[float | None]]()
        services = [f" {name}" for name in labels.services] if len(labels.services) > 1 else [""]
        for measured, suffix in self._suffixes():
            for when, lengths in zip(["before", *labels.periods], [measured.before, *measured.after], strict=True):
                properties |= {
                    f"travel {when}{name}{suffix}": _listed(lengths[:, at]) for at, name in enumerate(services)
                }
        return properties

    def text(self) -> str:
        """The region's figures in the last period, for the terminal. Empty if there are none."""
        instance, parts = self._instance, []
        for measured in self._measured:
            found = self._figures_of(measured, np.arange(instance.areas), [instance.periods - 1])
            rows = [
                {"service": figures["service"], "sites": words}
                | {heading: _spoken(figures[key][each]) for each, heading in _STATISTICS.items()}
                for figures in found
                for key, words in (("before", "today's"), ("after", "planned"))
                if figures[key]["mean"] is not None
            ]
            if rows:
                name, unit = measured.travel.name, measured.travel.unit
                about = ", ".join(filter(None, ["" if name == "travel" else name, unit]))
                title = (
                    f"Travel to the nearest open site in {instance.labels.periods[-1]}{f' ({about})' if about else ''}"
                )
                notes = [f"{each['service']}: " * (len(found) > 1) + each["note"] for each in found if each["note"]]
                parts.append("\n".join([title, columns(rows), *notes]))
        return "\n\n".join(parts)
