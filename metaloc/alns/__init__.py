"""Operators and states written for the `alns` package (7.0 and later), unchanged. It need not be installed."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

from metaloc.alns.operators import Operator, Operators, adapted, by_name, name_of, of_an_instance, takes
from metaloc.alns.states import StateCodec
from metaloc.contracts.problem import Evaluation, Problem
from metaloc.errors import InputError
from metaloc.registry import components
from metaloc.search.context import Context

__all__ = ["AlnsProblem", "as_destroy", "as_repair"]


def as_destroy(operator: Operator, name: str = "", **keywords: Any) -> Operator:
    """A destroy operator from a function `(state, rng, **keywords)`, for a problem of your own.

    It takes the place of any installed operator of the same name. Its keywords become its parameters.
    """
    return adapted("destroy_operator", name or name_of(operator), operator, keywords)


def as_repair(operator: Operator, name: str = "", **keywords: Any) -> Operator:
    """A repair operator from a function `(state, rng, **keywords)`, as `as_destroy` makes a destroy operator."""
    return adapted("repair_operator", name or name_of(operator), operator, keywords)


@components.initialiser(problems="alns")
def initial_state(context: Context[Any]) -> Any:
    """The state that the problem was made with."""
    return context.problem.initial


class AlnsProblem(Problem[Any]):
    """Minimises `state.objective()`. Its default search draws the operators by roulette, and accepts by annealing.

    `problem.decode(result.solution)` gives the best state back.

    Args:
        initial: The first state. It has a method `objective()`.
        destroy: Functions `(state, rng, **keywords)`, in a list or by name. If two have the same name, the second
            gets a number, as in `lambda_2`.
        repair: The same for the repair operators.
        **keywords: Each is passed to the operators that take it. A search can set a number, a text or a truth value
            for one operator, as in `destroy.NAME.KEYWORD`.
    """

    name = "alns"
    sense = "min"

    def __init__(self, initial: Any, destroy: Operators, repair: Operators, **keywords: Any) -> None:
        if not callable(getattr(initial, "objective", None)):
            raise InputError(f"The initial state, a {type(initial).__name__}, needs a method `objective()`.")
        self.initial, self._keywords = initial, keywords
        self._operators = {"destroy": by_name(destroy), "repair": by_name(repair)}
        functions = [each for named in self._operators.values() for each in named.values()]
        for keyword in keywords:
            if not any(takes(each, keyword) for each in functions):
                raise InputError(f"No operator takes the keyword '{keyword}'. Check its spelling, or leave it out.")
        self._codec = StateCodec(initial, functions)

    def own_components(self) -> list[Callable[..., Any]]:
        """The initialiser `initial_state`, and the operators with this instance's keywords."""
        own = [initial_state]
        for key, named in self._operators.items():
            for name, operator in named.items():
                keywords = {word: value for word, value in self._keywords.items() if takes(operator, word)}
                own.append(of_an_instance(adapted(f"{key}_operator", name, operator, keywords), self.name))
        return own

    @property
    def plugins(self) -> list[Any]:
        """The same components, for `check_plugins`. A search finds them by itself."""
        return self.own_components()

    @classmethod
    def load(cls, path: Path) -> Self:
        """There is no file format, so this always raises InputError."""
        raise InputError(f"{path}: an AlnsProblem is made in Python, from its initial state.")

    def identity(self) -> Any:
        """The initial state, the operators and the keywords."""
        return self.initial, self._operators, self._keywords

    def prepare(self, options: dict[str, Any]) -> None:
        """Refuse a state that a result could not hold, before any time is spent on it."""
        if type(self).encode is AlnsProblem.encode:
            self._codec.check()

    def evaluate(self, solution: Any) -> Evaluation:
        """The state's own `objective()`."""
        return Evaluation(solution.objective())

    def copy(self, solution: Any) -> Any:
        """The state itself, since an operator for `alns` leaves the state that it is given alone."""
        return solution

    def encode(self, solution: Any) -> Any:
        """The state as JSON data. Override this and `decode` for a state that holds unusual objects."""
        return self._codec.encode(solution) if hasattr(solution, "objective") else solution

    def decode(self, data: Any) -> Any:
        """The state that `encode` made this data from."""
        return self._codec.decode(data)

    def searches(self) -> dict[str, dict[str, Any]]:
        """Only `default`."""
        operators = {key: list(named) for key, named in self._operators.items()}
        return {
            "default": {"initialiser": "initial_state", **operators, "selection": "roulette", "acceptance": "annealing"}
        }
