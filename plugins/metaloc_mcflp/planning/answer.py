"""The answer to a planner's question: plans side by side, and what they show."""

import functools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from metaloc import Evaluation, spoken_rows
from metaloc.files import OutputFolder, write_csv, write_json, write_xlsx
from metaloc_mcflp.evaluation.futures import NO_REGRET
from metaloc_mcflp.io.plan import plan_tables
from metaloc_mcflp.io.plan.cuts import find_cuts
from metaloc_mcflp.io.plan.people_served import PeopleServed
from metaloc_mcflp.model.arrays import Floats, Plan
from metaloc_mcflp.problem import MCFLP

FORMAT = "mcflp-answer/1"
#: The column that a table gets if some plan misses a standard, and its words.
STANDARDS, MET, MISSED = "standards", "met", "missed"
#: These columns sum over the periods. With several periods, each has a twin for the last one, such as `served in 2030`.
SERVED, SHARE_SERVED = "served", "% of demand"


def answer_folder(path: Path, inputs: Sequence[Path]) -> OutputFolder:
    """The folder at `path`, in which no file among `inputs` may be replaced."""
    return OutputFolder(path, "answer", inputs, ["answer.csv", "answer.json", "answer.xlsx"])


def _plain(name: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:40]


def without_notes(answer: dict[str, Any]) -> tuple[list[dict[str, Any]], list[str]]:
    """A stored answer's table for reading, and the notes that its verdict lacks, which are too long for a column.

    Where the table counts the people of the last period, their sum over the periods is left out.
    """
    has_last = any(key.startswith(f"{SERVED} in ") for row in answer["table"] for key in row)
    hidden = ("note", SERVED, SHARE_SERVED) if has_last else ("note",)
    table = [{key: row[key] for key in row if key not in hidden} for row in answer["table"]]
    notes = [f"{row['plan']}: {row['note']}" for row in answer["table"] if row.get("note", "") not in answer["verdict"]]
    return spoken_rows(table), notes


@dataclass(frozen=True, eq=False)
class Case:
    """One row of an answer: a plan, and the problem in which it is valued."""

    name: str
    problem: MCFLP
    #: None where no plan was found, and then `fault` says why.
    plan: Plan | None
    fault: str = ""
    #: What a reader must know about where the plan comes from.
    note: str = ""
    #: Rows of the schedule for periods before the problem's first.
    past: Sequence[dict[str, Any]] = ()
    #: Further columns for its row.
    figures: Mapping[str, Any] = field(default_factory=dict)
    #: Whether the row stands for the best plan of its problem, and not for one that is given.
    is_searched: bool = False

    @functools.cached_property
    def value(self) -> Evaluation | None:
        """The plan's evaluation, whether it is feasible or not."""
        return None if self.plan is None else self.problem.evaluate(self.plan)

    @property
    def objective(self) -> float | None:
        """None without a feasible plan."""
        return self.value.objective if self.value is not None and self.value.feasible else None

    @functools.cached_property
    def can_be_built(self) -> bool:
        """Whether the plan fits the budgets and the rules. It then has figures, even if it misses a standard."""
        if self.plan is None or self.objective is not None:
            return self.plan is not None
        return all(each.exact(self.plan).feasible for each in self.problem.valuation.evaluators)

    @functools.cached_property
    def _people(self) -> PeopleServed:
        assert self.plan is not None
        return PeopleServed(self.problem.valuation, self.plan, self.problem.even_allocation(self.plan))

    @property
    def served_by_period(self) -> Floats:
        """The people whom a plan that can be built serves, in the mean over any futures."""
        return np.asarray(self._people.after.sum(axis=(1, 2)))

    @functools.cached_property
    def cuts(self) -> list[str]:
        """Sentences on whatever the plan serves less than the status quo would."""
        return find_cuts(self._people, f"'{self.name}'").sentences if self.can_be_built else []

    def row(self) -> dict[str, Any]:
        """The plan's figures."""
        return dict(self._row)

    @functools.cached_property
    def _row(self) -> dict[str, Any]:
        instance = self.problem.instance.mean_future()
        row = {"plan": self.name, "budget": float(instance.budget.sum()), "objective": None, **self.figures}
        if self.plan is None or self.value is None:
            return row | {"note": self.fault}
        why = "" if self.value.feasible else self.problem.explain(self.plan)
        if not self.can_be_built:
            return row | {"note": why}
        actions = [step["action"] for step in plan_tables.schedule(instance, self.plan)]
        row["objective"] = self.value.objective
        if self.problem.instance.aim == "regret":
            row["largest regret %"] = round(NO_REGRET - self.value.objective, 7) + 0.0
        spans = {"": slice(None)}
        if instance.periods > 1:
            spans[f" in {instance.labels.periods[-1]}"] = slice(-1, None)
        for when, periods in spans.items():
            row[SERVED + when] = served = float(self.served_by_period[periods].sum())
            row[SHARE_SERVED + when] = 100 * served / (float(instance.demand[periods].sum()) or 1.0)
        row |= {
            "openings": actions.count("open"),
            "upgrades": actions.count("upgrade"),
            "closings": actions.count("close"),
        }
        return row | {"note": why or self.note} if why or self.note else row

    def export(self, plan: Plan, folder: Path) -> None:
        """Write the files of `plan`, which is this case's, into `folder`."""
        self.problem.export(plan, folder)
        if self.past:  # with the past in it, the schedule can be handed to the next question
            steps = [*self.past, *plan_tables.schedule(self.problem.instance, plan)]
            write_csv(folder / "schedule.csv", steps, plan_tables.SCHEDULE_COLUMNS)


@dataclass
class Answer:
    """The answer to a question: a `verdict` in words, and `cases`, whose figures are the rows of `table`."""

    question: str
    verdict: str
    cases: list[Case]
    #: The files that the question was read from, which saving must not replace.
    inputs: Sequence[Path] = ()
    #: Further tables, by their titles.
    tables: dict[str, list[dict[str, Any]]] = field(default_factory=dict)

    @property
    def table(self) -> list[dict[str, Any]]:
        """One row a plan. If a plan misses a standard, it keeps its figures, and a column says so."""
        rows = [case.row() for case in self.cases]
        words = [(MET if case.objective is not None else MISSED) if case.can_be_built else None for case in self.cases]
        if MISSED not in words:
            return rows
        return [{"plan": row["plan"], STANDARDS: word} | row for row, word in zip(rows, words, strict=True)]

    def _folder(self, index: int) -> str:
        """Numbered and reduced to plain characters, since a name may be the user's."""
        return f"{index + 1}-{_plain(self.cases[index].name)}"

    def to_dict(self) -> dict[str, Any]:
        """What answer.json holds."""
        plans = [
            {"name": case.name, "solution": None if case.plan is None else case.plan.tolist()}
            | {"folder": self._folder(index) if case.can_be_built else None}
            for index, case in enumerate(self.cases)
        ]
        return {
            "format": FORMAT,
            "question": self.question,
            "verdict": self.verdict,
            "table": self.table,
            "tables": self.tables,
            "plans": plans,
        }

    def save(self, folder: Path) -> None:
        """Write answer.json, answer.csv and answer.xlsx into `folder`, and a folder for each plan that can be built."""
        with answer_folder(folder, self.inputs).new_result() as draft:
            for index, case in enumerate(self.cases):
                if case.plan is not None and case.can_be_built:
                    case.export(case.plan, draft / self._folder(index))
            stored = self.to_dict()
            write_csv(draft / "answer.csv", stored["table"])
            for title, rows in self.tables.items():
                write_csv(draft / f"{_plain(title)}.csv", rows)
            write_xlsx(draft / "answer.xlsx", {"Plans": stored["table"], **self.tables})
            write_json(draft / "answer.json", stored)
