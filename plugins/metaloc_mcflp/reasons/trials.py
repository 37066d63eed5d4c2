"""A tracked plan on which a change is made and then taken back exactly."""

import numpy as np

from metaloc.compiling import direct
from metaloc_mcflp.evaluation.incremental.flows import LOG_ENTRY
from metaloc_mcflp.evaluation.incremental.state import Tracked
from metaloc_mcflp.model.arrays import Floats, Ints, Records, records
from metaloc_mcflp.reasons import kernels


class LogOverflowError(Exception):
    """A change was too large to be taken back. The work must start again with a longer log."""


class Trials:
    """Each has an undo log of its own. So two of them on one plan can make one change inside another."""

    def __init__(self, tracked: Tracked, log_length: int) -> None:
        self.tracked = tracked._replace(flows=tracked.flows._replace(log=records(LOG_ENTRY, log_length)))
        row, fixed = tracked.plan[0], (self.tracked,)
        self._make, self._take_back = (direct(each, fixed, 0, row) for each in (kernels.make_change, kernels.take_back))
        self._read_objective = direct(kernels.read_objective, fixed, tracked.spent)
        self._logged = 0

    def check_log(self) -> None:
        if self.tracked.flows.counts.logged > len(self.tracked.flows.log):
            raise LogOverflowError

    def make(self, site: int, row: Ints) -> Records:
        """Returns the log of what this changed in the flows."""
        counts = self.tracked.flows.counts
        self._make(site, np.ascontiguousarray(row, np.int64))
        self.check_log()
        self._logged, counts.logged = counts.logged, 0
        return self.tracked.flows.log[: self._logged]

    def take_back(self, site: int, row: Ints) -> None:
        self.tracked.flows.counts.logged = self._logged
        self._take_back(site, np.ascontiguousarray(row, np.int64))

    def objective(self, extra_cost: Floats) -> float:
        """It leaves each stage's value in `tracked.values`."""
        return self._read_objective(np.ascontiguousarray(extra_cost, float))
