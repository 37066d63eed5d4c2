"""Record-to-record travel (Dueck, 1993)."""

import math
from dataclasses import dataclass, field
from typing import Annotated, Any

from annotated_types import Ge

from metaloc.registry.components import Range
from metaloc.search.accept.worsening import TypicalWorsening
from metaloc.search.context import Context, is_better


@dataclass
class RecordToRecord:
    """Take what is within a margin of the record. It shrinks from `start` to `end` times the typical worsening."""

    start: Annotated[float, Ge(0), Range(0.1, 10, log=True)] = 2.0
    end: Annotated[float, Ge(0), Range(0, 1)] = 0.0
    _record: float = field(default=math.inf, init=False)
    _typical: TypicalWorsening = field(default_factory=TypicalWorsening, init=False)

    def __call__(self, candidate: float, current: float, context: Context[Any]) -> bool:
        self._record = min(self._record, candidate, current)
        if not is_better(current, candidate):
            return True
        margin = self._typical.after(candidate - current) * (self.start + (self.end - self.start) * context.progress)
        return candidate - self._record <= margin
