"""Part of an instance's periods as an instance of its own, and planning by such parts."""

from collections.abc import Sequence

import numpy as np

from metaloc_mcflp import edit
from metaloc_mcflp.model.arrays import Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.planning.answer import Case
from metaloc_mcflp.planning.searching import Options, search_for, settle
from metaloc_mcflp.problem import MCFLP

_BY_PERIOD = (
    "demand",
    "capacity",
    "budget",
    "opening_cost",
    "upgrade_cost",
    "service_cost",
    "running_cost",
    "closing_cost",
)


def window(instance: Instance, plan: Plan, first: int, end: int) -> Instance:
    """Periods first..end-1, starting from the network that the plan has built by then."""
    span, highest = slice(first, end), instance.max_level
    fields = {key: getattr(instance, key)[span] for key in _BY_PERIOD if getattr(instance, key) is not None}
    if highest is not None and instance.closing_cost is None:  # a later ceiling binds now, since no site steps down
        highest = np.minimum.accumulate(highest[:, ::-1], axis=1)[:, ::-1]
    standards = [each._replace(first=max(0, each.first - first)) for each in instance.standards if each.first < end]
    futures = [
        future._replace(demand=alone.demand[span], budget=alone.budget[span], best=None)
        for future, alone in zip(instance.futures, instance.each_future, strict=False)
    ]
    return instance.with_changes(
        **fields,
        initial_levels=instance.before(plan)[:, first],
        min_level=None if instance.min_level is None else instance.min_level[:, span],
        max_level=None if highest is None else highest[:, span],
        names=instance.labels._replace(periods=instance.labels.periods[span]),
        standards=tuple(standards),
        futures=tuple(futures),
    )


class RollingHorizon:
    """A planner who plans `width` periods, carries out the first, and plans again. `name` is that of the row."""

    def __init__(self, name: str, problem: MCFLP, width: int, options: Options) -> None:
        self._name, self._problem, self._width, self._options = name, problem, width, options
        #: By the window's first period and the network that it starts from.
        self._searched: dict[tuple[int, bytes], Case] = {}

    def _plan_window(self, plan: Plan, first: int, known: Sequence[Case]) -> Case:
        """A known plan must be strictly better, since in a tie it would lend the planner its foresight."""
        instance, end = self._problem.instance, first + self._width
        key = (first, instance.before(plan)[:, first].tobytes())
        if key not in self._searched:
            self._searched[key] = search_for(self._name, MCFLP(window(instance, plan, first, end)), self._options)
        case = self._searched[key]
        parts = [
            Case(each.name, case.problem, edit.legalise(case.problem, each.plan[:, first:end].copy()))
            for each in (*known, Case(self._name, self._problem, plan))
            if each.plan is not None
        ]
        return settle([case], case.problem, self._options, parts)[0]

    def roll(self, known: Sequence[Case]) -> Case:
        """The plan that is carried out. Each window's search is set against that part of the `known` plans."""
        instance, note = self._problem.instance, ""
        plan = instance.status_quo()
        for first in range(instance.periods - self._width + 1):  # the last window already sees the end
            seen = self._plan_window(plan, first, known)
            if seen.plan is None:
                fault = f"It is stuck in period {instance.labels.periods[first]}. {seen.fault}"
                return Case(self._name, self._problem, None, fault)
            plan[:, first : first + self._width], plan[:, first + self._width :] = seen.plan, seen.plan[:, -1:]
            if seen.note:
                note = f"A search for '{self._name}' fell short of a known plan, which stands in. Give it more time."
        return Case(self._name, self._problem, plan, note=note)
