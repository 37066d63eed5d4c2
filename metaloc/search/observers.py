"""The shipped observers."""

from dataclasses import dataclass, field
from typing import Annotated, Any

from annotated_types import Ge, Gt, Le

from metaloc.registry.components import Range
from metaloc.search.context import Context, Outcome

#: A share of feasible candidates this near to the aim leaves the penalty alone.
CLOSE_ENOUGH = 0.05
LEAST_PENALTY, MOST_PENALTY = 1e-12, 1e15


@dataclass
class ProgressBar:
    """Show the progress and the best value on standard error, where that is a terminal."""

    _bar: Any = field(default=None, init=False)

    def __call__(self, outcome: Outcome, context: Context[Any]) -> None:
        if self._bar is None:
            from tqdm import tqdm

            layout = "{percentage:3.0f}% |{bar}| {elapsed} {desc}"
            self._bar = tqdm(total=1.0, bar_format=layout, disable=None, leave=False, miniters=0)
        if not self._bar.disable:
            best = "none feasible yet" if context.best is None else f"best {context.best.objective:,.10g}"
            self._bar.set_description_str(best, refresh=False)
            self._bar.update(min(context.progress, 1.0) - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


@dataclass
class AdaptivePenalty:
    """Steer the penalty so that about the share `feasible` of the candidates are feasible.

    After each `period` of iterations it is multiplied or divided by `factor`.
    """

    feasible: Annotated[float, Gt(0), Le(1), Range(0.1, 0.9)] = 0.5
    period: Annotated[int, Ge(1), Range(5, 200, log=True)] = 20
    factor: Annotated[float, Gt(1), Le(1000), Range(1.05, 3)] = 1.5
    _feasible_ones: int = field(default=0, init=False)

    def __call__(self, outcome: Outcome, context: Context[Any]) -> None:
        self._feasible_ones += context.candidate is not None and context.candidate.violation <= 0
        if context.iteration % self.period:
            return
        excess, self._feasible_ones = self._feasible_ones / self.period - self.feasible, 0
        if abs(excess) > CLOSE_ENOUGH:
            penalty = context.penalty / self.factor if excess > 0 else context.penalty * self.factor
            context.set_penalty(min(max(penalty, LEAST_PENALTY), MOST_PENALTY))
        context.record("final_penalty", context.penalty)
