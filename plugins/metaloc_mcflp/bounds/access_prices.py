"""The standards' part of the Lagrangian bound.

An area's access is min(1, attraction), where the attraction is the sum of the open sites' shares. For any slope s from
0 to 1, that is at most s * attraction + 1 - s. With this line in the place of the access, and with a price on each
floor, a site simply earns a bonus for each service that it offers. The slopes are adjusted along with the prices.
"""

from typing import NamedTuple

import numpy as np

from metaloc_mcflp.model.access import NO_GROUP, Floors
from metaloc_mcflp.model.arrays import Floats

#: A price moves at its full speed where its floor is missed, or passed, by this share of the group's people.
FULL_SPEED = 0.1
#: A slope moves this many times faster than a price.
SLOPE_SPEED = 4.0


class AccessPrices(NamedTuple):
    floor: Floats  # by `Row`: for each person with access
    slope: Floats  # [period, service, area]


class PricedAccess:
    def __init__(self, floors: Floors, person_value: Floats) -> None:
        """`person_value` is about what serving one person adds to the objective, by service."""
        self._floors, self._shape = floors, floors.demand.shape[1:]
        self._by_area = floors.reach.sparse()
        self._by_site = self._by_area.T.tocsr()
        self._least_scale = np.where(person_value > 0, person_value, person_value.max() or 1.0)[:, None]
        self._per_person = np.divide(1, floors.people, out=np.zeros(floors.people.shape), where=floors.wanted > 0)
        self.prices = AccessPrices(np.zeros(floors.wanted.shape), np.ones(self._shape))

    def charge(self, prices: AccessPrices, bonus: Floats) -> tuple[float, float]:
        """Write `bonus[site, period, service]`. Returns what the bound gains beside the bonuses, and what it loses."""
        value = np.zeros(self._shape)
        for group in self._floors.group:
            value += (prices.floor[..., group] * self._floors.demand).sum(axis=0) * (group != NO_GROUP)
        bonus[:] = (self._by_site @ (value * prices.slope).reshape(-1, self._shape[2]).T).reshape(bonus.shape)
        return float((value * (1 - prices.slope)).sum()), float((prices.floor * self._floors.wanted).sum())

    def trial(self, offered: Floats, step_size: float) -> AccessPrices:
        """New prices to try. `offered[site, period, service]` is the average over the recent passes."""
        floor, slope = self.prices
        attraction = (self._by_area @ offered.reshape(len(offered), -1)).T.reshape(self._shape)
        short = (self._floors.wanted - self._floors.reached(slope * attraction + 1 - slope)) * self._per_person
        floor = floor + step_size * np.maximum(floor, self._least_scale) * (short / FULL_SPEED).clip(-1, 1)
        return AccessPrices(
            np.maximum(0, floor), (slope + SLOPE_SPEED * step_size * (1 - attraction).clip(min=-1)).clip(0, 1)
        )

    def typical_gain(self) -> Floats:
        """By `Row`: about how many people one site gives access."""
        demand, areas = self._floors.demand, self._shape[2]
        attracted = self._by_site @ demand.reshape(-1, areas).T
        typical = (attracted**2).sum(axis=0) / np.maximum(attracted.sum(axis=0), 1e-300)
        share = np.average(self._by_area.data, weights=self._by_area.data) if self._by_area.nnz else 1.0
        gain = np.minimum(typical.reshape(*demand.shape[:3], 1), share * self._floors.people)
        return np.where(gain > 0, gain, 1.0)
