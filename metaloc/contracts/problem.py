"""What the core needs to know about a problem. Solutions are opaque to it."""

from __future__ import annotations

import copy
import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Literal, NamedTuple, Self, TypeVar

from metaloc.errors import InputError

if TYPE_CHECKING:
    from metaloc.contracts.page import Page
    from metaloc.files import Document, Schema

Solution = TypeVar("Solution")


def sign_of(sense: str) -> int:
    """The factor that turns an objective of this sense into a cost, of which less is better."""
    return 1 if sense == "min" else -1


class Evaluation(NamedTuple):
    """A solution's objective, and by how much it breaks the constraints (0 when feasible)."""

    objective: float
    violation: float = 0.0

    @property
    def feasible(self) -> bool:
        """Whether the solution breaks no constraint."""
        return self.violation <= 0


class KnownValues(NamedTuple):
    """The best objective that anyone has found for an instance, and a bound that no solution can beat."""

    best: float
    bound: float | None = None


class Problem(ABC, Generic[Solution]):
    """One instance of a problem, with the rules for valuing its solutions.

    A subclass sets `name` and `sense`, and writes `load`, `evaluate`, `decode` and `searches`. The other members are
    optional. A solution may be any object, since the core never looks inside it.
    """

    #: The name by which users and components refer to the problem.
    name: ClassVar[str]
    #: Whether the objective is minimised or maximised.
    sense: ClassVar[Literal["min", "max"]]
    #: The keys that a search may give under `evaluation`.
    evaluation_options: ClassVar[type[Schema] | None] = None
    #: The names of the files that `export` writes, so that an input of such a name is noticed before a search.
    exported: ClassVar[tuple[str, ...]] = ()
    #: For a problem whose own components search neighbourhoods: those that a search has if it lists none, and the keys
    #: of a search in which `metaloc check` tries one.
    implied_neighbourhoods: ClassVar[tuple[str, ...]] = ()
    neighbourhood_trial: ClassVar[dict[str, Any] | None] = None
    #: The file that `metaloc.load` read it from.
    source: str | None = None

    @classmethod
    @abstractmethod
    def load(cls, path: Path) -> Self:
        """Read an instance file. Raise InputError where it is wrong."""

    @abstractmethod
    def evaluate(self, solution: Solution) -> Evaluation:
        """The exact value. Every reported objective comes from here."""

    @abstractmethod
    def decode(self, data: Any) -> Solution:
        """The solution that this JSON data stands for. Raise InputError where it is malformed."""

    @abstractmethod
    def searches(self) -> dict[str, dict[str, Any]]:
        """The named searches, `default` among them, each in the form of a config's `search`."""

    @classmethod
    def recognises(cls, path: Path) -> bool:
        """Whether the file looks like this problem's. Without this, users name the problem with `--problem`."""
        return False

    @classmethod
    def files(cls, path: Path) -> list[Path]:
        """Every file that `load` reads. Experiments watch them for changes and send them to remote workers."""
        return [path]

    def identity(self) -> Any:
        """The data that make this instance, by which a resumed experiment knows one that has no file."""
        cached = [name for name in vars(self) if isinstance(getattr(type(self), name, None), functools.cached_property)]
        return {name: value for name, value in vars(self).items() if name not in (*cached, "source")}

    def input_files(self) -> list[Path]:
        """The files that this instance was read from, if any."""
        return self.files(Path(self.source)) if self.source and Path(self.source).is_file() else []

    @classmethod
    def samples(cls) -> Sequence[Self]:
        """Small instances for `metaloc check`."""
        return []

    @classmethod
    def generate(cls, options: Document) -> Self:
        """The instance for one point of an experiment's `generate` grid."""
        raise options.error(f"the problem '{cls.name}' has no generator. List instance files.")

    @classmethod
    def suite(cls, name: str) -> dict[str, dict[str, Any]]:
        """The generator's options for each instance of a named set."""
        raise InputError(f"the problem '{cls.name}' has no suites.")

    def known_values(self) -> KnownValues | None:
        """For a benchmark instance. Experiments and studies measure their gaps against these."""
        return None

    def own_components(self) -> Sequence[Callable[..., Any]]:
        """Decorated components that belong to this instance. Its searches use them before others of the same names."""
        return ()

    def prepare(self, options: dict[str, Any]) -> None:
        """Called before each search's clock starts: compile, and forget what earlier searches cached."""

    def find_ideal_point(self, seconds: float, start: Solution | None) -> float:
        """For an objective that is measured from the best value of each of its parts, as regret is: find those values.

        `solve` and `solve_exact` call it first. It may take these `seconds`, which may be infinite, and may use the
        known solution `start`. It returns the seconds that it took without compiling, which count as the run's.
        """
        return 0.0

    def update_ideal_point(self, solution: Solution) -> list[str]:
        """Take in any value in which `solution` beats the ideal point. No solution's objective may gain by that.

        It returns the sentences that a reader must know about the ideal point, with one for every change so far.
        """
        return []

    def estimate(self, solution: Solution) -> Evaluation:
        """The value that the search steers by. Override it where something faster than `evaluate` will do."""
        return self.evaluate(solution)

    def recount(self, solution: Solution) -> Evaluation:
        """Like `estimate`, to check a component's claim. Override it if `estimate` changes what components rely on."""
        return self.estimate(solution)

    def copy(self, solution: Solution) -> Solution:
        """A copy that later edits of the solution cannot reach. Override it if `deepcopy` is too slow."""
        return copy.deepcopy(solution)

    def encode(self, solution: Solution) -> Any:
        """The solution as JSON data."""
        return solution.tolist() if hasattr(solution, "tolist") else solution

    def read_solution(self, path: Path) -> Solution:
        """From a JSON file that is a solution, or holds one under `solution`. Override it to read other formats too."""
        from metaloc.files import read_json

        document = read_json(path)
        written = document.at("solution") if isinstance(document.data, dict) else document
        if written.data is None:
            raise written.error('missing. The file must look like {"solution": ...}.')
        try:
            return self.decode(written.data)
        except InputError as error:
            raise InputError(f"{path}, {error}") from None

    def describe(self, solution: Solution) -> str:
        """The solution as text for the terminal."""
        return str(self.encode(solution))

    def explain(self, solution: Solution) -> str:
        """Why this solution is infeasible."""
        return f"It breaks the constraints by {self.evaluate(solution).violation:g}."

    def factors(self) -> dict[str, Any]:
        """The instance's traits, which become columns of an experiment's results.csv."""
        return {}

    def measures(self, solution: Solution) -> dict[str, Any]:
        """A solution's traits, which become columns too."""
        return {}

    def export(self, solution: Solution, folder: Path) -> None:
        """Write the problem's own files for a run, beside result.json."""

    @classmethod
    def report(cls, folder: Path, page: Page) -> None:
        """Add to a run's page, from the files that `export` wrote."""

    @classmethod
    def report_failure(cls, folder: Path, page: Page) -> None:
        """Add to the page of a run that found no feasible solution, and so exported nothing."""
