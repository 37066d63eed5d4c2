"""Neighbouring plans, each valued from nothing. This needs no kernel that a search has not compiled already."""

import contextlib
from collections.abc import Iterator

import numpy as np

from metaloc_mcflp.evaluation.valuation import Valuation
from metaloc_mcflp.model.arrays import Floats, Plan
from metaloc_mcflp.model.rules import replace_rows
from metaloc_mcflp.reasons.changes import Change, Neighbours, Options


class FullValuer:
    """A `Valuer` without bounds."""

    def __init__(self, valuation: Valuation, neighbours: Neighbours) -> None:
        self._valuation, self._neighbours, self._plan = valuation, neighbours, neighbours.plan
        self._is_met = valuation.floors.lack(self._plan) <= 0 if valuation.instance.standards else None

    @contextlib.contextmanager
    def trying(self, change: Change) -> Iterator[None]:
        self._plan = self._neighbours.changed(change)
        yield
        self._plan = self._neighbours.plan

    def _objective(self, plan: Plan) -> float:
        return self._valuation.of_values(np.array([each.exact(plan).objective for each in self._valuation.evaluators]))

    def _meets_standards(self, plan: Plan) -> bool:
        return self._is_met is None or bool((self._valuation.floors.lack(plan)[self._is_met] <= 0).all())

    def objective(self) -> float:
        return self._objective(self._plan)

    def meets_standards(self) -> bool:
        return self._meets_standards(self._plan)

    def bounds(self, options: Options) -> Floats:
        return np.full(len(options.site), np.inf)

    def objective_with(self, options: Options, index: int, least: float) -> float:
        plan = replace_rows(self._plan, {options.site[index]: options.row[index]})
        return self._objective(plan) if self._meets_standards(plan) else -np.inf
