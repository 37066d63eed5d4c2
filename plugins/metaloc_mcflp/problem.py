"""MCFLP-BC as a metaloc problem."""

from __future__ import annotations

import functools
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np

from metaloc import Evaluation, KnownValues, Problem
from metaloc.compiling import announce_compiling
from metaloc.files import Document, Schema, peek
from metaloc_mcflp import alone
from metaloc_mcflp.generating import generator, records
from metaloc_mcflp.generating.suites import suite
from metaloc_mcflp.io import plan_text
from metaloc_mcflp.io.instance_checks import check_instance
from metaloc_mcflp.io.instance_file import check_range, read_array, read_instance
from metaloc_mcflp.model.access import Row
from metaloc_mcflp.model.arrays import Ints, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.presets import Structure, searches, structure_of
from metaloc_mcflp.valuing.evaluator import Assignments, Evaluator
from metaloc_mcflp.valuing.even import even_assignments, mean_assignments
from metaloc_mcflp.valuing.lagrangian import Lagrangian
from metaloc_mcflp.valuing.neighbours import around
from metaloc_mcflp.valuing.tracker import Tracker
from metaloc_mcflp.valuing.valuation import Valuation, weights_of

if TYPE_CHECKING:
    from metaloc.report import Page


_SEARCH_STATE = ("tracker", "lagrangian")
#: With more changed sites than this, valuing a city from nothing is quicker than tracking there and back.
FEW_CHANGES = 20


class EvaluationOptions(Schema):
    allocation: Literal["exact", "nearest"] = "exact"


def _is_scenario(path: Path) -> bool:
    return path.suffix.lower() in (".yaml", ".yml")


class MCFLP(Problem[Plan]):
    """Where and when to open and upgrade centres, under a budget for each period, to serve the most demand."""

    name = "mcflp"
    sense = "max"
    evaluation_options = EvaluationOptions
    exported = (
        "schedule.csv",
        "spending.csv",
        "coverage.csv",
        "allocation.csv",
        "groups.csv",
        "plan.geojson",
        "plan.json",
    )
    _last_evaluated: tuple[Plan, Evaluation] | None = None
    _last_even: tuple[Plan, Assignments] | None = None

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._nearest = False
        self._most_by_row: dict[Row, tuple[float, float]] = {}

    def __getstate__(self) -> dict[str, Any]:
        return {
            key: value
            for key, value in vars(self).items()
            if key not in ("evaluator", "valuation", "_last_even", *_SEARCH_STATE)
        }

    @functools.cached_property
    def evaluator(self) -> Evaluator:
        """With futures, it is for their mean demand and their least budget, and serves only to guide a search."""
        return Evaluator(self._one_forecast)

    @property
    def _one_forecast(self) -> Instance:
        instance = self.instance
        return instance.mean_future().with_changes(budget=instance.least_budget) if instance.futures else instance

    @functools.cached_property
    def valuation(self) -> Valuation:
        instance = self.instance
        most = np.max([each.budget for each in instance.each_future], axis=0)
        evaluators = [Evaluator(each, most) for each in instance.each_future] if instance.futures else [self.evaluator]
        return Valuation(instance, evaluators, weights_of(instance, lambda: self.bests))

    @functools.cached_property
    def bests(self) -> list[float]:
        """For each future, the objective of the best plan known for it alone. Regret is measured from these."""
        return alone.bests(self.instance, MCFLP)

    @functools.cached_property
    def _structure(self) -> Structure:
        return structure_of(self._one_forecast)

    @functools.cached_property
    def tracker(self) -> Tracker:
        """Values changes to a plan at the cost of their neighbourhood. `estimate` may move it too."""
        return Tracker(self.evaluator, self.valuation)

    @functools.cached_property
    def lagrangian(self) -> Lagrangian:
        """The prices that the current search's components share."""
        return Lagrangian(self.instance, self.valuation)

    @functools.cached_property
    def _is_tracked(self) -> bool:
        return self._structure.is_city or not self.instance.is_plain

    @property
    def steers_by_curves(self) -> bool:
        """Whether `estimate` is the evaluator's memoised value, so that a kernel may sift neighbours by that."""
        return type(self).estimate is MCFLP.estimate and not (self._nearest or self._is_tracked)

    def neighbours(self, site: int) -> Ints:
        """The other sites that attract some of this site's areas, by falling overlap."""
        near = around(self.evaluator.network.graph, np.array([range(self.instance.sites)[site]]))
        return np.asarray(near[near != site % self.instance.sites])

    @classmethod
    def recognises(cls, path: Path) -> bool:
        start = peek(path).lower()
        # A JSON file's `format` may stand at its far end, so any of our keys will do.
        return any(word in start for word in ("mcflp", '"demand', '"attractiveness"', '_cost"', "attraction:"))

    @classmethod
    def load(cls, path: Path) -> Self:
        from metaloc_mcflp.io.scenario import read_scenario

        instance = read_scenario(path) if _is_scenario(path) else read_instance(path)
        check_instance(instance, path)
        problem = cls(instance)
        problem.source = str(path)
        return problem

    @classmethod
    def files(cls, path: Path) -> list[Path]:
        from metaloc_mcflp.io.scenario import table_files

        return [path, *table_files(path)] if _is_scenario(path) else [path]

    @classmethod
    def samples(cls) -> list[Self]:
        families = ("paper", "crowded", "closing")
        return [cls(generator.generate(family=family, areas=12, sites=8, periods=5, seed=1)) for family in families]

    @classmethod
    def generate(cls, options: Document) -> Self:
        return cls(generator.generate_from(options))

    @classmethod
    def suite(cls, name: str) -> dict[str, dict[str, Any]]:
        return suite(name)

    def known_values(self) -> KnownValues | None:
        return records.known_values(self.instance)

    def searches(self) -> dict[str, dict[str, Any]]:
        return searches(self.instance, self._structure)

    def prepare(self, options: dict[str, Any]) -> None:
        from metaloc_mcflp.kernels import warm_up

        self._nearest = options.get("allocation") == "nearest"
        warm_up.evaluating()
        (warm_up.tracker if self._is_tracked else warm_up.memoising)()
        if self._nearest:
            warm_up.nearest()
        if not self.instance.is_plain:
            warm_up.judging()
            warm_up.bounding()
        for evaluator in (self.evaluator, *self.valuation.evaluators):  # for regret, that first takes some searches
            evaluator.forget()
        self._last_evaluated = None
        for key in _SEARCH_STATE:
            vars(self).pop(key, None)

    def evaluate(self, solution: Plan) -> Evaluation:
        with announce_compiling("the MCFLP-BC evaluator"):
            value = self.valuation.value(solution)
        self._last_evaluated = (self.copy(solution), value)
        return value

    def estimate(self, solution: Plan) -> Evaluation:
        if self._nearest:
            return self.valuation.value(solution, Evaluator.nearest)
        if not self._is_tracked:
            return self.evaluator.cached(solution)
        self.tracker.follow(solution)
        return self.tracker.value

    def recount(self, solution: Plan) -> Evaluation:
        """The tracker stays with its plan, since the component may go on to value other changes of that."""
        if self._last_evaluated is not None and np.array_equal(self._last_evaluated[0], solution):
            return self._last_evaluated[1]
        if self._nearest or not self._is_tracked:
            return self.estimate(solution)
        plan = self.evaluator.as_plan(solution)
        changed = np.flatnonzero((plan != self.tracker.plan).any(axis=1))
        if len(changed) > FEW_CHANGES:
            return self.evaluate(plan)
        return self.tracker.value_with({site: plan[site] for site in changed.tolist()})

    def allocation(self, plan: Plan) -> Assignments:
        """Who goes where under some exact allocation, which is quick to find. An overspent period serves nobody.

        With futures, it is the mean over them.
        """
        return mean_assignments(self.instance, [each.assignments(plan) for each in self.valuation.evaluators])

    def even_allocation(self, plan: Plan) -> Assignments:
        """Like `allocation`, but the one that reports show: it raises the lowest share served, then the next."""
        plan = self.evaluator.as_plan(plan)
        if self._last_even is None or not np.array_equal(self._last_even[0], plan):
            self._last_even = plan.copy(), even_assignments(self.instance, self.valuation.evaluators, plan)
        return self._last_even[1]

    def copy(self, solution: Plan) -> Plan:
        return np.array(solution, np.int64, order="C")

    def decode(self, data: Any) -> Plan:
        field = Document(data, "", keys=("solution",))
        levels = read_array(
            field, ["sites", "periods"], {"sites": self.instance.sites, "periods": self.instance.periods}
        )
        check_range(field, levels, 0, self.instance.services, whole=True)
        return levels.astype(np.int64)

    def read_solution(self, path: Path) -> Plan:
        """Also from a schedule: a table with the columns period, site and level."""
        from metaloc_mcflp.io.schedule_reader import read_schedule

        return super().read_solution(path) if path.suffix.lower() == ".json" else read_schedule(self.instance, path)

    def identity(self) -> Instance:
        """Without what only a report needs."""
        instance = self.instance
        if instance.area_columns is None and instance.boundaries is None:
            return instance
        columns = {
            each.by: texts for each in instance.standards if (texts := (instance.area_columns or {}).get(each.by or ""))
        }
        return instance.with_changes(area_columns=columns or None, report_by=(), boundaries=None)

    def describe(self, solution: Plan) -> str:
        return plan_text.describe(self.instance, self.valuation, solution, self.even_allocation(solution))

    def explain(self, solution: Plan) -> str:
        floors = self.valuation.floors
        return plan_text.explain(self.instance, solution, floors, self._most_access)

    def _most_access(self, row: Row) -> tuple[float, float]:
        if row not in self._most_by_row:
            self._most_by_row[row] = alone.most_access(self.instance, self.valuation.floors, row, MCFLP)
        return self._most_by_row[row]

    def factors(self) -> dict[str, Any]:
        instance = self.instance
        sizes = {key: getattr(instance, key) for key in ("areas", "sites", "services", "periods")}
        traits = {
            "capacitated": bool(np.isfinite(instance.capacity).any()),
            "closing": instance.closing_cost is not None,
        }
        return instance.about | sizes | traits

    def measures(self, solution: Plan) -> dict[str, Any]:
        before = self.instance.before(solution)
        return {
            "sites_used": int(solution.any(axis=1).sum()),
            "openings_below_top": int(((before == 0) & (solution > 0) & (solution < self.instance.services)).sum()),
            "closings": int(((before > 0) & (solution == 0)).sum()),
        }

    def export(self, solution: Plan, folder: Path) -> None:
        from metaloc_mcflp.io.plan_files import write_plan_files

        with announce_compiling("the MCFLP-BC evaluator"):
            write_plan_files(self.instance, self.valuation, solution, self.even_allocation(solution), folder)

    @classmethod
    def report(cls, folder: Path, page: Page) -> None:
        from metaloc_mcflp.report.plan_page import add_plan

        add_plan(folder, page)
