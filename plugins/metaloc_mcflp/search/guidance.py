"""What the components for cities share: the relaxation's prices, the scales that follow from them, and a pace."""

import math
from collections.abc import Iterator

import numpy as np

from metaloc import Context, Scored
from metaloc_mcflp.bounds.lagrangian import Lagrangian
from metaloc_mcflp.model.arrays import Bools, Ints, Plan
from metaloc_mcflp.problem import MCFLP

#: The prices get this many passes before anything is built on them, in at most this share of the time.
PASSES, PRICING_SHARE = 400, 0.25
#: The gap per site counts as at least this share of a site's value.
LEAST_GAP = 0.004
#: The key in `context.shared` which says that all sites have been planned from the prices.
PLANNED_WHOLE = "mcflp: planned whole"


class Pace:
    """Yields the progress of a schedule, from 0 up to 1, until its `work` is `done` or its share of the time is over.

    The caller adds to `done`. Time is read from `context.remaining`, so it is CPU time under a `cpu_time` limit.
    """

    def __init__(self, context: Context[MCFLP], work: float, share_of_time: float) -> None:
        self._context, self.work, self.done = context, work, 0.0
        self._remaining_at_start = context.remaining
        self._seconds = share_of_time * self._remaining_at_start

    def __iter__(self) -> Iterator[float]:
        while self.work > 0 and self._seconds > 0 and not self._context.expired():
            progress = self.done / self.work
            if self._seconds < math.inf:
                progress = max(progress, (self._remaining_at_start - self._context.remaining) / self._seconds)
            if progress >= 1:
                return
            yield progress


def cooling(start: float, end: float, progress: float) -> float:
    """The temperature of a geometric schedule, at a `progress` from 0 to 1."""
    return start * math.pow(end / start, progress)


def priced(context: Context[MCFLP], passes: int = PASSES) -> Lagrangian:
    """The search's one Lagrangian. The first component to ask for it has its prices found."""
    lagrangian = context.problem.lagrangian
    if lagrangian.passes == 0:
        pace = Pace(context, passes, PRICING_SHARE)
        for _ in pace:
            lagrangian.improve()
            pace.done = passes if lagrangian.settled else lagrangian.passes
        if not context.expired():
            lagrangian.survey()
    return lagrangian


def followed(plan: Plan, context: Context[MCFLP]) -> Scored:
    """The plan with its score from the tracker, or the best plan so far if time runs out before that is known."""
    tracker = context.problem.tracker
    if context.best is not None and not tracker.follow(plan, context.expired):
        return context.keep(context.best)
    return context.score(plan)


class Guidance:
    """The scales for a search around one plan, which is worth about `value`."""

    def __init__(self, lagrangian: Lagrangian, plan: Plan, value: float) -> None:
        self._bound, self._use = max(0.0, lagrangian.bound), lagrangian.offered[:, :, 0].max(axis=1)
        #: [site]: whether the plan ever has it open.
        self.used: Bools = plan.max(axis=1) > 0
        #: [site]: 0 for a site that is used.
        self.reduced_cost = np.where(self.used, 0.0, lagrangian.relaxation.reduced_cost)
        self._count = max(1.0, self.expected(np.arange(len(plan))))
        self.value = value

    def expected(self, sites: Ints) -> float:
        """About how many of these sites a good plan uses."""
        return max(float(self.used[sites].sum()), float(self._use[sites].sum()))

    @property
    def site_value(self) -> float:
        """The mean value of an open site. Temperatures are shares of it."""
        return (max(0.0, self.value) or self._bound or 1.0) / self._count

    @property
    def gap_per_site(self) -> float:
        """The gap between the bound and the plan, divided by the number of open sites.

        A plan lies below the bound by at least the sum of its sites' reduced costs. So in any better plan, the mean
        reduced cost of a site is at most this.
        """
        return max(LEAST_GAP * self.site_value, (self._bound - self.value) / self._count)
