"""The value of a change to a plan, at the cost of the change's neighbourhood."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from metaloc import Evaluation
from metaloc.compiling import direct
from metaloc_mcflp.evaluation.evaluator import Evaluator
from metaloc_mcflp.evaluation.incremental.state import build_tracked, prepare, set_rows, tracked_value
from metaloc_mcflp.evaluation.valuation import Valuation
from metaloc_mcflp.model.arrays import Ints, Plan

Rows = Mapping[int, Sequence[int] | Ints]


class Tracker:
    """Follows one plan, and repairs its flows only near each change. Its values are exact up to rounding."""

    def __init__(self, evaluator: Evaluator, valuation: Valuation | None = None) -> None:
        """Without a `valuation` it knows neither futures nor standards."""
        self._evaluator = evaluator
        if valuation is None:
            self.tracked = build_tracked(evaluator.network)
        else:
            self.tracked = build_tracked(valuation.network, valuation.floors, valuation.weights)
        plan = self.tracked.plan
        self._set_rows = direct(set_rows, (self.tracked,), plan[0], plan, 0)
        self._value = direct(tracked_value, (self.tracked,))

    @staticmethod
    def prepare() -> None:
        """Compile. Give this as the `prepare` of a component that uses a tracker."""
        prepare()

    @property
    def plan(self) -> Plan:
        """A copy of the plan that is followed."""
        return self.tracked.plan.copy()

    @property
    def value(self) -> Evaluation:
        """The objective and the violation of the plan that is followed."""
        return Evaluation(*self._value())

    def follow(self, plan: Plan, give_up: Callable[[], bool] = lambda: False) -> bool:
        """Go over to this plan. Returns False, with the work half done, if `give_up` says so on the way."""
        plan = self._evaluator.as_plan(plan)
        sites = np.unique(np.flatnonzero(plan != self.tracked.plan) // plan.shape[1])
        arrived = self._set(sites, plan[sites], give_up)
        self.tracked.recount_spending()
        return arrived

    def change(self, rows: Rows) -> None:
        """Give some sites new rows of levels. `rows` maps a site to its level in each period."""
        self._change(*self._checked(rows))

    def _change(self, sites: Ints, levels: Ints) -> None:
        before, budget = self.tracked.spent.copy(), self.tracked.budget.reshape(-1, len(self.tracked.spent))
        self._set(sites, levels)
        if (before > 2 * budget).any():  # taking a huge cost out of a running sum leaves too few digits
            self.tracked.recount_spending()

    def value_with(self, rows: Rows) -> Evaluation:
        """What the plan would be worth if these sites had these rows. The plan stays as it is."""
        sites, levels = self._checked(rows)
        old, spent = self.tracked.plan[sites], self.tracked.spent.copy()
        self._change(sites, levels)
        value = self.value
        self._set(sites, old)
        self.tracked.spent[:] = spent
        return value

    def _checked(self, rows: Rows) -> tuple[Ints, Ints]:
        (count, periods), top = self.tracked.plan.shape, self.tracked.steps.change.shape[2] - 1
        for site, row in rows.items():
            if not 0 <= site < count:
                raise ValueError(f"there is no site {site}: they are numbered from 0 to {count - 1}")
            if len(row) != periods or not all(0 <= level <= top and level == int(level) for level in row):
                raise ValueError(f"site {site} needs {periods} whole levels from 0 to {top}, not {row}")
        return np.array(list(rows), np.int64), np.array(list(rows.values()), np.int64).reshape(-1, periods)

    def _set(self, sites: Ints, rows: Ints, give_up: Callable[[], bool] = lambda: False) -> bool:
        done = 0
        while (done := self._set_rows(sites, rows, done)) < len(sites):
            if give_up():
                return False
        return True
