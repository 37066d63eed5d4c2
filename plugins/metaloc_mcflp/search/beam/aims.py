"""Standards and futures for the beam, which by itself plans for one forecast.

It looks ahead with a bonus for access, and each period's states are then valued again as they really are.
"""

from typing import Any

import numpy as np

from metaloc import Context
from metaloc_mcflp.evaluation.cached import value_alternatives
from metaloc_mcflp.evaluation.evaluator import Evaluator
from metaloc_mcflp.model.access import NO_GROUP, Floors
from metaloc_mcflp.model.arrays import Floats, Levels, Plan
from metaloc_mcflp.model.rules import overspent
from metaloc_mcflp.problem import MCFLP
from metaloc_mcflp.search.beam.pricing import Outlook
from metaloc_mcflp.search.beam.states import Beam
from metaloc_mcflp.search.guidance import priced

_KEY = "mcflp: the floors as matrices"
#: The bonus from the bound's prices is multiplied by a random factor of up to this either way.
BONUS_SPREAD = 3.0
#: Those prices are 0 for a floor that only whole sites find hard. So this share of the beams get a measured bonus,
#: whose mean lies between these two shares of the mean gain.
MEASURED, LEAST_BONUS, MOST_BONUS = 0.5, 0.03, 1.5
#: Up to this many cells, a dense matrix is quicker to multiply than a sparse one.
FEW_CELLS = 20_000
#: The bonus needs only rough prices.
PASSES = 120
#: Missing a floor wholly costs this many times all the demand.
FLOOR_PENALTY = 100.0


def draw_forecast(context: Context[MCFLP]) -> Evaluator:
    """What one beam plans for: the mean demand with the least budgets, or one of the futures as it is."""
    valuation = context.problem.valuation
    if not valuation.instance.futures:
        return valuation.evaluator
    forecasts = [valuation.evaluator, *valuation.evaluators]
    return forecasts[context.rng.integers(len(forecasts))]


def _quickest(matrix: Any) -> Any:
    return matrix.toarray() if matrix.shape[0] * matrix.shape[1] <= FEW_CELLS else matrix


def _floor_matrix(floors: Floors, period: int, service: int) -> Any:
    """From each area's access to the share of each floor that is met: floors × areas."""
    from scipy.sparse import csr_array

    wanted, (grouping, area) = floors.wanted[:, period, service], np.nonzero(floors.group != NO_GROUP)
    group = floors.group[grouping, area]
    future, member = np.nonzero(wanted[:, group] > 0)
    at = (future, group[member])
    shares = floors.demand[future, period, service, area[member]] / wanted[at]
    row = np.ravel_multi_index(at, wanted.shape)
    matrix = csr_array((shares, (row, area[member])), (wanted.size, floors.group.shape[1]))
    return _quickest(matrix[np.flatnonzero(wanted)])


def _matrices(context: Context[MCFLP]) -> tuple[Any, dict[tuple[int, int], Any]]:
    """The attractiveness, and by period and service the matrix of the floors that there are."""
    if _KEY not in context.shared:
        floors = context.problem.valuation.floors
        layers = np.argwhere(floors.wanted.sum(axis=(0, 3)) > 0).tolist()
        matrices = {(period, service): _floor_matrix(floors, period, service) for period, service in layers}
        context.shared[_KEY] = _quickest(floors.reach.sparse()), matrices
    return context.shared[_KEY]  # type: ignore[no-any-return]


def _bonus_from_bound(context: Context[MCFLP], outlook: Outlook) -> Floats:
    """[period, free site, service], at the bound's prices. A floor whose price is 0 gives no bonus."""
    relaxation = priced(context, PASSES).relaxation
    per_person = relaxation.stage_weight.sum() / len(outlook.price) or 1.0
    bonus = relaxation.bonus[outlook.free].transpose(1, 0, 2) / per_person
    return np.asarray(bonus * BONUS_SPREAD ** context.rng.uniform(-1, 1))


def _measured_bonus(context: Context[MCFLP], plan: Plan, outlook: Outlook) -> Floats:
    """The same from what each site adds to the floors beside the `plan`, at random prices that favour tight floors."""
    (reach, matrices), rng, bonus = _matrices(context), context.rng, np.zeros(outlook.gain.shape)
    shares = reach[:, outlook.free]
    shares = shares if isinstance(shares, np.ndarray) else shares.toarray()
    for (period, service), matrix in matrices.items():
        is_open = plan[:, period] > service
        attraction = reach @ is_open.astype(float)
        without = attraction[:, None] - shares * is_open[outlook.free]
        added = matrix @ (np.minimum(1, without + shares) - np.minimum(1, without))
        slack, most = matrix @ np.minimum(1, attraction) - 1, added.max(axis=1).clip(min=1e-9)
        price = rng.exponential(size=len(slack)) * np.exp(-slack.clip(min=0) / most) / most
        bonus[period, :, service] = price @ added
    worth = np.abs(outlook.gain).sum(axis=(0, 2)).mean() / (bonus.sum(axis=(0, 2)).mean() or 1.0)
    return np.asarray(bonus * worth * LEAST_BONUS * (MOST_BONUS / LEAST_BONUS) ** rng.random())


def add_bonus(context: Context[MCFLP], plan: Plan, outlook: Outlook) -> None:
    """Add a bonus for access to the `outlook.gain` that was measured beside this `plan`."""
    if not context.problem.instance.standards:
        return
    is_measured = context.rng.random() < MEASURED
    bonus = _measured_bonus(context, plan, outlook) if is_measured else _bonus_from_bound(context, outlook)
    paying = np.maximum(outlook.gain, outlook.price[:, None, None] * outlook.outlay)
    outlook.gain[:] = np.where(bonus > 0, paying + bonus, outlook.gain)


class Revaluation:
    """Values the states of one beam in every future, and charges them for the floors that they miss."""

    def __init__(self, context: Context[MCFLP], plan: Plan, outlook: Outlook) -> None:
        self._context, self._plan, self._outlook = context, plan, outlook
        self._valuation, instance = context.problem.valuation, context.problem.instance
        floors, weights = self._valuation.floors, self._valuation.weights
        self._reach, self._matrices = _matrices(context)
        self._reach_of_free: Any = self._reach[:, outlook.free] if self._matrices else None
        self._penalty = FLOOR_PENALTY * (float(floors.demand.sum(axis=(0, 1, 3)) @ instance.service_weight) or 1.0)
        mix = weights.of_future * (self._draw_mix() if weights.is_regret else 1.0)
        self._mix = mix / (mix.sum() or 1.0)
        #: For each state of the latest period: its value in each future, and how much of the floors it has missed.
        self._values, self._missed = np.zeros((1, len(mix))), np.zeros(1)

    def _draw_mix(self) -> Floats:
        """The least regret lies at some mix of the futures, so each beam tries another. Those worst off count most."""
        values = [each.cached(self._plan).objective for each in self._valuation.evaluators]
        ranks = np.argsort(np.argsort(self._valuation.weights.of_future * values))
        return np.asarray(self._context.rng.exponential(size=len(values)) * self._context.rng.random() ** ranks)

    def _served(self, levels: Levels, spent: Floats, period: int) -> Floats:
        """[state, future]: what the states of `levels[state, free site]` serve, after spending `spent[state]`."""
        free, served = self._outlook.free, np.zeros((len(self._mix), len(levels)))
        for evaluator, row in zip(self._valuation.evaluators, served, strict=True):
            done = 0
            while done < len(row) and not self._context.expired():
                done = value_alternatives(evaluator.curves, self._plan, period, free, levels, spent, done, row)
        return served.T

    def _misses(self, levels: Levels, period: int) -> Floats:
        """For each state of `levels[state, free site]`, the sum of the shares by which it misses the floors."""
        missed, others = np.zeros(len(levels)), self._plan[:, period].copy()
        others[self._outlook.free] = 0
        for service in (service for at, service in self._matrices if at == period):
            attraction = (self._reach @ (others > service))[:, None] + self._reach_of_free @ (service < levels.T)
            missed += np.maximum(0, 1 - self._matrices[period, service] @ np.minimum(1, attraction)).sum(axis=0)
        return missed

    def revise(self, beam: Beam, period: int) -> None:
        """Overwrite the values of the states that have just finished this period."""
        row, size = period + 1, beam.size[period + 1]
        parents, levels = beam.parent[row, :size], beam.levels[row, :size]
        steps = self._outlook.change[period, np.arange(levels.shape[1]), beam.levels[period, parents], levels]
        spent = self._outlook.fixed[period] + steps.sum(axis=1)
        self._values = self._values[parents] + self._served(levels, spent, period)
        # A beam that plans for a rich future may spend more than a poor one has. That counts as a floor wholly missed.
        is_overspent = overspent(spent, self._valuation.instance.least_budget[period])
        self._missed = self._missed[parents] + self._misses(levels, period) + is_overspent
        beam.value[row, :size] = self._values @ self._mix - self._penalty * self._missed

    def best_state(self) -> int:
        """After the last period: of the states that miss the floors least, the one with the best objective."""
        weights = self._valuation.weights
        weighted = (self._values * weights.of_future)[:, weights.of_future > 0]
        objectives = weighted.min(axis=1, initial=np.inf) if weights.is_regret else weighted.sum(axis=1)
        return int(np.lexsort((-objectives, self._missed))[0])
