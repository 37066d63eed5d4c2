"""Bands: the parts of an area's people who are attracted by the same sites.

Under `overlap: nearest`, whoever would go to a far site would also go to a nearer one. So an area with the distinct
shares a[1] < a[2] < ... falls into bands. Band k holds a[k] - a[k - 1] of its demand, and is fully attracted by the
sites with a share of a[k] or more. One more band holds those whom no site attracts. Between bands and sites the shares
add up again, so the same kernels and bounds serve both kinds of overlap. Under `add`, each area is one band.

Bands come in at two places, `build_network` and `Floors`. In all that is built from those, "area" means a band. They
go out at two places, `Evaluator.assignments` and the even allocation. Everything else speaks of the planner's areas.
"""

from functools import cached_property

import numpy as np

from metaloc import InputError
from metaloc_mcflp.model.arrays import Bools, Floats, Ints
from metaloc_mcflp.model.reach import Overlap, Reach

#: A pair of a band and a site takes about this much memory, and this much more in each period, service and future.
BYTES_OF_A_PAIR, BYTES_OF_A_FLOW = 150, 24
MOST_BYTES = 16 * 2**30


class Bands:
    """They are numbered by area, and within an area from the people who are hardest to attract to the easiest."""

    def __init__(self, reach: Reach, overlap: Overlap) -> None:
        self._of_areas, (areas, _) = reach, reach.shape
        #: If not, each area is one band, which its sites attract in part.
        self.are_nested = overlap == "nearest"
        #: [band]: its area.
        self.area: Ints = np.arange(areas)
        #: [band]: it holds the part of the area's demand between these two shares.
        self.bottom: Floats = np.zeros(areas)
        self.top: Floats = np.ones(areas)
        if self.are_nested:
            self._split()

    def _split(self) -> None:
        reach = self._of_areas
        area, share = np.append(reach.area, self.area), np.append(np.minimum(1.0, reach.share), self.top)
        order = np.lexsort((-share, area))
        is_first = np.append(True, (np.diff(area[order]) != 0) | (np.diff(share[order]) != 0))
        self.area, self.top = area[order[is_first]], share[order[is_first]]
        self.bottom = np.append(np.where(np.diff(self.area) == 0, self.top[1:], 0.0), 0.0)
        band = np.empty(len(order), np.int64)
        band[order] = is_first.cumsum() - 1
        #: [pair of an area and a site]: the first band that the site attracts, and how many it attracts from there on.
        self._first = band[: len(reach.area)]
        self._attracted = np.bincount(self.area).cumsum()[reach.area] - self._first

    def __len__(self) -> int:
        return len(self.area)

    @property
    def pairs(self) -> int:
        """How many pairs there are of a band and a site that attracts it. They need not be built to be counted."""
        return int(self._attracted.sum()) if self.are_nested else len(self._of_areas.share)

    def check_size(self, place: str, layers: int) -> None:
        """Refuse bands that would exhaust memory. `layers` is the product of the periods, services and futures."""
        needed = self.pairs * (BYTES_OF_A_PAIR + BYTES_OF_A_FLOW * layers)
        if needed > MOST_BYTES and self.pairs > len(self._of_areas.share):
            raise InputError(
                f"{place}: `overlap: nearest` would need about {needed / 2**30:,.0f} GB, because an area has up to "
                f"{np.bincount(self._of_areas.area).max():,} sites in reach with up to "
                f"{np.bincount(self.area).max():,} different shares. Round the shares to fewer `steps`, or give a "
                "shorter cutoff."
            )

    def with_area_shares(self) -> Reach:
        """The pairs of a band and a site that attracts it, each with the site's share of the whole area."""
        reach = self._of_areas
        if not self.are_nested:
            return reach
        pair = np.repeat(np.arange(len(reach.share)), self._attracted)
        band = np.arange(len(pair)) + (self._first - (self._attracted.cumsum() - self._attracted))[pair]
        order = np.argsort(band, kind="stable")
        return Reach(band[order], reach.site[pair[order]], reach.share[pair[order]], (len(self), reach.shape[1]))

    @cached_property
    def reach(self) -> Reach:
        """The share of each band that each site attracts."""
        pairs = self.with_area_shares()
        return pairs._replace(share=np.ones(len(pairs.share))) if self.are_nested else pairs

    def split(self, people: Floats) -> Floats:
        """From people by area to people by band, on the last axis."""
        if not self.are_nested:
            return people
        return np.ascontiguousarray(people[..., self.area] * (self.top - self.bottom))

    def attracted(self, people: Floats) -> Floats:
        """From people by area to those that each site attracts if it has no rival, on the last axis."""
        reach = self._of_areas
        return (reach._replace(share=np.minimum(1.0, reach.share)) if self.are_nested else reach).attracted(people)

    def access(self, of_areas: Floats) -> Floats:
        """From the access of areas to that of bands, on the last axis."""
        return (of_areas[..., self.area] >= self.top).astype(float) if self.are_nested else of_areas

    def deciding(self, share: float) -> Bools:
        """[band]: an area of nested bands has this share of access if, and only if, this band of it is attracted."""
        return (self.bottom < share) & (share <= self.top)
