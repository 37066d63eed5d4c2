"""What an iteration earns for its operators."""

from dataclasses import dataclass
from typing import Annotated, Any

from annotated_types import Ge

from metaloc.registry.components import Range
from metaloc.search.context import Context, Outcome, is_better

Score = Annotated[float, Ge(0), Range(0, 50)]


@dataclass
class Rewards:
    """The scores are Ropke and Pisinger's (2006)."""

    best: Score = 33
    better: Score = 9
    accepted: Score = 13
    per_second: bool = False

    def _earned(self, outcome: Outcome, context: Context[Any]) -> tuple[float, float]:
        """A reward and the effort that it took: a score and one try, or the gain in cost and its seconds."""
        current, candidate = context.current, context.candidate
        if current is None or candidate is None:
            return 0.0, 1.0
        if self.per_second:
            gain = current.cost - candidate.cost
            return (gain if 0 < gain < float("inf") else 0.0), context.iteration_seconds
        if outcome is Outcome.BEST:
            return self.best, 1.0
        if outcome is Outcome.BETTER:
            return self.better, 1.0
        is_a_step_aside = outcome is Outcome.ACCEPTED and is_better(current.cost, candidate.cost)
        return (self.accepted if is_a_step_aside else 0.0), 1.0  # an operator that changes nothing earns nothing
