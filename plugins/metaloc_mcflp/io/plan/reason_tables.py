"""The reasons for a plan as tables, in the planner's own names. docs/reasons.md explains each column."""

from typing import Any, NamedTuple

import numpy as np

from metaloc_mcflp.evaluation.valuation import Valuation
from metaloc_mcflp.io.plan import plan_tables
from metaloc_mcflp.io.plan.plan_tables import Rows, figure
from metaloc_mcflp.io.sentences import Wording, listed
from metaloc_mcflp.model.arrays import Bools, Floats, Ints, Plan
from metaloc_mcflp.model.rules import highest_levels
from metaloc_mcflp.reasons.changes import Neighbours
from metaloc_mcflp.reasons.choosing import Choice
from metaloc_mcflp.reasons.outcomes import Outcome, find_outcomes

_DOING = {"open": "opening", "upgrade": "upgrading", "close": "closing"}
#: By whether the site may open at all.
_FORBIDDEN = {False: "The site is ruled out.", True: "The site's rules do not let it open and stay open."}
_NO_OUTCOME = dict.fromkeys(
    ("people_lost", "people_lost_by_period", "people_lost_by_service", "objective_lost", "extra_cost")
) | {"better": False}


class Reasons(NamedTuple):
    """Why a plan is as it is. All of it is JSON data, as plan.json holds it under `reasons`."""

    #: One for each step of the schedule, with what is lost `without` it, its `load` and its best `substitute`.
    steps: Rows
    #: One for each site that never opens, with what choosing it would lose. The one that loses least comes first.
    passed_over: Rows
    #: What a reader must know about the figures.
    notes: list[str]


class _Writer:
    def __init__(self, valuation: Valuation, neighbours: Neighbours, seconds: float) -> None:
        self._instance, self._neighbours, self._plan = neighbours.instance, neighbours, neighbours.plan
        self._valuation, self._labels, self._say = valuation, self._instance.labels, Wording(self._instance)
        self._found = find_outcomes(valuation, neighbours, seconds)
        self._schedule = plan_tables.schedule(self._instance, self._plan)
        self._before = self._instance.before(self._plan)

    def _outcome(self, outcome: Outcome) -> dict[str, Any]:
        by_period = [figure(lost) for lost in outcome.people_lost.sum(axis=1)]
        return {
            "people_lost": by_period[-1],
            "people_lost_by_period": by_period,
            "people_lost_by_service": [figure(lost) for lost in outcome.people_lost[-1]],
            "objective_lost": figure(outcome.objective_lost),
            "extra_cost": figure(outcome.extra_cost.sum()),
            "better": outcome.is_better,
        }

    def _option(self, site: int, row: Ints) -> dict[str, Any]:
        """Its first step, and its level in each period."""
        period = int((row != self._plan[site]).argmax())
        return {
            "period": self._labels.periods[period],
            "site": self._labels.site_ids[site],
            "name": self._labels.site_names[site],
            "action": plan_tables.action(self._plan[site, period], row[period]),
            "level": plan_tables.level_name(self._instance, row[period]),
            "levels": row.tolist(),
        }

    def _later_steps(self, choice: Choice) -> str:
        """Those after its first, such as `upgrade in 2031`."""
        row, first = choice.row, int((choice.row != self._plan[choice.site]).argmax())
        later = [period for period in range(first + 1, len(row)) if row[period] != row[period - 1]]
        return listed([f"{plan_tables.action(row[at - 1], row[at])} in {self._say.period(at)}" for at in later])

    def _overspend(self, overspend: Floats) -> str:
        periods = np.flatnonzero(overspend).tolist()
        return listed([f"by {self._say.money(overspend[period])} in {self._say.period(period)}" for period in periods])

    def _hidden_loss(self, outcome: Outcome, start: str) -> str:
        """For a change that is worse, although it leaves as many served in the last period: who loses most by it."""
        lost = outcome.people_lost
        if not outcome.objective_lost > 0 or self._say.count(lost[-1].sum()) > 0:
            return ""
        period, service = map(int, np.unravel_index((lost * self._instance.service_weight).argmax(), lost.shape))
        if self._say.count(lost[period, service]) <= 0:
            return ""
        what = f"get {self._labels.services[service]}" if self._instance.services > 1 else "be served"
        return f"{start} {self._say.people(lost[period, service], 'fewer')} would {what} in {self._say.period(period)}."

    def _step_note(self, index: int) -> str:
        if (outcome := self._found.without.get(index)) is None:
            return "The site's rules force this step."
        (site, period), texts = self._neighbours.steps[index], []
        row, end = outcome.change[site], self._neighbours.end_of(self._neighbours.steps[index])
        if self._plan[site, period] > 0 and row[end - 1] > self._before[site, period]:
            texts.append("Without it, the site's rules would still force a lower or a later step.")
        elif self._plan[site, end - 1] > self._plan[site, period] > 0:
            texts.append("Its later upgrades would go with it.")
        if outcome.overspend.any():
            texts.append(f"Without it, the budget would be overspent {self._overspend(outcome.overspend)}.")
        if not outcome.meets_standards:
            texts.append("Without it, a standard of access would be missed.")
        if outcome.is_better:
            texts.append("The plan would be better without it.")
        return " ".join(filter(None, [*texts, *self._substitute_notes(index)]))

    def _substitute_notes(self, index: int) -> list[str]:
        if index in self._found.untried:
            return ["No substitute was sought."]
        if index not in self._found.substitutes:
            return ["No other site can take its place."]
        choice, outcome = self._found.substitutes[index]
        later = self._later_steps(choice)
        return [later and f"The substitute would also {later}.", self._hidden_loss(outcome, "With the substitute,")]

    def _load(self, index: int, loads: Floats) -> dict[str, Any]:
        """Of the services that the step brings, in the last period in which the site would lack them without it."""
        step, outcome = self._neighbours.steps[index], self._found.without.get(index)
        levels, end = self._plan[step.site], self._neighbours.end_of(step)
        if levels[step.period] == 0:
            return {"load": None, "capacity": None, "load_period": None, "loads": []}
        lower = np.full(len(levels), self._before[step]) if outcome is None else outcome.change[step.site]
        period = int(np.flatnonzero(levels[:end] > lower[:end])[-1])
        services = slice(lower[period], levels[period])
        load, capacity = loads[period, step.site, services], self._instance.capacity[period, step.site, services]
        return {
            "load": figure(load.sum()),
            "capacity": figure(capacity.sum()),
            "load_period": self._labels.periods[period],
            "loads": [
                {"service": name, "load": figure(used), "capacity": figure(room)}
                for name, used, room in zip(self._labels.services[services], load, capacity, strict=True)
            ],
        }

    def steps(self) -> Rows:
        people, loads, rows = self._valuation.even_allocation(self._plan), np.zeros(self._instance.capacity.shape), []
        np.add.at(loads, (people.period, people.site, people.service), people.amount)
        for index, step in enumerate(self._schedule):
            row = step | {"without": None} | self._load(index, loads) | {"substitute": None}
            if without := self._found.without.get(index):
                row["without"] = self._outcome(without) | {"meets_standards": without.meets_standards}
            if index in self._found.substitutes:
                choice, outcome = self._found.substitutes[index]
                row["substitute"] = self._option(choice.site, choice.row) | self._outcome(outcome)
            rows.append(row | {"note": self._step_note(index)})
        return rows

    def _opening(self, row: Ints) -> str:
        period = int((row > 0).argmax())
        level = f" for {plan_tables.level_name(self._instance, row[period])}" * (self._instance.services > 1)
        return level + f" in {self._say.period(period)}" * (self._instance.periods > 1)

    def _way_in(self, choice: Choice) -> str:
        steps = [self._schedule[index] for index in choice.steps]
        dropped = listed([f"{_DOING[step['action']]} {step['name']}" for step in steps])
        later = self._later_steps(choice)
        place = f"instead of {dropped}" if steps else "on top of the plan"
        return f"Open it{self._opening(choice.row)}, {place}{f', and {later}' if later else ''}."

    def _no_ways_in(self) -> dict[int, str]:
        """For each candidate without a way in: the least by which it would overspend, or that its rules forbid it."""
        may_open = highest_levels(self._instance).max(axis=1) > 0
        forbidden = {site: _FORBIDDEN[bool(may)] for site, may in enumerate(may_open)}
        options = self._neighbours.additions()
        options = options.where(~np.isin(options.site, list(self._found.ways_in)))
        overspend = self._neighbours.overspend(options.extra_cost)
        order = np.argsort(overspend.sum(axis=1), kind="stable")
        within = "the budgets and the standards" if self._instance.standards else "the budgets"
        return forbidden | {
            int(options.site[at]): f"No way was found within {within}. Opening it{self._opening(options.row[at])} "
            f"on top of the plan would overspend the budget {self._overspend(overspend[at])}."
            for at in order[np.unique(options.site[order], return_index=True)[1]]
        }

    def passed_over(self) -> Rows:
        rows, faults = [], self._no_ways_in()
        for site in np.flatnonzero(self._neighbours.is_candidate).tolist():
            row: dict[str, Any] = {"site": self._labels.site_ids[site], "name": self._labels.site_names[site]}
            if site in self._found.ways_in:
                choice, outcome = self._found.ways_in[site]
                dropped = [self._schedule[index]["site"] for index in choice.steps]
                row |= self._option(site, choice.row) | {"instead_of": dropped} | self._outcome(outcome)
                # What an earlier period loses is plain from the figures, but a loss among the services is not.
                hidden = self._hidden_loss(outcome, "Then") if outcome.people_lost[-1].max() > 0 else ""
                rows.append(row | {"note": f"{self._way_in(choice)} {hidden}".strip()})
            else:
                row |= dict.fromkeys(("period", "action", "level", "levels")) | {"instead_of": []} | _NO_OUTCOME
                rows.append(row | {"note": faults[site]})
        return sorted(rows, key=lambda row: (not row["levels"], row["objective_lost"] or 0, row["extra_cost"] or 0))

    def notes(self) -> list[str]:
        instance, people, texts = self._instance, self._say.units.people, []
        if instance.aim == "regret":
            texts.append("The best substitute is the one with the least regret, so it may not lose the fewest.")
        elif instance.periods > 1 or len(set(instance.service_weight)) > 1:
            over = ["over all periods"] * (instance.periods > 1)
            over += ["with the services' weights"] * (len(set(instance.service_weight)) > 1)
            texts.append(f"The best substitute is the one that loses least {listed(over)}.")
        if any((each.people_lost < 0).any() for each in self._found.without.values()):
            texts.append(f"A loss below 0 is a gain: money that a step does not take can serve other {people}.")
        if instance.futures:
            texts.append("The figures are means over the futures.")
        if self._found.untried:
            texts.append(
                f"For lack of time, no other site was tried in the place of the {len(self._found.untried):,} steps "
                "that matter most. So a site that was passed over may have a better way in than the one given."
            )
        if self._found.met_a_tie:
            texts.append(
                "The money runs out among services that cost the same for their weight. These figures give it to the "
                "cheapest of them first, whereas the other tables share it evenly."
            )
        return texts


def find_reasons(valuation: Valuation, plan: Plan, among: Bools | None = None, seconds: float = np.inf) -> Reasons:
    """The plan must fit the budgets and the sites' rules.

    Only the sites that are `among[site]` may come in, and the search for substitutes takes about `seconds` at most.
    """
    writer = _Writer(valuation, Neighbours(valuation.instance, plan, among), seconds)
    return Reasons(writer.steps(), writer.passed_over(), writer.notes())
