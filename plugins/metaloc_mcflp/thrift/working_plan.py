"""A plan that takes a change only if it is cheaper and nobody loses by it."""

import functools
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from metaloc import Evaluation
from metaloc_mcflp.evaluation.incremental.state import Tracked
from metaloc_mcflp.evaluation.incremental.tracker import Tracker
from metaloc_mcflp.model.arrays import Floats, Ints, Plan
from metaloc_mcflp.model.rules import overspent, replace_rows
from metaloc_mcflp.problem import MCFLP

#: New rows of levels, by site.
Rows = Mapping[int, Ints]
#: Values, or sums of money, that differ by this share of the whole are equal.
ROUNDING_ERROR = 1e-11


class Outlay(NamedTuple):
    """What a change adds to a plan. The first field that is not 0 says whether the plan gets cheaper."""

    money: float
    steps: int
    #: For each step, the number of periods from it to the end.
    earliness: int


NO_OUTLAY = Outlay(0.0, 0, 0)


class _Outcome(NamedTuple):
    is_feasible: bool
    #: [stage]
    values: Floats
    #: What serving people costs over all periods, in the mean over the futures.
    bills: float


def _bills(tracked: Tracked) -> Floats:
    """[stage]: the cost of all loads, or the money that the steps leave if that is less."""
    tree, stages = tracked.flows.loads, np.arange(len(tracked.budget))
    costs, node = np.zeros(len(stages)), tree.tiers.copy()
    while node.any():  # the sum of a Fenwick tree, whose node 0 is empty
        costs += tree.totals["cost"][stages, node]
        node &= node - 1
    return np.asarray(np.minimum(costs, tracked.budget - np.resize(tracked.spent, len(stages))))


class WorkingPlan:
    """`plan` must be feasible, and stays so."""

    def __init__(self, problem: MCFLP, plan: Plan) -> None:
        self.problem, self.instance, self.plan = problem, problem.instance, problem.copy(plan)
        self._periods = np.arange(self.instance.periods)
        self._spent = self.instance.step_costs(plan).sum(axis=0)
        self._least_money = ROUNDING_ERROR * float(self._spent.sum())
        #: A change of one site leaves a period with less value: (site, period, the level before, the level).
        self._losses: set[tuple[int, int, int, int]] = set()

    @functools.cached_property
    def _tracker(self) -> Tracker:
        """It is built late, since a town seldom needs it."""
        Tracker.prepare()
        self.problem.tracker.follow(self.plan)
        return self.problem.tracker

    @functools.cached_property
    def _objective(self) -> float:
        return self.value_with({}).objective

    @functools.cached_property
    def _outcome(self) -> _Outcome:
        return self._outcome_with({})

    def value_with(self, rows: Rows) -> Evaluation:
        """By the quickest evaluation that is exact up to rounding."""
        if self.problem.steers_by_curves:
            return self.problem.estimate(replace_rows(self.plan, rows))
        return self._tracker.value_with(rows)

    def _before(self, site: int, row: Ints) -> Ints:
        return np.concatenate([self.instance.initial_levels[site : site + 1], row[:-1]])

    def _added(self, rows: Rows) -> tuple[Floats, Ints]:
        """By period: the money for steps that these rows add, and the number of steps."""
        money, steps = np.zeros(len(self._periods)), np.zeros(len(self._periods), np.int64)
        for site, new in rows.items():
            for sign, row in ((-1, self.plan[site]), (1, new)):
                before = self._before(site, row)
                money += sign * self.instance.change[self._periods, site, before, row]
                steps += sign * (before != row)
        return money, steps

    def outlay(self, rows: Rows) -> Outlay | None:
        """Without the costs of serving people. None if the steps break a rule or a budget."""
        money, steps = self._added(rows)
        if overspent(self._spent + money, self.instance.least_budget).any():
            return None
        return Outlay(self._rounded(float(money.sum())), int(steps.sum()), int(steps.cumsum().sum()))

    def _rounded(self, money: float) -> float:
        return money if abs(money) > self._least_money else 0.0

    def _outcome_with(self, rows: Rows) -> _Outcome:
        tracker = self._tracker
        tracker.change(rows)
        is_feasible, values, bills = tracker.value.feasible, tracker.tracked.values.copy(), _bills(tracker.tracked)
        tracker.change({site: self.plan[site] for site in rows})
        by_future = bills.reshape(-1, len(self._periods)).sum(axis=1)
        return _Outcome(is_feasible, values, float(by_future @ self.instance.probabilities))

    def _new_steps(self, rows: Rows) -> list[tuple[int, int, int, int]]:
        """For a change of one site. Its step in a period decides that period's value, whatever it does in others."""
        if len(rows) != 1:
            return []
        [(site, row)] = rows.items()
        return [
            (site, *step) for step in zip(range(len(row)), self._before(site, row).tolist(), row.tolist(), strict=True)
        ]

    def _loses_nothing(self, rows: Rows) -> _Outcome | None:
        """The outcome, if the plan stays feasible and no stage loses value."""
        steps = self._new_steps(rows)
        if not self._losses.isdisjoint(steps):
            return None
        if self.problem.steers_by_curves:
            least = self._objective * (1 - ROUNDING_ERROR)
            if not ((value := self.value_with(rows)).feasible and value.objective >= least):
                return None
        now, then = self._outcome, self._outcome_with(rows)
        loses = then.values < now.values - ROUNDING_ERROR * now.values.sum()
        by_period = loses.reshape(-1, len(self._periods)).any(axis=0)
        self._losses.update(step for step in steps if by_period[step[1]])
        return then if then.is_feasible and not loses.any() else None

    def take(self, rows: Rows, *, may_gain: bool = False, or_equal: bool = False) -> bool:
        """Make the change if it saves something and no stage loses by it. Returns whether it was made.

        Args:
            rows: The change.
            may_gain: Also if the plan is then worth more, as it can be when the freed money serves more people.
            or_equal: Also if it saves nothing, but costs no more.
        """

        def is_saving(outlay: Outlay) -> bool:
            return outlay < NO_OUTLAY or (or_equal and outlay == NO_OUTLAY)

        outlay = self.outlay(rows)
        if outlay is None or not is_saving(outlay) or (then := self._loses_nothing(rows)) is None:
            return False
        now = self._outcome
        if self._is_gain(then):
            is_taken = may_gain
        else:  # a site may pay for itself by serving people more cheaply
            bills = then.bills - now.bills
            total = outlay.money + bills
            is_rounding = abs(total) <= self._least_money + ROUNDING_ERROR * now.bills
            is_taken = is_saving(outlay._replace(money=0.0 if is_rounding else total))
        if is_taken:
            self.change(rows)
            # Losses that are each too small to count must not add up.
            self._outcome = then._replace(values=np.maximum(then.values, now.values))
        return is_taken

    def _is_gain(self, then: _Outcome) -> bool:
        """Under `aim: regret` a future may gain while the objective stays, and that is still a tie."""
        now, after = (
            self.problem.valuation.of_values(each.values.reshape(-1, len(self._periods)).sum(axis=1))
            for each in (self._outcome, then)
        )
        return after > now * (1 + 10 * ROUNDING_ERROR)

    def change(self, rows: Rows) -> None:
        """Make a change without any test."""
        self._spent = np.maximum(0, self._spent + self._added(rows)[0])
        for site, row in rows.items():
            self.plan[site] = row
        if "_tracker" in vars(self):
            self._tracker.change(rows)
        self._losses.clear()
        for outdated in ("_objective", "_outcome"):
            vars(self).pop(outdated, None)
