"""Room for a candidate that fits no budget, even in the place of one step: several steps are dropped for it.

The steps of the period in which it opens go in the order of what each loses alone for the money that it frees, until
the budgets hold. This is the greedy rule for a knapsack, so other steps might lose less.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from metaloc_mcflp.model.arrays import Bools, Ints
from metaloc_mcflp.reasons.changes import Neighbours, Options


def _rounded(value: float) -> float:
    """So that a tie is broken by the order of the steps, and not by rounding errors."""
    return float(f"{value:.9g}")


def _rooms(
    neighbours: Neighbours, losses: Mapping[int, float], period: int, options: Options
) -> Iterator[tuple[float, tuple[int, ...], Options]]:
    """For ever more steps: the sum of their losses, the steps, and the options that fit only then."""
    saved = {
        step: -neighbours.extra_cost(neighbours.without(neighbours.steps[step]) or {})
        for step in losses
        if neighbours.steps[step].period == period
    }
    ratios = {step: _rounded(losses[step] / saved[step][period]) for step in saved if saved[step][period] > 0}
    order = sorted(ratios, key=ratios.__getitem__)
    lost, freed = 0.0, np.zeros(len(neighbours.spent))
    for count, step in enumerate(order, 1):
        if not len(options.site):
            return
        lost, freed = lost + losses[step], freed + saved[step]
        fits = ~neighbours.overspends(options.extra_cost - freed).any(axis=1)
        yield lost, tuple(order[:count]), options.where(fits)
        options = options.where(~fits)


def making_room(
    neighbours: Neighbours, losses: Mapping[int, float], is_left: Bools
) -> dict[int, tuple[tuple[int, ...], Ints]]:
    """For the sites that are `is_left[site]`: the steps to drop and the site's row, where that makes room.

    `losses` has the steps that may be dropped, by their indices, with the objective that each loses alone. Of a site's
    options, it takes the one whose steps lose least in sum, and then the one with the most service.
    """
    options = neighbours.additions()
    options = options.where(is_left[options.site] & neighbours.overspends(options.extra_cost).any(axis=1))
    first = (options.row > 0).argmax(axis=1)
    least: dict[int, tuple[float, int]] = {}
    found = {}
    for period in np.unique(first).tolist():
        for lost, steps, fitting in _rooms(neighbours, losses, period, options.where(first == period)):
            for site, row in zip(fitting.site.tolist(), fitting.row, strict=True):
                if (key := (_rounded(lost), -int(row.sum()))) < least.get(site, (np.inf, 0)):
                    least[site], found[site] = key, (steps, row)
    return found
