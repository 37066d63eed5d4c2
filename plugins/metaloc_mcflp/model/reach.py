"""Attractiveness stored sparsely: the (area, site) pairs within reach."""

from typing import Any, Literal, NamedTuple, Self

import numpy as np

from metaloc import InputError
from metaloc_mcflp.model.arrays import Floats, Ints

#: Whether the shares of an area's sites add up, or those who would go to a far site would also go to a nearer one.
Overlap = Literal["add", "nearest"]
MOST_PAIRS = 100_000_000


def check_pairs(place: str, pairs: int) -> None:
    """Refuse a number of pairs that would exhaust memory, before they are listed."""
    if pairs > MOST_PAIRS:
        raise InputError(
            f"{place}: {pairs:,} pairs of an area and a site are within reach, beyond the limit of {MOST_PAIRS:,}. "
            "Give a cutoff, or a shorter one."
        )


class Reach(NamedTuple):
    """Parallel arrays with one entry for each pair whose share is not 0, by area and then by site."""

    area: Ints
    site: Ints
    share: Floats
    #: (areas, sites)
    shape: tuple[int, int]

    @classmethod
    def from_pairs(cls, area: Ints, site: Ints, share: Floats, shape: tuple[int, int]) -> Self:
        """From distinct pairs in any order."""
        area, site = np.asarray(area, np.int64), np.asarray(site, np.int64)
        kept = np.flatnonzero(share)
        kept = kept[np.argsort(area[kept] * shape[1] + site[kept], kind="stable")]
        return cls(area[kept], site[kept], np.asarray(share, float)[kept], shape)

    @classmethod
    def from_table(cls, table: Any) -> Self:
        """From an areas × sites array, dense or one of SciPy's sparse ones."""
        if hasattr(table, "tocoo"):
            listed = table.tocoo(copy=True)
            listed.sum_duplicates()
            return cls.from_pairs(listed.row, listed.col, listed.data, listed.shape)
        table = np.asarray(table, float)
        area, site = np.ascontiguousarray(np.nonzero(table))
        return cls(area, site, table[area, site], (table.shape[0], table.shape[1]))

    def is_sound(self) -> bool:
        """Whether the pairs lie within the shape, in order and each once, with shares above 0."""
        areas, sites = self.shape
        if not np.shape(self.area) == np.shape(self.site) == np.shape(self.share) == (np.size(self.share),):
            return False
        within = (self.area >= 0) & (self.area < areas) & (self.site >= 0) & (self.site < sites)
        return bool(within.all() and (self.share > 0).all() and (np.diff(self.area * sites + self.site) > 0).all())

    def dense(self) -> Floats:
        table = np.zeros(self.shape)
        table[self.area, self.site] = self.share
        return table

    def sparse(self) -> Any:
        from scipy.sparse import csr_array

        return csr_array((self.share, (self.area, self.site)), self.shape)

    def attracted(self, demand: Floats) -> Floats:
        """What each site attracts if it has no rival: `demand @ attractiveness`, with areas on the last axis."""
        rows = demand.reshape(-1, self.shape[0])
        totals = [np.bincount(self.site, row[self.area] * self.share, self.shape[1]) for row in rows]
        return np.reshape(totals, (*demand.shape[:-1], self.shape[1])).astype(float)

    def of_sites(self, sites: Ints) -> Self:
        """The columns of these sites, which are sorted and distinct, and are numbered anew."""
        number = np.full(self.shape[1], -1)
        number[sites] = np.arange(len(sites))
        kept = number[self.site] >= 0
        return type(self)(self.area[kept], number[self.site[kept]], self.share[kept], (self.shape[0], len(sites)))
