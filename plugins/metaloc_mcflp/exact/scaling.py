"""A model whose numbers are of moderate size in any units. Solvers give false proofs otherwise.

Units are powers of two, so scaling rounds nothing. Whatever is too small for a solver to see is relaxed, or counted
as doubt, so a bound stays valid and at worst proves nothing.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any

from metaloc_mcflp.model.arrays import Floats

#: Sizes in this range are left alone, and others are brought to about USUAL.
LEAST, MOST, USUAL = 2.0**4, 2.0**16, 2.0**10
#: An amount whose limit is below this, in the common unit, gets a unit of its own.
LEAST_AMOUNT = 2.0**-4
#: Beside the largest term of its row or of the objective, a term of this share is negligible.
NEGLIGIBLE = 1e-7
#: The objective's largest term comes to about this.
OBJECTIVE_SIZE = 2.0**14

Terms = Iterable[tuple[float, Any]]


def _unit(size: float, wanted: float) -> float:
    return 2.0 ** round(math.log2(size / wanted)) if size > 0 else 1.0


def _moderating_unit(size: float) -> float:
    return 1.0 if LEAST <= size <= MOST else _unit(size, USUAL)


def linear(terms: Terms, constant: float = 0.0, sense: str = "") -> Any:
    """A linear expression from (coefficient, variable) pairs with distinct variables."""
    from mip import LinExpr

    coefficients = {variable: float(coefficient) for coefficient, variable in terms if coefficient}
    return LinExpr(expr=coefficients, const=constant, sense=sense)


class ScaledModel:
    """Takes amounts, rows and the objective in the instance's own units. Any other variable is taken for a binary."""

    def __init__(self, model: Any, largest_amount: float) -> None:
        self._model = model
        self._common_unit = _moderating_unit(largest_amount)
        #: By variable's index.
        self._units: dict[int, float] = {}
        self._limits: dict[int, float] = {}

    def add_amount(self, name: str, most: float) -> Any:
        """A variable from 0 to `most`. Unless its unit is 1, its name ends in it: x2p20 for 2^20, x2m20 for 2^-20."""
        unit = self._common_unit if most >= LEAST_AMOUNT * self._common_unit else _unit(most, 1)
        if power := round(math.log2(unit)):
            name += f"_x2{'p' if power > 0 else 'm'}{abs(power)}"
        variable = self._model.add_var(name, ub=float(most / unit))
        self._units[variable.idx], self._limits[variable.idx] = unit, float(most)
        return variable

    def amount(self, variable: Any, values: Floats) -> float:
        return float(values[variable.idx]) * self._units[variable.idx]

    def value(self, variable: Any, amount: float) -> float:
        """The variable's value that stands for this amount."""
        return amount / self._units.get(variable.idx, 1.0)

    def _sized(self, terms: Terms) -> list[tuple[float, float, Any]]:
        """Each with the most that it can come to, and its coefficient for the variable's unit."""
        return [
            (factor * self._limits.get(variable.idx, 1.0), factor * self._units.get(variable.idx, 1.0), variable)
            for factor, variable in terms
            if factor
        ]

    def add_limit(self, terms: Terms, most: float = 0.0, name: str = "") -> None:
        """The sum of the terms is at most `most`."""
        sized = self._sized(terms)
        if sum(max(0, size) for size, _, _ in sized) <= most:  # it cannot bind, however large it is
            return
        largest = max([abs(most), *(abs(size) for size, _, _ in sized)])
        unit, least = _moderating_unit(largest), NEGLIGIBLE * largest
        most -= sum(size for size, _, _ in sized if -least < size < 0)
        kept = [(factor / unit, variable) for size, factor, variable in sized if abs(size) >= least]
        self._model.add_constr(linear(kept, -float(most / unit), "<"), name)

    def maximise(self, terms: Terms) -> tuple[float, float]:
        """Set an objective of positive terms. Returns its unit, and how much of it a solver may overlook."""
        from mip import maximize

        return self._set_objective(terms, maximize)

    def minimise(self, terms: Terms) -> float:
        """The same for a cost, and it returns the unit. To overlook a cost leaves a lower bound valid."""
        from mip import minimize

        return self._set_objective(terms, minimize)[0]

    def _set_objective(self, terms: Terms, with_sense: Callable[[Any], Any]) -> tuple[float, float]:
        sized = self._sized(terms)
        largest = max((size for size, _, _ in sized), default=0.0)
        unit, least = _unit(largest, OBJECTIVE_SIZE), NEGLIGIBLE * largest
        if kept := [(factor / unit, variable) for size, factor, variable in sized if size >= least]:
            self._model.objective = with_sense(linear(kept))
        return unit, float(sum(size for size, _, _ in sized if size < least))
