"""How long an iteration of a compiled method lasts, and how far the run has come within it.

Compiled code returns to Python after each *slice*, whose length follows the clock. A method's course does not depend on
where slices end: its schedule moves on in *stages*, which are counted in moves. So the same seed and the same limit on
iterations or evaluations give the same result, on any machine, compiled or not.
"""

import math
from time import perf_counter
from typing import Any, NamedTuple

from metaloc.search.context import Context

#: An iteration has this many stages.
STAGES = 8
#: Where only time limits the run, an iteration ends after this share of the time, or else after LEAST_SECONDS.
SHARE_OF_TIME, LEAST_SECONDS = 0.01, 0.02
ENDLESS = 2**60


class Slice(NamedTuple):
    """The three marks are values of the walk's `work`."""

    #: Of the whole run, from 0 to 1.
    progress: float
    stage_end: int
    #: From here on, the method begins nothing new.
    goal: int
    #: Here it returns in any case.
    pause: int


class Pace:
    """For one iteration, which begins when the walk has done `work`."""

    def __init__(self, context: Context[Any], work: int, tries: float) -> None:
        self._context, self._first = context, work
        # Where few evaluations are left, the stages are as much shorter.
        self._stage = max(1, math.ceil(min(tries, ENDLESS, context.most_evaluations - context.evaluations) / STAGES))
        self.goal = work + STAGES * self._stage
        self._seconds, self._evaluations = context.remaining, context.evaluations
        self._ends_at = math.inf
        if context.most_iterations == context.most_evaluations == math.inf:
            self._ends_at = perf_counter() + max(LEAST_SECONDS, SHARE_OF_TIME * (context.elapsed + self._seconds))

    def _progress(self, stages: int) -> float:
        """At the end of so many stages. As in the loop, the budget that is nearest to its end counts."""
        context = self._context
        shares = [
            context.progress,
            (context.iteration - 1 + stages / STAGES) / max(1, context.most_iterations),
            (self._evaluations + stages * self._stage) / context.most_evaluations,
        ]
        if 0 < self._seconds < math.inf:
            shares.append(1 - (1 - context.progress) * context.remaining / self._seconds)
        return min(1.0, max(shares))

    def next_slice(self, work: int, length: float) -> Slice:
        """The slice of up to this length that begins at `work`."""
        context = self._context
        if work > self._first and perf_counter() > self._ends_at:
            self.goal = min(self.goal, work)
        stages = min(STAGES, (work - self._first) // self._stage + 1)
        stage_end = self._first + stages * self._stage
        pause = work + int(min(length, context.most_evaluations - context.evaluations))
        return Slice(self._progress(stages), stage_end, self.goal, min(pause, stage_end) if work < stage_end else pause)
