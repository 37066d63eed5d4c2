"""Adaptive weights (Ropke and Pisinger, 2006)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

from annotated_types import Ge, Gt, Le

from metaloc.registry.components import Range
from metaloc.search.context import Context, Outcome
from metaloc.search.select.plain import random
from metaloc.search.select.rewards import Rewards
from metaloc.search.steps import Operator


@dataclass
class Roulette(Rewards):
    """Draw by weights that follow the operators' scores for a new `best`, a `better` or an `accepted` worse solution.

    After each `segment` of iterations, a weight moves by the share `reaction` towards its operator's mean score. None
    falls below the share `floor` of the largest. With `per_second`, the gain in cost per second is the score.
    """

    segment: Annotated[int, Ge(1), Range(5, 200, log=True)] = 20
    reaction: Annotated[float, Ge(0), Le(1), Range(0.02, 0.8, log=True)] = 0.2
    floor: Annotated[float, Gt(0), Le(1), Range(0.005, 0.3, log=True)] = 0.03
    #: For each operator that ran in this segment, its rewards and its efforts.
    _tally: dict[Operator, list[float]] = field(default_factory=dict, init=False)
    _rivals: dict[bool, set[Operator]] = field(default_factory=lambda: {False: set(), True: set()}, init=False)

    def __call__(self, operators: Sequence[Operator], context: Context[Any]) -> Operator:
        if context.iteration % self.segment == 1 % self.segment and not operators[0].is_repair:
            self._end_segment()
        self._rivals[operators[0].is_repair].update(operators)
        return random(operators, context)

    def learn(self, operator: Operator, outcome: Outcome, context: Context[Any]) -> None:
        reward, effort = self._earned(outcome, context)
        tally = self._tally.setdefault(operator, [0.0, 0.0])
        tally[0] += reward
        tally[1] += effort

    def _end_segment(self) -> None:
        means = {operator: reward / effort for operator, (reward, effort) in self._tally.items() if effort}
        self._tally.clear()
        if not any(means.values()):  # a segment without any score would only shrink all weights
            return
        scale = self.best / max(means.values()) if self.per_second else 1.0
        for operator, mean in means.items():
            operator.weight += self.reaction * (scale * mean - operator.weight)
        for rivals in filter(None, self._rivals.values()):
            least = self.floor * max(operator.weight for operator in rivals) or 1.0
            for operator in rivals:
                operator.weight = max(operator.weight, least)
