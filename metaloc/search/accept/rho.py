"""The rule of the MCFLP-BC paper, section 4."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from annotated_types import Ge

from metaloc.registry.components import Range
from metaloc.search.context import Context, is_better


@dataclass
class Rho:
    """The paper's rule: take a worse solution with probability 1 / ρ^(1/(κ+1)), where κ counts those taken.

    As printed, the probability rises to 1. `falling` uses 1 / ρ^(κ+1), and `reset` clears κ on a new best.
    """

    rho: Annotated[float, Ge(1), Range(1, 10)] = 3.0
    form: Literal["printed", "falling"] = "printed"
    reset: bool = False
    _worse_taken: int = field(default=0, init=False)

    def __call__(self, candidate: float, current: float, context: Context[Any]) -> bool:
        if self.reset and context.best_iteration == context.iteration:
            self._worse_taken = 0
        if not is_better(current, candidate):
            return True
        exponent = self._worse_taken + 1 if self.form == "falling" else 1 / (self._worse_taken + 1)
        taken = bool(context.rng.random() < self.rho**-exponent)
        self._worse_taken += taken
        return taken
