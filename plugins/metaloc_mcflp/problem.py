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
from metaloc_mcflp.bounds.lagrangian import Lagrangian
from metaloc_mcflp.evaluation.estimator import Estimator, Method, choose_method
from metaloc_mcflp.evaluation.evaluator import Assignments, Evaluator
from metaloc_mcflp.evaluation.graph import Graph, around, build_graph
from metaloc_mcflp.evaluation.incremental.tracker import Tracker
from metaloc_mcflp.evaluation.valuation import Valuation, one_forecast
from metaloc_mcflp.generating import generator, records
from metaloc_mcflp.generating.suites import suite
from metaloc_mcflp.io.instance.checks import check_instance
from metaloc_mcflp.io.instance.file import check_range, read_array, read_instance
from metaloc_mcflp.io.plan import text
from metaloc_mcflp.model.access import Row
from metaloc_mcflp.model.arrays import Ints, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.presets import Structure, searches, structure_of
from metaloc_mcflp.regret import Bests

if TYPE_CHECKING:
    from metaloc.report import Page

#: These hold large arrays, which another process builds for itself.
_NOT_PICKLED = ("valuation", "lagrangian", "_estimator", "_graph_of_areas")


class EvaluationOptions(Schema):
    allocation: Literal["exact", "nearest"] = "exact"


def _is_scenario(path: Path) -> bool:
    return path.suffix.lower() in (".yaml", ".yml")


class MCFLP(Problem[Plan]):
    """Where and when to open and upgrade centres, under a budget for each period, to serve the most demand."""

    name = "mcflp"
    sense = "max"
    evaluation_options = EvaluationOptions
    implied_neighbourhoods = ("opening", "closing", "resizing", "retiming", "relocating", "exchanging", "pairing")
    neighbourhood_trial = {"extends": "town", "moves": [], "perturbations": {"name": "anneal", "effort": 20}}
    exported = (
        "schedule.csv",
        "spending.csv",
        "coverage.csv",
        "allocation.csv",
        "groups.csv",
        "travel.csv",
        "plan.geojson",
        "plan.json",
        "reasons.csv",
        "passed-over.csv",
        "people.csv",
        "cuts.csv",
        "plan.xlsx",
    )

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._most_by_row: dict[Row, tuple[float, float]] = {}

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in _NOT_PICKLED}

    @functools.cached_property
    def valuation(self) -> Valuation:
        """Values plans in every future, with the standards."""
        return Valuation(self.instance, lambda: self.bests)

    @property
    def evaluator(self) -> Evaluator:
        """With futures, it is for their mean demand and their least budget, and serves only to guide a search."""
        return self.valuation.evaluator

    @functools.cached_property
    def ideal_point(self) -> Bests:
        """What is known so far about `bests`, with the plans that reach them and the notes on them."""
        return Bests(self.instance)

    @property
    def bests(self) -> list[float]:
        """For each future, the objective of the best plan known for it alone. Regret is measured from these."""
        return list(self.ideal_point.complete(Auxiliary).tolist())

    def find_ideal_point(self, seconds: float, start: Plan | None) -> float:
        """For regret, search for the bests that the scenario does not give, or gives too low."""
        if self.instance.aim != "regret":
            return 0.0
        self._forget_bests()
        return self.ideal_point.find(Auxiliary, seconds, start)

    def update_ideal_point(self, solution: Plan) -> list[str]:
        """For regret, raise each best that this plan beats."""
        if self.instance.aim != "regret":
            return []
        self.ideal_point.complete(Auxiliary)
        if self.ideal_point.raise_to(self.valuation.by_future(solution)):
            self._forget_bests()
        return list(self.ideal_point.notes)

    def _forget_bests(self) -> None:
        """Drop all that was built from them."""
        for key in _NOT_PICKLED:
            vars(self).pop(key, None)

    @functools.cached_property
    def _structure(self) -> Structure:
        return structure_of(one_forecast(self.instance))

    @functools.cached_property
    def _estimator(self) -> Estimator:
        return Estimator(self.valuation, choose_method(self.instance, self._structure.is_city))

    @property
    def tracker(self) -> Tracker:
        """Values changes to a plan at the cost of their neighbourhood. `estimate` may move it too."""
        return self._estimator.tracker

    @functools.cached_property
    def lagrangian(self) -> Lagrangian:
        """The prices that the current search's components share."""
        return Lagrangian(self.instance, self.valuation)

    @property
    def steers_by_curves(self) -> bool:
        """Whether `estimate` is the cached evaluation, so that a kernel may rule out neighbours by that."""
        return type(self).estimate is MCFLP.estimate and self._estimator.method is Method.CACHED

    @functools.cached_property
    def _graph_of_areas(self) -> Graph:
        return build_graph(self.instance.reach) if self.instance.bands.are_nested else self.evaluator.network.graph

    def neighbours(self, site: int) -> Ints:
        """The other sites that attract some of this site's areas, by falling overlap."""
        near = around(self._graph_of_areas, np.array([range(self.instance.sites)[site]]))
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
        method = choose_method(self.instance, self._structure.is_city, options.get("allocation", "exact"))
        self._estimator = Estimator(self.valuation, method)
        self._estimator.prepare()
        vars(self).pop("lagrangian", None)
        if not self.instance.is_plain:  # then the beam uses the prices too
            Lagrangian.prepare()

    def evaluate(self, solution: Plan) -> Evaluation:
        return self.valuation.full(solution)

    def estimate(self, solution: Plan) -> Evaluation:
        return self._estimator.estimate(solution)

    def recount(self, solution: Plan) -> Evaluation:
        """Unlike `estimate`, it leaves the tracker with its plan."""
        return self._estimator.recount(solution, self.estimate)

    def allocation(self, plan: Plan) -> Assignments:
        """Who goes where under some exact allocation, which is quick to find. An overspent period serves nobody.

        With futures, it is the mean over them.
        """
        return self.valuation.allocation(plan)

    def even_allocation(self, plan: Plan) -> Assignments:
        """Like `allocation`, but the one that reports show: it raises the lowest share served, then the next."""
        return self.valuation.even_allocation(plan)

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
        from metaloc_mcflp.io.plan.schedule import read_schedule

        return super().read_solution(path) if path.suffix.lower() == ".json" else read_schedule(self.instance, path)

    def identity(self) -> Instance:
        """Without what only a report needs."""
        instance = self.instance if self.instance.setting is None else self.instance.with_changes(setting=None)
        if instance.area_columns is None and instance.boundaries is None:
            return instance
        columns = {
            each.by: texts for each in instance.standards if (texts := (instance.area_columns or {}).get(each.by or ""))
        }
        return instance.with_changes(area_columns=columns or None, report_by=(), boundaries=None)

    def describe(self, solution: Plan) -> str:
        return text.describe(self.instance, self.valuation, solution, self.even_allocation(solution))

    def explain(self, solution: Plan) -> str:
        floors = self.valuation.floors
        return text.explain(self.instance, solution, floors, self._most_access)

    def _most_access(self, row: Row) -> tuple[float, float]:
        if row not in self._most_by_row:
            self._most_by_row[row] = alone.most_access(self.instance, self.valuation.floors, row, Auxiliary)
        return self._most_by_row[row]

    def factors(self) -> dict[str, Any]:
        instance = self.instance
        sizes = {key: getattr(instance, key) for key in ("areas", "sites", "services", "periods")}
        traits = {
            "capacitated": bool(np.isfinite(instance.capacity).any()),
            "closing": instance.closing_cost is not None,
        }
        overlap = {} if instance.overlap == "add" else {"overlap": instance.overlap}
        return instance.about | sizes | traits | overlap

    def measures(self, solution: Plan) -> dict[str, Any]:
        before = self.instance.before(solution)
        return {
            "sites_used": int(solution.any(axis=1).sum()),
            "openings_below_top": int(((before == 0) & (solution > 0) & (solution < self.instance.services)).sum()),
            "closings": int(((before > 0) & (solution == 0)).sum()),
        }

    def export(self, solution: Plan, folder: Path) -> None:
        from metaloc_mcflp.io.plan.files import write_plan_files

        with announce_compiling("the MCFLP-BC evaluator"):
            write_plan_files(self.instance, self.valuation, solution, self.even_allocation(solution), folder)

    @classmethod
    def report(cls, folder: Path, page: Page) -> None:
        from metaloc_mcflp.report.plan_page import add_plan

        add_plan(folder, page)

    @classmethod
    def report_failure(cls, folder: Path, page: Page) -> None:
        from metaloc_mcflp.report.no_plan import explain_no_plan

        explain_no_plan(folder, page)


class Auxiliary(MCFLP):
    """A problem that is solved on the way to another's answer."""

    def explain(self, solution: Plan) -> str:
        """Nothing, since nobody reads it, and to explain a missed standard takes further searches."""
        return ""
