"""A budget of runs or of time, as the number of runs that it still allows."""

import collections
import math
import statistics
import time

from metaloc_tuning.study.config import LEAST_RUNS, StudyKeys

#: The pace is measured over this many of the latest runs, or four for each worker if that is more.
RECENT = 32
#: A run is taken to cost at least these seconds beside its own.
OVERHEAD = 0.01
#: A finished study goes on only if this share of its new time budget is left.
LEAST_TIME_LEFT = 0.1


class Budget:
    """Once a study has finished, a raised budget is shared out like a new one."""

    def __init__(self, keys: StudyKeys, slots: int, time_limit: float | None) -> None:
        self._keys, self._slots = keys, slots
        self._began = time.monotonic()
        #: What was spent until the study last finished.
        self._former_runs, self._former_seconds = 0, 0.0
        #: The runs that were planned since then, and those that have not ended yet.
        self.planned, self.pending = 0, 0
        #: For each of the latest runs: when it ended, and how long it took.
        self._recent: collections.deque[tuple[float, float]] = collections.deque(maxlen=max(RECENT, 4 * slots))
        self._time_limit = time_limit

    @property
    def is_first(self) -> bool:
        return not self._former_runs

    @property
    def spent(self) -> int:
        """The runs that were ever planned."""
        return self._former_runs + self.planned

    @property
    def seconds(self) -> float:
        """How long the study has run, with the time before it was resumed."""
        return time.monotonic() - self._began

    @seconds.setter
    def seconds(self, value: float) -> None:
        self._began = time.monotonic() - value

    def finish(self, last_runs: int) -> None:
        self._former_runs, self._former_seconds = self.spent + last_runs, self.seconds
        self.planned = 0

    @property
    def allows_more(self) -> bool:
        """After `finish`: whether enough is left to go on."""
        runs, seconds = self._keys.runs, self._keys.time
        has_runs = runs is None or runs - self._former_runs >= LEAST_RUNS
        return has_runs and (seconds is None or seconds - self._former_seconds >= LEAST_TIME_LEFT * seconds)

    def note(self, seconds: float) -> None:
        self.pending -= 1
        self._recent.append((time.monotonic(), seconds))

    def forget_pace(self) -> None:
        """Forget when the latest runs ended. Stored runs return at once, which says nothing about the pace."""
        self._recent = collections.deque(((math.nan, each) for _, each in self._recent), self._recent.maxlen)

    @property
    def mean_seconds(self) -> float | None:
        """The mean length of a run, or None if it cannot be estimated yet."""
        return statistics.fmean(each for _, each in self._recent) if self._recent else self._time_limit

    @property
    def pace(self) -> float:
        """The study's seconds for each run."""
        ends = [end for end, _ in self._recent if not math.isnan(end)]
        measured = (ends[-1] - ends[0]) / (len(ends) - 1) if len(ends) > 2 * self._slots else 0.0
        return max(measured, ((self.mean_seconds or 0.0) + OVERHEAD) / self._slots)

    def runs_until(self, share: float, slowness: float = 1.0) -> int:
        """How many more runs can be planned until this share of the budget is used. It may be negative.

        `slowness` is the factor by which they take longer than the latest runs.
        """
        allowed = []
        if self._keys.runs is not None:
            allowed.append(round(share * (self._keys.runs - self._former_runs)) - self.planned)
        if self._keys.time is not None:
            end = self._former_seconds + share * (self._keys.time - self._former_seconds)
            allowed.append(math.floor((end - self.seconds) / (self.pace * slowness)) - self.pending)
        return min(allowed)
