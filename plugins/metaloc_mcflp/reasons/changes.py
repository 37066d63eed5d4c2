"""The plans next to a given one: without one of its steps, and with an option in that step's place."""

from typing import NamedTuple

import numpy as np

from metaloc_mcflp.model.arrays import Bools, Floats, Ints, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.rules import legalise_row, overspent, replace_rows

#: New rows, by site.
Change = dict[int, Ints]


class Step(NamedTuple):
    site: int
    period: int


class Options(NamedTuple):
    site: Ints  # [option]
    row: Ints  # [option, period]
    extra_cost: Floats  # [option, period]: against the site's row in the plan

    def where(self, kept: Bools | np.bool_) -> "Options":
        return Options(self.site[kept], self.row[kept], self.extra_cost[kept])


def _joined(parts: list[Options]) -> Options:
    return Options(*map(np.concatenate, zip(*parts, strict=True)))


class Neighbours:
    """Lists the changes to one plan. They obey the sites' own rules, but may miss a budget or a standard.

    Options are only for the sites that are `among[site]`, if that is given.
    """

    def __init__(self, instance: Instance, plan: Plan, among: Bools | None = None) -> None:
        self.instance, self.plan = instance, plan
        self.among = np.ones(instance.sites, bool) if among is None else among
        self._before, self._costs = instance.before(plan), instance.step_costs(plan)
        #: [period]
        self.spent: Floats = self._costs.sum(axis=0)
        #: In the order of the schedule.
        self.steps = [Step(site, period) for period, site in np.argwhere((plan != self._before).T).tolist()]
        #: [site]
        self.is_candidate = ~plan.any(axis=1) & (instance.initial_levels == 0) & self.among
        self._single_steps: dict[tuple[int, bool], Options] = {}

    def _extra_costs(self, sites: Ints, rows: Ints) -> Floats:
        before = np.column_stack([self.instance.initial_levels[sites], rows[:, :-1]])
        costs = self.instance.change[np.arange(self.instance.periods), sites[:, None], before, rows]
        return np.asarray(costs - self._costs[sites])

    def extra_cost(self, change: Change) -> Floats:
        """[period]: what the change adds to the costs of building, closing and running."""
        rows = np.array(list(change.values()), np.int64).reshape(-1, self.instance.periods)
        return np.asarray(self._extra_costs(np.array(list(change), np.int64), rows).sum(axis=0))

    def overspends(self, extra_cost: Floats) -> Bools:
        """Whether each period is then over the budget of some future. The last axis is the periods'."""
        return np.asarray(overspent(self.spent + extra_cost, self.instance.least_budget))

    def overspend(self, extra_cost: Floats) -> Floats:
        """By how much, and 0 where it is not."""
        return np.where(self.overspends(extra_cost), self.spent + extra_cost - self.instance.least_budget, 0.0)

    def changed(self, change: Change) -> Plan:
        return replace_rows(self.plan, change)

    def end_of(self, step: Step) -> int:
        """The period of the site's next closing after the step, or else the number of periods."""
        is_closing = (self.plan[step.site] == 0) & (self._before[step.site] > 0)
        return next((int(at) for at in np.flatnonzero(is_closing) if at > step.period), self.instance.periods)

    def without(self, step: Step) -> Change | None:
        """Up to its next closing, the site stays as it was before the step, as far as its rules allow.

        A site that does not close after all keeps any later step to a higher level. None if the rules force the step.
        """
        site, period = step
        row, span, before = self.plan[site].copy(), slice(period, self.end_of(step)), self._before[site, period]
        row[span] = before if row[period] else np.maximum(before, row[span])
        legalise_row(self.instance.change[:, site], int(self.instance.initial_levels[site]), row)
        return None if row[period] == self.plan[site, period] else {site: row}

    def _options(self, period: int, levels: Ints) -> Options:
        """Each site without a step from this period on goes to these levels, one for each of the remaining periods.

        A site that is higher already stays so, unless the first of the levels closes it.
        """
        now = self._before[:, period]
        is_still = (self.plan[:, period:] == now[:, None]).all(axis=1) & self.among
        sites = np.flatnonzero(is_still & (now < levels[0] if levels[0] else now > 0))
        rows = self.plan[sites]
        rows[:, period:] = np.maximum(levels, now[sites, None]) if levels[0] else 0
        options = Options(sites, rows, self._extra_costs(sites, rows))
        return options.where(np.isfinite(options.extra_cost).all(axis=1))

    def _single_step(self, period: int, closes: bool) -> Options:
        if (period, closes) not in self._single_steps:
            levels = [0] if closes else range(1, self.instance.services + 1)
            parts = [self._options(period, np.full(self.instance.periods - period, level)) for level in levels]
            self._single_steps[period, closes] = _joined(parts)
        return self._single_steps[period, closes]

    def substitutes(self, step: Step) -> Options:
        """Another closing for a closing. Otherwise any opening or upgrade, also with the step's own later steps."""
        levels = self.plan[step.site, step.period :].copy()
        levels[self.end_of(step) - step.period :] = 0
        options = self._single_step(step.period, closes=levels[0] == 0)
        if levels[0] > 0 and (levels != levels[0]).any():
            return _joined([options, self._options(step.period, levels)])
        return options

    def additions(self) -> Options:
        """Each candidate opens, in any period and at any level."""
        options = _joined([self._single_step(period, closes=False) for period in range(self.instance.periods)])
        return options.where(self.is_candidate[options.site])
