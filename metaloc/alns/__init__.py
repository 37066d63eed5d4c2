"""Operators and states written for the `alns` package (7.0 and later), unchanged. It need not be installed."""

import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, Self

from metaloc.alns.states import StateCodec
from metaloc.contracts.problem import Evaluation, Problem
from metaloc.errors import InputError
from metaloc.registry import components
from metaloc.search.context import Context

__all__ = ["AlnsProblem", "as_destroy", "as_repair"]

Operator = Callable[..., Any]


def _adapted(marker: components.Marker, operator: Operator, name: str, keywords: dict[str, Any]) -> Operator:
    def component(state: Any, context: Context[Any]) -> Any:
        return operator(state, context.rng, **keywords)

    named = getattr(operator, "func", operator)  # a partial has no name of its own
    component.__name__ = name or getattr(named, "__name__", type(named).__name__)
    component.__doc__ = inspect.getdoc(named)
    return marker(name=component.__name__)(component)


def as_destroy(operator: Operator, name: str = "", **keywords: Any) -> Operator:
    """A destroy operator from a function `(state, rng, **keywords)`."""
    return _adapted(components.destroy_operator, operator, name, keywords)


def as_repair(operator: Operator, name: str = "", **keywords: Any) -> Operator:
    """A repair operator from a function `(state, rng, **keywords)`."""
    return _adapted(components.repair_operator, operator, name, keywords)


@components.initialiser(problems="alns")
def initial_state(context: Context[Any]) -> Any:
    """The state that the problem was made with."""
    return context.problem.initial


class AlnsProblem(Problem[Any]):
    """Minimises `state.objective()` from the `initial` state. Its default search uses the operators, by roulette.

    Solve it with `plugins=problem.plugins`, and get the best state back with `problem.decode(result.solution)`.
    """

    name = "alns"
    sense = "min"

    def __init__(self, initial: Any, destroy: Iterable[Operator], repair: Iterable[Operator], **keywords: Any) -> None:
        self.initial = initial
        self._codec = StateCodec(initial)
        self._destroy = [as_destroy(each, **keywords) for each in destroy]
        self._repair = [as_repair(each, **keywords) for each in repair]

    @property
    def plugins(self) -> list[Any]:
        return [initial_state, *self._destroy, *self._repair]

    @classmethod
    def load(cls, path: Path) -> Self:
        raise InputError(f"{path}: an AlnsProblem is made in Python, from its initial state.")

    def identity(self) -> Any:
        return self.initial

    def evaluate(self, solution: Any) -> Evaluation:
        return Evaluation(solution.objective())

    def copy(self, solution: Any) -> Any:
        """There, operators leave the states that they are given alone."""
        return solution

    def encode(self, solution: Any) -> Any:
        return self._codec.encode(solution) if hasattr(solution, "objective") else solution

    def decode(self, data: Any) -> Any:
        return self._codec.decode(data)

    def searches(self) -> dict[str, dict[str, Any]]:
        destroy, repair = ([each.__name__ for each in operators] for operators in (self._destroy, self._repair))
        search = {"initialiser": "initial_state", "destroy": destroy, "repair": repair, "selection": "roulette"}
        return {"default": search | {"acceptance": "annealing"}}
