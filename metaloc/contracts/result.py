"""The outcome of one search, its file, and the error that carries one."""

from __future__ import annotations

import dataclasses
import functools
import platform
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

from metaloc.contracts import run_charts
from metaloc.contracts.display import Displayed
from metaloc.contracts.page import Page, Section
from metaloc.errors import InputError, MetalocError
from metaloc.files import read_versioned, write_json
from metaloc.text_tables import percent_at_most, spoken

FORMAT = "metaloc-result/1"
#: A gap this small counts as a proof.
PROVEN_WITHIN = 1e-6


@functools.cache
def versions() -> dict[str, str]:
    packages = {name: metadata.version(name) for name in ("metaloc", "numpy", "numba")}
    return {"python": platform.python_version(), **packages}


@dataclass
class Result(Displayed):
    """What one search or one exact solve found.

    `solution` is JSON data, which the problem's `decode` turns back into a solution. It and `objective` are None if no
    feasible solution was found.
    """

    problem: str
    sense: str
    instance: str | None
    objective: float | None
    feasible: bool
    solution: Any
    seconds: float
    #: The stopping rule that ended the search, `interrupted` or `error`. For an exact solve, see `solve_exact`.
    status: str
    #: Why there is no solution, or what went wrong.
    message: str = ""
    #: No solution is better than this.
    bound: float | None = None
    iterations: int = 0
    evaluations: int = 0
    seed: int = 0
    config: dict[str, Any] = field(default_factory=dict)
    #: [seconds, iteration, objective] for each new best.
    trace: list[list[float]] = field(default_factory=list)
    #: kind, name, origin, calls, improvements and seconds for each component, and an operator's outcomes.
    components: list[dict[str, Any]] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=lambda: dict(versions()))
    #: Of the search. None for an exact solve.
    cpu_seconds: float | None = None
    #: What components recorded, and in an experiment the problem's measures too.
    measures: dict[str, Any] = field(default_factory=dict)
    #: Where the selection learns: a list `iteration`, and one of weights for each operator.
    weights: dict[str, list[float]] = field(default_factory=dict)

    @property
    def gap(self) -> float | None:
        """The most that the objective can differ from the optimum, as a share of the optimum. None if unknown."""
        if self.bound is None or self.objective is None:
            return None
        distance = abs(self.bound - self.objective)
        if not distance:
            return 0.0
        return distance / abs(self.bound) if self.bound and self.bound * self.objective >= 0 else None

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON data, with its format and its gap."""
        return {"format": FORMAT, **vars(self), "gap": self.gap}

    def _tables(self) -> dict[str, Any]:
        trace = [dict(zip(("seconds", "iteration", "objective"), point, strict=True)) for point in self.trace]
        return {"trace": trace, "components": self.components, "weights": self.weights}

    def page(self) -> Page:
        """The part of a run's report that needs no problem: the figures, the convergence and the components."""
        page = Page(f"{self.problem}: {Path(self.instance).name}" if self.instance else self.problem, self.message)
        if self.objective is None:
            return page
        page.figures["Objective"] = spoken(self.objective)
        if self.gap is not None:
            is_proven = self.gap <= PROVEN_WITHIN
            page.figures["From the optimum"] = "proven optimal" if is_proven else f"at most {percent_at_most(self.gap)}"
        ended = f"Status: {self.status} after {self.seconds:.2f} s, {self.iterations:,} iterations, seed {self.seed}."
        points = [*self.trace, [self.seconds, self.objective]]
        page.sections.append(Section("Convergence", ended, [run_charts.convergence(points, self.bound)]))
        operators = [row for row in self.components if "rejected" in row]
        if len(operators) > 1 and self.iterations:
            page.sections.append(Section("Operators", "How their iterations ended.", [run_charts.outcomes(operators)]))
        if self.weights:
            page.sections.append(Section("Weights", charts=[run_charts.weights(self.weights, operators)]))
        tables = {
            "Components": [{key: row[key] for key in row if key != "origin"} for row in self.components],
            "Measures": [{"measure": name, "value": value} for name, value in self.measures.items()],
        }
        page.sections += [Section(title, table=rows) for title, rows in tables.items() if rows]
        return page

    def save(self, path: str | Path) -> None:
        """Write the result as JSON. A reader never sees a part of the file."""
        write_json(Path(path), self.to_dict(), any_number=True)

    @classmethod
    def load(cls, path: str | Path) -> Result:
        """Read a result that this release or an earlier one saved."""
        document = read_versioned(Path(path), FORMAT)
        try:
            return cls.from_dict(document.data)
        except TypeError as error:
            raise document.error(f"not a whole result: {error}.") from None

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Result:
        """The inverse of `to_dict`. Keys that a result does not have are ignored."""
        return cls(**{each.name: data[each.name] for each in dataclasses.fields(cls) if each.name in data})


class ComponentError(MetalocError):
    """A component raised an exception. The message holds its traceback, and `result` the best found before it."""

    result: Result | None = None


class UnsavedError(InputError):
    """The run ended, but its folder could not be written. `result` is what it found."""

    def __init__(self, message: str, result: Result | None = None) -> None:
        super().__init__(message)
        self.result = result
