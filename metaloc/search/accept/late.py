"""Late acceptance hill climbing (Burke and Bykov, 2017)."""

from collections import deque
from dataclasses import dataclass, field
from typing import Annotated, Any

from annotated_types import Ge

from metaloc.registry.components import Range
from metaloc.search.context import Context


@dataclass
class LateAcceptance:
    """Take what is no worse than the current solution, or better than the one `length` iterations ago."""

    length: Annotated[int, Ge(1), Range(2, 1000, log=True)] = 50
    _history: deque[float] = field(default_factory=deque, init=False)

    def __call__(self, candidate: float, current: float, context: Context[Any]) -> bool:
        self._history.append(current)
        earlier = self._history.popleft() if len(self._history) > self.length else self._history[0]
        return candidate <= current or candidate < earlier
