"""How much worse a run is than the default's, by the study's measure."""

import math
from typing import Any

from metaloc import sign_of
from metaloc.experiments import FAILED, course_of, primal_integral
from metaloc_tuning.study.config import FAILURE, Measure

Record = dict[str, Any]

NO_DEFAULT = "Every run of the search to be tuned failed. --retry-failed repeats them."
#: A run that misses its target counts as this many times its time limit, as in the score PAR2.
MISS_FACTOR = 2
#: A target counts as reached within this share of it.
ROUNDING = 1e-9
SHORTEST_TIME = 1e-6
#: A run is cut short once it has taken this many times as long as the best settings do on its instance,
CAP_FACTOR = 3
#: but not before these seconds, since shorter times are mostly noise.
SHORTEST_CAP = 0.05


def _cost(record: Record) -> float | None:
    is_usable = record["feasible"] and record["status"] not in FAILED
    return sign_of(record["sense"]) * record["objective"] if is_usable else None


def seconds_to_target(record: Record) -> float:
    """On the clock of the run's time limit. A run that misses its target counts as twice the time that it was given.

    Its distance from the target adds up to that time again, so that among such runs the nearer one is the better.
    """
    stop = record["config"]["stop"]
    target, limit = stop["target"]["objective"], stop["cpu_time" if "cpu_time" in stop else "time"]["seconds"]
    own_clock = (record["cpu_seconds"] if "cpu_time" in stop else None) or record["seconds"]
    cost, wanted = _cost(record), sign_of(record["sense"]) * target
    miss = math.inf if cost is None else (cost - wanted) / (abs(wanted) or 1.0)
    if miss <= ROUNDING:
        course = course_of(record)
        reached = (at for at, value in course if sign_of(record["sense"]) * value <= wanted)
        seconds = own_clock if "cpu_time" in stop else next(reached, course[-1][0])
        return float(min(max(seconds, SHORTEST_TIME), MISS_FACTOR * limit))
    given = min(own_clock, limit) if record["status"] == "capped" else limit
    return float(given * (MISS_FACTOR + 1 - 1 / (1 + miss)))


class Yardstick:
    """The cost of runs on one instance, for ranking them. Less is better, and a run without a result costs infinity."""

    def __init__(self, measure: Measure, reference: float | None) -> None:
        self._measure, self._best, self._horizon = measure, reference, 0.0

    def cost(self, record: Record, time_limit: float | None) -> float:
        """The first run stands in for a reference or a time limit that is missing."""
        if record["status"] in FAILED:
            return math.inf
        if self._measure == "time_to_target":
            return seconds_to_target(record)
        if (cost := _cost(record)) is None or self._measure == "objective":
            return math.inf if cost is None else cost
        self._best = record["objective"] if self._best is None else self._best
        self._horizon = self._horizon or time_limit or record["seconds"]
        return primal_integral(course_of(record), self._best, record["sense"], self._horizon)


class Baseline:
    """The default's runs on one instance, without those that failed."""

    def __init__(self, records: list[Record], measure: Measure, reference: float | None, seconds: float | None) -> None:
        """Without a `reference` the default's best value stands in, and without `seconds` its longest run."""
        self.by_seed, self._measure = {record["seed"]: record for record in records}, measure
        self._sense = records[0]["sense"]
        found = [record["objective"] for record in records if record["feasible"]]
        best = min(found, key=lambda value: sign_of(self._sense) * value, default=None)
        self._best = best if reference is None else reference
        self._horizon = seconds or max(record["seconds"] for record in records)
        #: Where the default finds nothing feasible: the first cost that a trial found, which ranks the others.
        self.anchor: float | None = None

    @property
    def needs_anchor(self) -> bool:
        """Whether some run of the default gives no value to measure the trials against."""
        is_by_objective = self._measure == "objective" or (self._measure == "primal_integral" and self._best is None)
        return is_by_objective and any(_cost(record) is None for record in self.by_seed.values())

    def _against_nothing(self, cost: float) -> float:
        """From −200 to 0, so that any feasible run beats the default's, and a cheaper one beats a dearer one."""
        if self.anchor is None:
            self.anchor = cost
        excess = (cost - self.anchor) / (abs(self.anchor) or 1.0)
        return FAILURE * (excess / (1 + abs(excess)) - 1)

    def worse_by(self, record: Record) -> float:
        """In percent: of the default's objective or time, or of the best value on average over the time."""
        default = self.by_seed[record["seed"]]
        if self._measure == "time_to_target":
            return 100 * (seconds_to_target(record) / seconds_to_target(default) - 1)
        if self._measure == "primal_integral" and self._best is not None:
            own, defaults = (
                primal_integral(course_of(each), self._best, self._sense, self._horizon) for each in (record, default)
            )
            return 100 * (own - defaults) / self._horizon
        cost, default_cost = _cost(record), _cost(default)
        if cost is None:
            return 0.0 if default_cost is None else FAILURE
        if default_cost is None:
            return self._against_nothing(cost)
        return 100 * (cost - default_cost) / (abs(default_cost) or abs(cost) or 1.0)
