"""Prices that make the relaxation's bound low, found by the volume algorithm (Barahona and Anbil, 2000).

Each pass lets the sites plan at trial prices. A price rises where the recent passes, on average, asked for more than
there is. Each price moves relative to the size of its demand or budget, so units do not matter.

A *descent* is a series of passes over which the step size shrinks from its first value to its least.
"""

import numpy as np

from metaloc_mcflp.bounds.access_prices import AccessPrices, PricedAccess
from metaloc_mcflp.bounds.relaxation import Prices, build_relaxation, plan_alone, prepare
from metaloc_mcflp.evaluation.valuation import Valuation
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.rules import ROUNDING

#: At first a person costs this share of the margin, and the first passes only seek the level of money's price.
FIRST_DEMAND_PRICE = 0.5
LEVEL_FACTORS = 4 ** (0.65 ** np.arange(7))
#: A service that barely pays keeps this share of its weight as the scale of its prices.
LEAST_MARGIN = 0.05
#: The step size grows after a pass that could have gone further, and shrinks after PATIENCE without a gain.
FIRST_SIZE, LEAST_SIZE, GROWTH, SHRINKAGE, PATIENCE = 0.05, 2e-4, 1.05, 0.75, 7
#: A demand's excess counts up to this share of it. Dozens of sites that are alike may all ask for the same people.
MOST_EXCESS = 0.5
#: A new pass weighs about MEMORY / passes in the average, within these limits, and up to LEEWAY times more or less.
MEMORY, MOST_WEIGHT, LEAST_WEIGHT, LEEWAY = 10, 0.1, 0.005, 3
#: After each descent the step size starts again, with twice the patience. The prices have settled once a descent,
#: from the LEAST_DESCENTS on, gains less than this share of the bound.
LEAST_DESCENTS, SETTLED_WITHIN = 3, 1e-5
#: Added to the bound as a share of its terms, for their rounding errors.
SAFETY = 1e-11


def _share_of(amount: Floats, whole: Floats) -> Floats:
    return np.asarray(np.divide(amount, whole, out=np.zeros_like(whole), where=whole > 0))


class Lagrangian:
    """`bound` is valid at every moment, and `improve` lowers it. It is negative only if no plan is feasible."""

    def __init__(self, instance: Instance, valuation: Valuation) -> None:
        network, (blend, self._constant) = valuation.network, valuation.weights.blend()
        self.relaxation = build_relaxation(network, np.repeat(blend, instance.periods))
        worth = blend.sum() * network.weight
        self.access = PricedAccess(valuation.floors, worth) if valuation.floors.wanted.any() else None
        self._limits = Prices(network.demand, network.budget * (1 + ROUNDING))
        self._weight = network.weight[:, None]
        self._per_demand = _share_of(np.ones(1), network.demand)
        self._cheapest = network.cost.min(axis=2, keepdims=True)
        everything = (network.demand * self._weight).sum(axis=(1, 2))
        self.bound = float(everything @ self.relaxation.stage_weight + self._constant) * (1 + SAFETY)
        self.prices = self._first_prices(_share_of(everything, network.budget) / 3)
        #: [site, period, service]: how often the recent passes offered the service there.
        self.offered: Floats = np.zeros(self.relaxation.bonus.shape)
        self._averaged = 0.0
        self.passes = self._descents = 0
        self.settled = False
        self._least_scale = self.prices.money / 1000
        self._value, self._excess = np.inf, self.prices
        self._step_size, self._failures, self._bound_at_restart = FIRST_SIZE, 0, np.inf

    #: Compile the kernel.
    prepare = staticmethod(prepare)

    def improve(self) -> None:
        """Make one pass, at prices that are a little different from the best so far."""
        self.passes += 1
        if self.passes <= len(LEVEL_FACTORS):
            self._seek_level(LEVEL_FACTORS[self.passes - 1])
        else:
            self._move_prices()
        self.settled |= self.bound <= 0

    def survey(self) -> None:
        """Make the relaxation's `profit` and `reduced_cost` exact for the best prices."""
        self._pass(self.prices, thorough=True)

    @property
    def step_prices(self) -> Floats:
        """For each period, the price of money over all futures."""
        weighted = self.relaxation.stage_weight * self.prices.money
        return np.asarray(weighted.reshape(-1, self.offered.shape[1]).sum(axis=0))

    def _pass(self, prices: Prices, thorough: bool = False, floors: AccessPrices | None = None) -> tuple[float, Prices]:
        """The bound at these prices, and how far the sites go beyond each demand and budget."""
        excess = Prices(-self._limits.demand, -self._limits.money)
        access = self.access
        granted, owed = access.charge(floors or access.prices, self.relaxation.bonus) if access else (0, 0)
        earned = plan_alone(self.relaxation, prices, excess, thorough)
        paid = self._dot(prices, self._limits) + self._constant + granted
        if earned == -np.inf:
            self.bound = -np.inf
        else:
            self.bound = min(self.bound, earned + paid - owed + SAFETY * (abs(earned) + paid + owed))
        return earned + paid - owed, excess

    def _margin(self, money: Floats) -> Floats:
        """[stage, service, 1]: the most that a site earns from a person. It is the scale of the demand's prices."""
        return np.asarray(np.maximum(self._weight - money[:, None, None] * self._cheapest, LEAST_MARGIN * self._weight))

    def _first_prices(self, money: Floats) -> Prices:
        return Prices(FIRST_DEMAND_PRICE * self._margin(money) * np.ones_like(self._limits.demand), money)

    def _seek_level(self, factor: float) -> None:
        if self.passes > 1:
            is_short = _share_of(self._excess.money, self._limits.money).sum() > 0
            self.prices = self._first_prices(self.prices.money * (factor if is_short else 1 / factor))
        self._value, self._excess = self._pass(self.prices)

    def _scaled(self, excess: Prices) -> Prices:
        """An excess in the units of its price."""
        scale = np.maximum(self.prices.money, self._least_scale)
        demand = excess.demand * self._per_demand * self._margin(self.prices.money)
        return Prices(demand, scale * _share_of(excess.money, self._limits.money).clip(-1, 1))

    def _move_prices(self) -> None:
        way, margin = self._scaled(self._excess), self._margin(self.prices.money)
        demand = self.prices.demand + self._step_size * np.minimum(way.demand, MOST_EXCESS * margin)
        trial = Prices(demand.clip(0, self._weight), np.maximum(0, self.prices.money + self._step_size * way.money))
        floors = (
            self.access.trial(self.offered / self._averaged, self._step_size)
            if self.access and self._averaged
            else None
        )
        value, excess = self._pass(trial, floors=floors)
        if value < self._value:
            if self.access and floors:
                self.access.prices = floors
            if self._dot(_minus(trial, self.prices), excess) > 0:
                self._step_size = min(1.0, self._step_size * GROWTH)
            self.prices, self._value, self._failures = trial, value, 0
        else:
            self._fail()
        self._average(excess)

    def _fail(self) -> None:
        self._failures += 1
        if self._failures == PATIENCE << self._descents:
            self._step_size, self._failures = self._step_size * SHRINKAGE, 0
        if self._step_size < LEAST_SIZE:
            self._descents += 1
            has_gained = self._bound_at_restart - self.bound > SETTLED_WITHIN * self.bound
            self.settled = self._descents >= LEAST_DESCENTS and not has_gained
            self._step_size, self._bound_at_restart = FIRST_SIZE, self.bound

    def _average(self, excess: Prices) -> None:
        """Within its leeway, the new pass gets the weight that makes the average shortest."""
        usual = min(MOST_WEIGHT, max(LEAST_WEIGHT, MEMORY / self.passes))
        apart = _minus(self._excess, excess)
        scaled = self._scaled(apart)
        length = self._dot(scaled, apart)
        shortest = self._dot(scaled, self._excess) / length if length > 0 else usual
        weight = min(usual * LEEWAY, max(usual / LEEWAY, shortest))
        self._excess = Prices(*(old - weight * change for old, change in zip(self._excess, apart, strict=True)))
        offered = self.relaxation.plan[:, :, None] > np.arange(self.offered.shape[2])
        self.offered += weight * (offered - self.offered)
        self._averaged += weight * (1 - self._averaged)

    def _dot(self, first: Prices, second: Prices) -> float:
        by_stage = np.einsum("tsa,tsa->t", first.demand, second.demand) + first.money * second.money
        return float(by_stage @ self.relaxation.stage_weight)


def _minus(first: Prices, second: Prices) -> Prices:
    return Prices(first.demand - second.demand, first.money - second.money)
