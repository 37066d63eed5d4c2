"""Sharing a run's time among operators whose calls differ greatly in length."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

from annotated_types import Gt, Le

from metaloc.registry.components import Range
from metaloc.search.context import Context, Outcome
from metaloc.search.select.plain import random
from metaloc.search.steps import Operator

#: Each operator begins as if it had used this share of the run, so that one with a low weight waits for its first turn.
HEAD_START = 0.01


@dataclass
class _Account:
    weight: float
    #: The seconds that it has used, each divided by its share at the time.
    due: float
    #: Its recent gains and seconds, which fade.
    gain: float = 0.0
    seconds: float = 0.0


@dataclass
class TimeShares:
    """Share the time by the weights, and give more to the operators that have lately gained most for each second.

    An operator that gains nothing keeps the share `floor` of its weight. A gain counts half as much once the share
    `memory` of the run has passed. Unless time alone limits the run, it draws by weight, so that a seed repeats.
    """

    floor: Annotated[float, Gt(0), Le(1), Range(0.05, 1)] = 0.2
    memory: Annotated[float, Gt(0), Le(1), Range(0.02, 0.5, log=True)] = 0.15
    _accounts: dict[Operator, _Account] = field(default_factory=dict, init=False)
    _run_seconds: float = field(default=0.0, init=False)
    _remaining: float = field(default=0.0, init=False)

    def __call__(self, operators: Sequence[Operator], context: Context[Any]) -> Operator:
        if not context.is_timed:
            return random(operators, context)
        self._remaining = context.remaining
        self._run_seconds = self._run_seconds or self._remaining
        for operator in operators:
            if operator not in self._accounts:
                due = HEAD_START * self._run_seconds / operator.weight if operator.weight else math.inf
                self._accounts[operator] = _Account(operator.weight, due)
        return min(operators, key=lambda operator: self._accounts[operator].due)

    def learn(self, operator: Operator, outcome: Outcome, context: Context[Any]) -> None:
        if operator not in self._accounts or not operator.weight or self._run_seconds <= 0:
            return
        own, seconds = self._accounts[operator], max(1e-9, self._remaining - context.remaining)
        fading = 0.5 ** (seconds / (self.memory * self._run_seconds))
        for account in self._accounts.values():
            account.gain, account.seconds = fading * account.gain, fading * account.seconds
        own.due, own.seconds = own.due + seconds / operator.weight, own.seconds + seconds
        if outcome is Outcome.BEST and context.current and context.candidate:
            own.gain += max(0.0, context.sign * (context.current.objective - context.candidate.objective))
        rates = {each: account.gain / (account.seconds or 1.0) for each, account in self._accounts.items()}
        if best := max(rates.values()):
            for each, account in self._accounts.items():
                each.weight = account.weight * max(self.floor, rates[each] / best)
