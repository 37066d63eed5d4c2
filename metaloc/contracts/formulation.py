"""What a problem provides to be solved exactly."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar

if TYPE_CHECKING:
    import mip
    import numpy as np
    from numpy.typing import NDArray


class Formulation(ABC):
    """A mixed-integer model whose optimum is the problem's, or bounds it until `tighten` has added enough.

    `values` is an array of the variables' values, indexed by `variable.idx`.
    """

    name: ClassVar[str]
    problem_name: ClassVar[str]
    #: The problem's objective is this times the model's. Solvers are reliable only with coefficients of moderate size.
    objective_unit: float = 1.0
    #: How much the solver may overlook, in the problem's units. Its bounds are widened by this.
    doubt: float = 0.0

    @abstractmethod
    def __init__(self, problem: Any, model: mip.Model) -> None:
        """Add the variables, constraints and objective to the empty model, which has the problem's sense."""

    @abstractmethod
    def solution(self, values: NDArray[np.float64]) -> Any:
        """The solution that integer values stand for."""

    @classmethod
    def check(cls, problem: Any) -> None:
        """Raise InputError if the model cannot express this instance."""

    @classmethod
    def is_plainly_infeasible(cls, problem: Any) -> bool:
        """Whether plain arithmetic shows that there is no solution. Otherwise two solvers must agree on that."""
        return False

    @classmethod
    def quick_bound(cls, problem: Any) -> float | None:
        """A valid bound that needs no solver."""
        return None

    @classmethod
    def improving_bounds(cls, problem: Any) -> Iterator[float]:
        """Valid bounds that need no solver, one every few milliseconds, for as long as they may get better.

        Compile in this call and work in the iterator, since only the iterator is timed.
        """
        return iter(())

    @classmethod
    def root_cost(cls, problem: Any) -> tuple[float, float]:
        """About how many seconds and bytes it takes to build the model and solve its relaxation. Err on the low side.

        The model is not built without them.
        """
        return 0.0, 0.0

    def start(self, solution: Any) -> list[tuple[mip.Var, float]]:
        """The non-zero variables of a known solution."""
        return []

    def tighten(self, values: NDArray[np.float64]) -> bool:
        """Add constraints that these values, fractional or not, break. Say whether there were any."""
        return False

    def complete(self) -> None:
        """Add all that `tighten` could, so that an exported model stands alone."""
