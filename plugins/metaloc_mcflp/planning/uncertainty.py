"""Plans tried against the futures."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from metaloc import InputError, percent_at_most, some_of
from metaloc_mcflp.io.plan import plan_tables
from metaloc_mcflp.io.plan.plan_tables import Rows
from metaloc_mcflp.model.arrays import Floats, Ints
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.planning.answer import Answer, Case
from metaloc_mcflp.planning.searching import (
    TIE,
    GivenPlan,
    Options,
    best_known,
    given_cases,
    need,
    search_again,
    search_for,
    with_bests,
)
from metaloc_mcflp.planning.wording import conclude
from metaloc_mcflp.problem import MCFLP
from metaloc_mcflp.regret import Bests

VALUES, REGRETS, FIRST_STEPS = "Objective by future", "Regret by future", "First steps"
FOR_ALL, FOR_MEAN = "for all futures", "for the mean demand"
AGREED = "all agree on"


def _on_mean_demand(instance: Instance) -> Instance:
    """The futures' budgets stay, since a plan that does not fit one of them could not be tried there."""
    futures = [each._replace(demand=None, best=None) for each in instance.futures]
    futures = futures if any(each.budget is not None for each in futures) else []
    return instance.with_changes(demand=instance.mean_future().demand, futures=tuple(futures), aim="expected")


def _cells(names: list[str], row: Floats) -> dict[str, float | None]:
    return {name: None if np.isnan(value) else float(value) for name, value in zip(names, row, strict=True)}


class _Trial:
    """Plans by futures. The first plan is that for all futures, and the second that for their mean demand."""

    def __init__(self, whole: MCFLP, cases: list[Case]) -> None:
        self._instance, self._cases = whole.instance, cases
        self._values = np.full((len(cases), len(whole.instance.futures)), np.nan)
        bests = np.array(whole.bests)
        for row, plan in ((row, case.plan) for row, case in zip(self._values, cases, strict=True)):
            if plan is not None:
                values = [each.exact(plan) for each in whole.valuation.evaluators]
                row[:] = [value.objective if value.feasible else np.nan for value in values]
        self._regrets = (100 * (bests - self._values) / np.where(bests > 0, bests, 1)).round(
            7
        ) + 0.0  # without rounding noise
        self._means, self._worst = self._values @ whole.instance.probabilities, self._regrets.max(axis=1)

    def tables(self) -> dict[str, Rows]:
        names = [f"in '{future.name}'" for future in self._instance.futures]
        return {
            VALUES: self._table([*names, "mean"], self._values, self._means),
            REGRETS: self._table([f"{each} %" for each in (*names, "largest")], self._regrets, self._worst),
        }

    def _table(self, headings: list[str], by_future: Floats, overall: Floats) -> Rows:
        rows: Rows = []
        for case, row in zip(self._cases, np.column_stack([by_future, overall]), strict=True):
            rows.append({"plan": case.name, **_cells(headings, row)})
            if self._instance.standards:
                rows[-1]["fits and meets the standards"] = "no" if case.objective is None else "yes"
        return rows

    def findings(self) -> list[str]:
        own, for_mean = self._means[:2]
        if not self._cases[1].can_be_built:
            loss = ""  # the answer reports the failed search
        elif self._cases[1].objective is None:
            loss = "The plan for the mean demand misses a standard in some future."
        elif self._instance.aim == "regret":
            loss = f"Planning for the mean demand would make that {percent_at_most(self._worst[1] / 100)}."
        elif own <= for_mean * (1 + TIE):
            loss = "Planning for the mean demand would lose nothing."
        else:
            loss = f"Planning for the mean demand would lose {100 * (1 - for_mean / own):.2g}% of the objective."
        regret = percent_at_most(self._worst[0] / 100)
        return [f"The plan {FOR_ALL} is at most {regret} short of the best plan found for any one of them.", loss]


def _agreement(instance: Instance, today: int, levels: Ints) -> str:
    """Futures that all raise a site agree on the lowest of their levels."""
    name = plan_tables.level_name(instance, levels.min())
    if levels.min() == levels.max() != today:
        return name
    return f"at least {name}" if levels.min() > today else ""


def _first_steps(instance: Instance, cases: list[Case]) -> Rows:
    """Each site that some plan changes in the first period. The last case is for all futures, and has no say."""
    labels, rows = instance.labels, []
    levels = np.column_stack([case.plan[:, 0] for case in cases if case.plan is not None])
    for site in np.flatnonzero((levels != instance.initial_levels[:, None]).any(axis=1)):
        today = instance.initial_levels[site]
        row = {"site": labels.site_ids[site], "name": labels.site_names[site]}
        row |= {
            "today": plan_tables.level_name(instance, today),
            AGREED: _agreement(instance, today, levels[site, :-1]),
        }
        names = (plan_tables.level_name(instance, level) for level in levels[site])
        rows.append(row | dict(zip((case.name for case in cases), names, strict=True)))
    return sorted(rows, key=lambda row: not row[AGREED])


def _agreement_text(steps: Rows, period: str) -> str:
    if not steps:
        return f"No future calls for a step in {period}."
    agreed = [row["name"] for row in steps if row[AGREED]]
    text = f"Of the {len(steps)} sites that some plan changes in {period}, all futures agree on"
    return f"{text} {len(agreed)}: {some_of(agreed)}." if agreed else f"{text} none."


def _measured(instance: Instance, own: list[Case]) -> tuple[MCFLP, list[str]]:
    """The problem whose bests are those of each future's `own` plan, and the notes on given ones that these beat."""
    bests, found = Bests(instance), np.array([case.objective for case in own], float)
    bests.raise_to(found)
    values = [None if np.isnan(best) else float(best) for best in np.fmax(bests.values, found)]
    return MCFLP(with_bests(instance, values)), bests.notes


def _search(instance: Instance, given: list[Case], options: Options) -> list[Case]:
    """The searches' own plans: for all futures, for their mean demand, and for each alone."""
    alone = zip(instance.futures, instance.each_future, strict=True)
    parts = [search_for(FOR_MEAN, MCFLP(_on_mean_demand(instance)), options)]
    parts += [search_for(f"for '{future.name}' alone", MCFLP(each), options) for future, each in alone]
    parts = [search_again(case, [*given, *parts], options) for case in parts]
    whole, _ = _measured(instance, [best_known(case, [], [*given, *parts]) for case in parts[1:]])
    cases = [search_for(FOR_ALL, whole, options), *parts]
    return [search_again(case, [*given, *cases], options) for case in cases]


def futures(problem: MCFLP, plans: Sequence[GivenPlan] = (), **search: Any) -> Answer:
    """The plan for all futures, that for their mean demand, each future's own and the given ones, in each future.

    A regret is the shortfall from the best of these plans in that future, or from its `best` if that is higher.

    Args:
        problem: A scenario with futures, from `metaloc.load`.
        plans: Your own plans, each a schedule's or a result's file, or an array of levels by site and period.
        **search: Options of `metaloc.solve`, such as `time_limit`, for each search.
    """
    instance = problem.instance
    if not instance.futures:
        raise InputError("The scenario has no `futures`. Add some, as in robust.yaml from `metaloc new-scenario`.")
    given = given_cases(problem, plans)
    for_all, *parts = _search(instance, given, search)
    known = [for_all, *parts, *given]
    whole, notes = _measured(instance, [need(best_known(case, [], known)) for case in parts[1:]])
    # The plan for all futures wins every tie, so that no loss or disagreement is an accident of the searches.
    cases = [need(best_known(replace(for_all, problem=whole), given, known))]
    for case in parts:
        cases.append(best_known(case, cases, known))
    steps = _first_steps(instance, [*cases[2:], cases[0]])
    cases = [replace(case, problem=whole) for case in (*cases, *given)]
    trial = _Trial(whole, cases)
    findings = [*notes, *trial.findings(), _agreement_text(steps, instance.labels.periods[0])]
    answer = conclude("Plans against the futures", findings, cases, problem, plans)
    answer.tables = trial.tables() | ({FIRST_STEPS: steps} if steps else {})
    return answer
