"""How long an iteration of a compiled method lasts, and how far the run has come within it.

Compiled code returns to Python after each *slice*, whose length follows the clock. A method's course does not depend on
where slices end: its schedule moves on in *epochs*, which are counted in moves. So the same seed and the same limit on
iterations or evaluations give the same result, on any machine, compiled or not.
"""

import math
from time import perf_counter
from typing import Any, NamedTuple

from metaloc.search.context import Context

#: A run that is limited by iterations or evaluations has at least this many epochs.
EPOCHS = 200
#: Where only time limits the run, an iteration ends after this share of the time, or else after LEAST_SECONDS.
SHARE_OF_TIME, LEAST_SECONDS = 0.01, 0.02
ENDLESS = 2**60


class Slice(NamedTuple):
    """The three marks are values of the walk's `work`."""

    #: Of the whole run, from 0 to 1.
    progress: float
    epoch_end: int
    #: From here on, the method begins nothing new.
    goal: int
    #: Here it returns in any case.
    pause: int


class Pace:
    """For one iteration of about `tries` moves, which begins when the walk has done `work`."""

    def __init__(self, context: Context[Any], work: int, tries: float, longest_epoch: float) -> None:
        self._context, self._first = context, work
        self._tries = max(1, math.ceil(min(tries, ENDLESS)))
        whole_run = min(self._tries * max(1, context.most_iterations), context.most_evaluations)
        self._epoch = max(1, math.ceil(min(self._tries, longest_epoch, whole_run / EPOCHS)))
        self.goal = work + self._tries
        self._seconds, self._evaluations = context.remaining, context.evaluations
        self._ends_at = math.inf
        if context.most_iterations == context.most_evaluations == math.inf:
            self._ends_at = perf_counter() + max(LEAST_SECONDS, SHARE_OF_TIME * (context.elapsed + self._seconds))

    def _progress(self, done: int) -> float:
        """After so many of the iteration's moves. As in the loop, the budget that is nearest to its end counts."""
        context = self._context
        shares = [
            context.progress,
            (context.iteration - 1 + done / self._tries) / max(1, context.most_iterations),
            (self._evaluations + done) / context.most_evaluations,
        ]
        if 0 < self._seconds < math.inf:
            shares.append(1 - (1 - context.progress) * context.remaining / self._seconds)
        return min(1.0, max(shares))

    def next_slice(self, work: int, length: float) -> Slice:
        """The slice of up to this length that begins at `work`."""
        context = self._context
        if work > self._first and perf_counter() > self._ends_at:
            self.goal = min(self.goal, work)
        done = min(self._tries, ((work - self._first) // self._epoch + 1) * self._epoch)
        epoch_end = self._first + done
        pause = work + int(min(length, context.most_evaluations - context.evaluations))
        return Slice(self._progress(done), epoch_end, self.goal, min(pause, epoch_end) if work < epoch_end else pause)
