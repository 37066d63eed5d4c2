"""How many people a plan serves, beside those whom the status quo would serve. People are never weighted here."""

import functools
import weakref

import numpy as np

from metaloc_mcflp.evaluation.evaluator import Assignments
from metaloc_mcflp.evaluation.even.allocation import even_assignments
from metaloc_mcflp.evaluation.valuation import Valuation
from metaloc_mcflp.io.plan import plan_tables
from metaloc_mcflp.io.plan.plan_tables import Rows
from metaloc_mcflp.io.sentences import Wording, listed
from metaloc_mcflp.model.arrays import Floats, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.rules import legalise, overspent

#: A plan's text, its files and each case of a question all ask for the status quo, which takes a second in a city.
_STATUS_QUOS: weakref.WeakKeyDictionary[Valuation, Floats] = weakref.WeakKeyDictionary()


def doing_nothing(instance: Instance) -> Plan:
    """The status quo, with the steps that the sites' rules force."""
    return legalise(instance, instance.status_quo())


def _served_by_future(valuation: Valuation, plan: Plan) -> Floats:
    futures = zip(valuation.instance.each_future, valuation.evaluators, strict=True)
    return np.array([plan_tables.served(each, even_assignments(each, [own], plan)) for each, own in futures])


def _served_by_status_quo(valuation: Valuation) -> Floats:
    if valuation not in _STATUS_QUOS:
        instance, plan = valuation.instance, doing_nothing(valuation.instance)
        served, budgets = _served_by_future(valuation, plan), np.array([each.budget for each in instance.each_future])
        served[overspent(instance.step_costs(plan).sum(axis=0), budgets)] = np.nan
        _STATUS_QUOS[valuation] = served
    return _STATUS_QUOS[valuation]


class PeopleServed:
    """`after` is for the plan and `before` for the status quo. Both are shaped like the demand, and means over futures.

    `before` is NaN in a period whose budget cannot pay for the status quo.
    """

    def __init__(self, valuation: Valuation, plan: Plan, people: Assignments) -> None:
        self.instance, self.wording = valuation.instance, Wording(valuation.instance)
        self._valuation, self._plan = valuation, plan
        self.after = plan_tables.served(self.instance, people)
        #: [future, period, area, service]
        self.before_by_future = _served_by_status_quo(valuation)
        self.before: Floats = np.tensordot(self.instance.probabilities, self.before_by_future, 1)

    @functools.cached_property
    def after_by_future(self) -> Floats:
        """[future, period, area, service]"""
        return _served_by_future(self._valuation, self._plan)

    def rows(self) -> Rows:
        """One for each period and service."""
        labels, demand = self.instance.labels, self.instance.mean_future().demand
        need, after, before = (each.sum(axis=1) for each in (demand, self.after, self.before))
        share = np.divide(after, need, np.full(need.shape, np.nan), where=need > 0)
        figures = {"demand": need, "served": after, "share": share}
        figures |= {"served_by_status_quo": before, "more_than_status_quo": after - before}
        return [
            {"period": labels.periods[period], "service": labels.services[service]}
            | {name: plan_tables.figure(values[period, service]) for name, values in figures.items()}
            for period, service in np.ndindex(need.shape)
        ]

    def rows_by_future(self) -> Rows:
        """One for each future, period and service. There are none without futures."""
        labels, futures = self.instance.labels, zip(self.instance.futures, self.instance.each_future, strict=False)
        return [
            {"future": future.name, "period": labels.periods[period], "service": labels.services[service]}
            | {
                "demand": plan_tables.figure(alone.demand[period, :, service].sum()),
                "served": plan_tables.figure(self.after_by_future[at, period, :, service].sum()),
                "served_by_status_quo": plan_tables.figure(self.before_by_future[at, period, :, service].sum()),
            }
            for at, (future, alone) in enumerate(futures)
            for period, service in np.ndindex(len(labels.periods), len(labels.services))
        ]

    def headline(self) -> str:
        """One sentence on the last period."""
        say, names = self.wording, self.instance.labels.services
        after, before = self.after[-1].sum(axis=0), self.before[-1].sum(axis=0)
        start = f"In {say.period(-1)} the plan serves"
        with_service = [f" with {name}" for name in names] if len(names) > 1 else [""]
        end = ", as a mean over the futures." if self.instance.futures else "."
        if np.isnan(before).any():
            totals = [say.people(count) + service for count, service in zip(after, with_service, strict=True)]
            return f"{start} {listed(totals)}{end}"
        changes = [
            say.people(abs(more), "more" if more > 0 else "fewer") + service
            for more, service in zip(after - before, with_service, strict=True)
            if say.count(more)
        ]
        change = f"{listed(changes)} than" if changes else f"as many {say.units.people} as"
        return f"{start} {change} doing nothing would{end}"
