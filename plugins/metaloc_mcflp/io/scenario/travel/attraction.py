"""From travel to attractiveness, and whether the two seem to be in the same unit."""

import numpy as np

from metaloc.files import Document
from metaloc_mcflp.io.scenario.schema import Attraction
from metaloc_mcflp.model.distances import Trips
from metaloc_mcflp.model.reach import Reach

#: Units look different if the cutoff is this many times the longest trip, or a usual shortest one this many times it.
TOO_LONG, TOO_SHORT, TOO_SHORT_FOR_THE_NEXT = 10, 5, 20
#: Without a cutoff, nobody to speak of comes from beyond this many times 1 / eta.
FADED = 5
#: Routing tools write a number such as 9999 for no route.
NO_ROUTE = 9999


def check_attraction(attraction: Attraction, written: Document) -> None:
    needed = "cutoff" if attraction.form == "step" else "eta"
    if getattr(attraction, needed) is None:
        raise written.at(needed).error(f"the form '{attraction.form}' needs this key. Add it.")


def attractiveness(trips: Trips, attraction: Attraction, shape: tuple[int, int]) -> Reach:
    trips, eta = trips.within(attraction.cutoff), attraction.eta or 0.0
    if attraction.form == "exponential":
        share = np.exp(-eta * trips.length)
    elif attraction.form == "power":
        share = np.maximum(trips.length, 1.0) ** -eta
    else:
        share = np.ones(len(trips.length))
    return Reach.from_pairs(trips.area, trips.site, share, shape)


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
