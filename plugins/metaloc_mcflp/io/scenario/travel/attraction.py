"""From travel to attractiveness, and whether the two seem to be in the same unit."""

from collections import defaultdict

import numpy as np

from metaloc import some_of
from metaloc.files import Document
from metaloc_mcflp.io.scenario.schema import Attraction
from metaloc_mcflp.model.arrays import Bools, Floats
from metaloc_mcflp.model.distances import Trips
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.reach import Reach

#: The default for `steps`.
STEPS = 10
#: It surprises nobody that trips longer than this share of the cutoff are rounded to a share of 0.
NEAR_THE_CUTOFF = 0.9
#: Units look different if the cutoff is this many times the longest trip, or a usual shortest one this many times it.
TOO_LONG, TOO_SHORT, TOO_SHORT_FOR_THE_NEXT = 10, 5, 20
#: Without a cutoff, nobody to speak of comes from beyond this many times 1 / eta.
FADED = 5
#: Routing tools write a number such as 9999 for no route.
NO_ROUTE = 9999


def check_attraction(attraction: Attraction, written: Document) -> None:
    needed = "cutoff" if attraction.form in ("step", "linear") else "eta"
    if getattr(attraction, needed) is None:
        raise written.at(needed).error(f"the form '{attraction.form}' needs this key. Add it.")
    if attraction.form == "linear" and attraction.cutoff == 0:
        raise written.at("cutoff").error("the form 'linear' is 1 - travel / cutoff, so this must be above 0.")
    if attraction.form == "linear" and attraction.eta is not None:
        raise written.at("eta").error("the form 'linear' is 1 - travel / cutoff, and has no eta. Leave it out.")
    if attraction.steps is not None and attraction.overlap != "nearest":
        raise written.at("steps").error("shares are rounded only with `overlap: nearest`. Add that, or leave this out.")


def _shares(length: Floats, attraction: Attraction) -> Floats:
    """For trips within the cutoff."""
    if attraction.form == "exponential":
        return np.exp(-(attraction.eta or 0.0) * length)
    if attraction.form == "power":
        return np.maximum(length, 1.0) ** -(attraction.eta or 0.0)
    if attraction.form == "linear":
        return np.maximum(0.0, 1 - length / (attraction.cutoff or np.inf))
    return np.ones(len(length))


def steps_of(attraction: Attraction) -> int | None:
    """Shares are rounded to the nearest 1 / this, or not at all."""
    return (attraction.steps or STEPS) if attraction.overlap == "nearest" else None


def _rounded(share: Floats, attraction: Attraction) -> Floats:
    """A half is rounded up, also where the arithmetic has left it a hair short."""
    steps = steps_of(attraction)
    return share if steps is None else np.floor((share + 1e-13) * steps + 0.5) / steps


def attractiveness(trips: Trips, attraction: Attraction, shape: tuple[int, int]) -> Reach:
    trips = trips.within(attraction.cutoff)
    return Reach.from_pairs(trips.area, trips.site, _rounded(_shares(trips.length, attraction), attraction), shape)


def _lost_by_rounding(attraction: Attraction, trips: Trips, instance: Instance) -> str:
    """A warning if rounding takes every site from an area, or in effect shortens the cutoff. Otherwise nothing."""
    trips = trips.within(attraction.cutoff)
    share = _shares(trips.length, attraction)
    is_lost = (share > 0) & (_rounded(share, attraction) == 0) & _has_demand(instance)[trips.area]
    if not is_lost.any():
        return ""
    shortest, stranded = trips.length[is_lost].min(), np.setdiff1d(trips.area[is_lost], instance.reach.area)
    if len(stranded):
        shown = some_of([instance.labels.area_ids[area] for area in stranded])
        effect = f"so no site is left for {len(stranded):,} of the areas ({shown})"
    elif attraction.cutoff and shortest < NEAR_THE_CUTOFF * attraction.cutoff:
        effect = f"although the cutoff is {attraction.cutoff:g}"
    else:
        return ""
    return (
        f"`overlap: nearest` rounds shares to the nearest 1/{steps_of(attraction)}. That gives a share of 0 to trips "
        f"of {shortest:.4g} or more, {effect}. Give `attraction` more `steps` to keep them."
    )


def _has_demand(instance: Instance) -> Bools:
    """[area]: in some period and future."""
    return np.asarray(np.any([each.demand.any(axis=(0, 2)) for each in instance.each_future], axis=0))


def _same_places(instance: Instance, table: Trips | None) -> list[list[int]]:
    """Each set of two or more sites that may be open, and that have one position or the same trips in the `table`."""
    may_open = np.full(instance.sites, True) if instance.max_level is None else instance.max_level.any(axis=1)
    sites, alike = np.flatnonzero(may_open).tolist(), defaultdict[object, list[int]](list)
    if instance.site_xy is not None:
        for site in sites:
            alike[tuple(instance.site_xy[site].tolist())].append(site)  # an unknown position equals no other
    if table is not None:
        table = table.within(None)
        order = np.lexsort((table.area, table.site))
        starts = np.searchsorted(table.site[order], np.arange(instance.sites + 1))
        for site in sites:
            own = order[starts[site] : starts[site + 1]]
            alike[table.area[own].tobytes(), table.length[own].tobytes()].append(site)
    return sorted(each for each in alike.values() if len(each) > 1)


def _added_in_one_place(instance: Instance, table: Trips | None) -> str:
    """A warning if sites in the same place attract more people together than the best of them. Otherwise nothing.

    `table` has the trips of the scenario's travel table, if it has one.
    """
    if not (places := _same_places(instance, table)):
        return ""
    shares = instance.reach.sparse()[np.flatnonzero(_has_demand(instance))].tocsc()
    named: list[list[int]] = []
    for sites in places:
        own = shares[:, sites].toarray()
        adds_up = (np.minimum(1, own.sum(axis=1)) > own.max(axis=1)).any()
        if adds_up and not any(set(sites) <= set(earlier) for earlier in named):
            named.append(sites)
    if not named:
        return ""
    first = some_of([instance.labels.site_ids[site] for site in named[0]])
    more = len(named) - 1
    others = f", and there {'is' if more == 1 else 'are'} {more:,} more such set{'s' * (more > 1)}" if more else ""
    return (
        f"the sites {first} are in the same place{others}. Their shares add up, so a second centre in one building "
        "attracts as many people again. Put `overlap: nearest` into `attraction` to count those people once."
    )


def _shortest(area: np.ndarray, length: np.ndarray, areas: int) -> np.ndarray:
    """The shortest trip of each area that has one."""
    shortest = np.full(areas, np.inf)
    np.minimum.at(shortest, area, length)
    return np.asarray(shortest[np.isfinite(shortest)])


def unit_mismatch(attraction: Attraction, trips: Trips, areas: int) -> str:
    """A warning, or nothing."""
    shortest, too_short = _shortest(trips.area, trips.length, areas), TOO_SHORT
    if not shortest.any():  # sites lie on all the areas, so the next one shows the scale
        too_short = TOO_SHORT_FOR_THE_NEXT
        shortest = _shortest(trips.area, np.where(trips.length > 0, trips.length, np.inf), areas)
    longest = trips.length.max(initial=0)
    cutoff, usual = attraction.cutoff, float(np.median(shortest)) if len(shortest) else 0.0
    question = "Are they in different units, such as seconds and minutes, or metres and kilometres?"
    if cutoff and usual > too_short * cutoff and usual != NO_ROUTE:
        return f"the cutoff is {cutoff:g}, but a usual area's nearest site is {usual:.4g} away. {question}"
    if cutoff and cutoff > TOO_LONG * longest > 0:
        return f"the cutoff is {cutoff:g}, but the longest trip is only {longest:.4g}. {question}"
    if attraction.form == "exponential" and (attraction.eta or 0) * usual > too_short * FADED and usual != NO_ROUTE:
        return f"with eta = {attraction.eta:g}, nobody comes as far as a usual nearest site, {usual:.4g}. {question}"
    return ""


def overlap_warning(attraction: Attraction, trips: Trips, instance: Instance, is_from_table: bool) -> str:
    """What the overlap does to this instance that its planner would not expect, or nothing. `trips` are its own."""
    if attraction.overlap == "nearest":
        return _lost_by_rounding(attraction, trips, instance)
    return _added_in_one_place(instance, trips if is_from_table else None)
