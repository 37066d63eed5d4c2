"""The answer to a planner's question: plans side by side, and what they show."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from metaloc import spoken_rows
from metaloc.files import OutputFolder, write_csv, write_json
from metaloc_mcflp.io.plan import plan_tables
from metaloc_mcflp.model.arrays import Plan
from metaloc_mcflp.problem import MCFLP

FORMAT = "mcflp-answer/1"


def answer_folder(path: Path, inputs: Sequence[Path]) -> OutputFolder:
    return OutputFolder(path, "answer", inputs, ["answer.csv", "answer.json"])


def _plain(name: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:40]


def without_notes(answer: dict[str, Any]) -> tuple[list[dict[str, Any]], list[str]]:
    """A stored answer's table for reading, and the notes that its verdict lacks, which are too long for a column."""
    table = [{key: row[key] for key in row if key != "note"} for row in answer["table"]]
    notes = [f"{row['plan']}: {row['note']}" for row in answer["table"] if row.get("note", "") not in answer["verdict"]]
    return spoken_rows(table), notes


class Case(NamedTuple):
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
    figures: Mapping[str, Any] = MappingProxyType({})

    @property
    def objective(self) -> float | None:
        """None without a feasible plan."""
        value = None if self.plan is None else self.problem.evaluate(self.plan)
        return value.objective if value is not None and value.feasible else None

    def row(self) -> dict[str, Any]:
        instance = self.problem.instance.mean_future()
        row: dict[str, Any] = {"plan": self.name, "budget": float(instance.budget.sum()), "objective": self.objective}
        row |= self.figures
        if self.plan is None or self.objective is None:
            return row | {
                "note": self.fault
                or self.problem.explain(self.plan if self.plan is not None else instance.status_quo())
            }
        served, actions = (
            float(self.problem.even_allocation(self.plan).amount.sum()),
            [step["action"] for step in plan_tables.schedule(instance, self.plan)],
        )
        counts = {
            "openings": actions.count("open"),
            "upgrades": actions.count("upgrade"),
            "closings": actions.count("close"),
        }
        row |= {"served": served, "% of demand": 100 * served / (float(instance.demand.sum()) or 1.0)} | counts
        return row | {"note": self.note} if self.note else row

    def export(self, plan: Plan, folder: Path) -> None:
        self.problem.export(plan, folder)
        if self.past:  # with the past in it, the schedule can be handed to the next question
            steps = [*self.past, *plan_tables.schedule(self.problem.instance, plan)]
            write_csv(folder / "schedule.csv", steps, plan_tables.SCHEDULE_COLUMNS)


@dataclass
class Answer:
    question: str
    verdict: str
    cases: list[Case]
    #: The files that the question was read from, which saving must not replace.
    inputs: Sequence[Path] = ()
    #: Further tables, by their titles.
    tables: dict[str, list[dict[str, Any]]] = field(default_factory=dict)

    @property
    def table(self) -> list[dict[str, Any]]:
        return [case.row() for case in self.cases]

    def _folder(self, index: int) -> str:
        """Numbered and reduced to plain characters, since a name may be the user's."""
        return f"{index + 1}-{_plain(self.cases[index].name)}"

    def to_dict(self) -> dict[str, Any]:
        plans = [
            {"name": case.name, "solution": None if case.plan is None else case.plan.tolist()}
            | {"folder": None if case.objective is None else self._folder(index)}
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
        """answer.json, answer.csv, and each feasible plan's files in a folder of its own."""
        with answer_folder(folder, self.inputs).new_result() as draft:
            for index, case in enumerate(self.cases):
                if case.plan is not None and case.objective is not None:
                    case.export(case.plan, draft / self._folder(index))
            stored = self.to_dict()
            write_csv(draft / "answer.csv", stored["table"])
            for title, rows in self.tables.items():
                write_csv(draft / f"{_plain(title)}.csv", rows)
            write_json(draft / "answer.json", stored)
