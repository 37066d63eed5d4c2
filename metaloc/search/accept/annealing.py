"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983)."""

import math
from dataclasses import dataclass, field
from typing import Annotated, Any

from annotated_types import Gt

from metaloc.registry.components import Range
from metaloc.search.accept.worsening import TypicalWorsening
from metaloc.search.context import Context, is_better


@dataclass
class Annealing:
    """Simulated annealing, cooling from `start` to `end` times the typical worsening as the budget is used."""

    start: Annotated[float, Gt(0), Range(0.05, 5, log=True)] = 0.5
    end: Annotated[float, Gt(0), Range(0.001, 0.5, log=True)] = 0.02
    _typical: TypicalWorsening = field(default_factory=TypicalWorsening, init=False)

    def __call__(self, candidate: float, current: float, context: Context[Any]) -> bool:
        if not is_better(current, candidate):
            return True
        worsening = candidate - current
        temperature = self._typical.after(worsening) * self.start * (self.end / self.start) ** context.progress
        return bool(context.rng.random() < math.exp(-worsening / temperature))
