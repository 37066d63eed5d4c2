"""Operators as the arms of a bandit whose rewards change over time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

from annotated_types import Ge, Gt, Le

from metaloc.registry.components import Range
from metaloc.search.context import Context, Outcome
from metaloc.search.select.rewards import Rewards
from metaloc.search.steps import Operator


@dataclass
class _Arm:
    tries: float = 0.0
    reward: float = 0.0
    effort: float = 0.0


@dataclass
class Bandit(Rewards):
    """Take the operator with the highest upper confidence bound on its reward, as a share of the best one's.

    `exploration` widens the bounds, and each draw keeps the share `memory` of what was learnt. The rewards are those of
    `roulette`. An operator's weight shows its share of the recent draws.
    """

    exploration: Annotated[float, Ge(0), Range(0.1, 3, log=True)] = 1.0
    memory: Annotated[float, Gt(0), Le(1), Range(0.95, 1)] = 0.995
    _arms: dict[Operator, _Arm] = field(default_factory=dict, init=False)

    def __call__(self, operators: Sequence[Operator], context: Context[Any]) -> Operator:
        for operator in operators:
            if operator not in self._arms:
                return operator
        arms = [self._arms[operator] for operator in operators]
        means = [arm.reward / arm.effort if arm.effort else 0.0 for arm in arms]
        top, tries = max(means) or 1.0, sum(arm.tries for arm in arms)
        bounds = []
        for operator, arm, mean in zip(operators, arms, means, strict=True):
            doubt = math.sqrt(math.log1p(tries) / arm.tries) if arm.tries else math.inf
            bounds.append(mean / top + self.exploration * doubt if self.exploration else mean)
            operator.weight = arm.tries / tries
            arm.tries, arm.reward, arm.effort = (self.memory * each for each in (arm.tries, arm.reward, arm.effort))
        return operators[bounds.index(max(bounds))]

    def learn(self, operator: Operator, outcome: Outcome, context: Context[Any]) -> None:
        reward, effort = self._earned(outcome, context)
        arm = self._arms.setdefault(operator, _Arm())
        arm.tries, arm.reward, arm.effort = arm.tries + 1, arm.reward + reward, arm.effort + effort
