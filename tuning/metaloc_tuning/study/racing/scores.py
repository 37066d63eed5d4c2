"""The trials' scores against the default. They are for the reader and for Optuna's store, and decide nothing."""

import collections
import statistics

from metaloc.experiments import FAILED
from metaloc_tuning.study.config import FAILURE, Measure
from metaloc_tuning.study.racing.history import Run
from metaloc_tuning.study.scoring import Baseline, Record


class Scores:
    """On each block, the default's run must be noted first."""

    def __init__(self, measure: Measure) -> None:
        self._measure = measure
        self._baselines: dict[int, Baseline] = {}
        #: By trial: the percent by which each of its runs was worse than the default's.
        self._scores: dict[int, list[float]] = collections.defaultdict(list)
        #: By trial: its score if it runs only where the default has failed.
        self._fallbacks: dict[int, float] = {}

    @property
    def has_baseline(self) -> bool:
        return bool(self._baselines)

    def note(self, run: Run, record: Record, reference: float | None, time_limit: float | None) -> None:
        has_failed = record["status"] in FAILED
        if not run.trial:
            if not has_failed:
                self._baselines[run.block] = Baseline([record], self._measure, reference, time_limit)
        elif run.block in self._baselines:
            self._scores[run.trial].append(self._baselines[run.block].worse_by(record))
        else:
            self._fallbacks.setdefault(run.trial, FAILURE if has_failed or not record["feasible"] else -FAILURE)

    def of(self, trial: int) -> float:
        own = self._scores[trial]
        return statistics.fmean(own) if own else self._fallbacks.get(trial, 0.0)
