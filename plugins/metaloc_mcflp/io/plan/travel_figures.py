"""The travel to the nearest open site, before and after a plan: for each area, and in figures for sets of areas."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from metaloc_mcflp.model.arrays import Bools, Floats, Ints, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.setting import Setting
from metaloc_mcflp.model.travel import Travel

#: The share of the people whose travel is at most the percentile. Rounding must not move it on to the next area.
PERCENTILE = 0.9 * (1 - 1e-12)
DECIMALS = 4
STATISTICS, NETWORKS = ("mean", "p90", "worst"), ("before", "after")


class Measured(NamedTuple):
    """The travel is infinite where no trip is known."""

    travel: Travel
    before: Floats  # area, service
    after: Floats  # period, area, service
    is_doubtful: Bools  # area


def _positions(ids: Sequence[str], known: Sequence[str]) -> Ints | None:
    """Where each id stands among the known ones. None if one is new, since its travel is then unknown."""
    position = {name: at for at, name in enumerate(known)}
    return np.array([position[name] for name in ids], np.int64) if position.keys() >= set(ids) else None


def measure(instance: Instance, plan: Plan) -> Iterator[Measured]:
    """For each of the instance's ways to travel. A site counts if it offers the service, even if it is full."""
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
        yield Measured(travel, lengths[0], lengths[1:], np.array([name in travel.doubtful for name in labels.area_ids]))


def _statistics(lengths: Floats, people: Floats) -> dict[str, Any]:
    """Over areas that all have people and a trip."""
    if not len(lengths):
        return dict.fromkeys(STATISTICS)
    order = np.argsort(lengths)
    running = people[order].cumsum()
    percentile = lengths[order[np.searchsorted(running, PERCENTILE * running[-1])]]
    values = (np.average(lengths, weights=people), percentile, lengths[order[-1]])
    return {key: _rounded(float(value)) for key, value in zip(STATISTICS, values, strict=True)}


def _rounded(value: float) -> float:
    """With more decimals if it is small, since the unit may be large."""
    return round(value, DECIMALS) if value >= 1 else float(f"{value:.{DECIMALS + 1}g}")


def figures_of(before: Floats, after: Floats, people: Floats, is_doubtful: Bools) -> dict[str, Any]:
    """For areas that all have people. Those without a trip are counted apart.

    A plan that gives them a long trip would then seem to lengthen travel. So if the people with a trip differ between
    before and after, `same_people` has the figures for those who have one both times.
    """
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
