"""The best substitute for each step, and the best way to take each candidate in.

Both come from the same pairs of a step and an option. A pair is valued only if its upper bound shows that it could
beat the best so far of its step or of its candidate.
"""

import time
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import NamedTuple, Protocol

import numpy as np

from metaloc_mcflp.model.arrays import Floats, Ints
from metaloc_mcflp.reasons.changes import Change, Neighbours, Options

#: Objectives that differ by less than this share of the plan's are equal. The cheaper option then wins.
EQUAL = 1e-9


class Valuer(Protocol):
    """Values the plans next to one plan. A standard that this plan misses itself is not asked of them."""

    def trying(self, change: Change) -> AbstractContextManager[None]:
        """Inside the block, the other methods speak of the plan with this change."""

    def objective(self) -> float:
        """It means nothing if a budget is overspent."""

    def meets_standards(self) -> bool: ...

    def bounds(self, options: Options) -> Floats:
        """For each option, a value that the objective with it does not exceed."""

    def objective_with(self, options: Options, index: int, least: float) -> float:
        """-inf if a standard is missed. It may also be -inf if the objective is below `least`."""


class Choice(NamedTuple):
    """An option, in the place of the steps with the indices `steps`. Without any, it comes on top of the plan."""

    steps: tuple[int, ...]
    site: int
    row: Ints
    objective: float


class _Records:
    """The best choice so far for each of some steps or sites."""

    def __init__(self, count: int, tolerance: float) -> None:
        self.choices: dict[int, Choice] = {}
        self.objective, self.cost, self._tolerance = np.full(count, -np.inf), np.full(count, np.inf), tolerance

    def to_beat(self, owners: Ints, costs: Floats) -> Floats:
        """The objective that an option of each cost must exceed to set a record."""
        margin = np.where(costs < self.cost[owners], -self._tolerance, self._tolerance)
        return np.asarray(self.objective[owners] + margin)

    def to_beat_one(self, owner: int, cost: float) -> float:
        return float(self.objective[owner] + (-self._tolerance if cost < self.cost[owner] else self._tolerance))

    def offer(self, owner: int, choice: Choice, cost: float) -> None:
        if choice.objective > self.to_beat_one(owner, cost):
            self.choices[owner], self.objective[owner], self.cost[owner] = choice, choice.objective, cost


class Chooser:
    """Collects `substitutes`, by the index of the step, and `ways_in`, by the candidate's site."""

    def __init__(self, neighbours: Neighbours, valuer: Valuer) -> None:
        self._neighbours, self._valuer = neighbours, valuer
        tolerance = EQUAL * abs(valuer.objective())
        self._of_steps = _Records(len(neighbours.steps), tolerance)
        self._of_sites = _Records(len(neighbours.plan), tolerance)
        self._of_sites.objective[~neighbours.is_candidate] = np.inf  # no option can set a record for these
        self.substitutes, self.ways_in = self._of_steps.choices, self._of_sites.choices

    def choose(self, order: Sequence[int], seconds: float) -> list[int]:
        """Try the substitutes of these steps, and the additions. It is quickest with the least valuable step first.

        It begins no further step after these `seconds` of CPU time, and returns the steps that it left.
        """
        deadline, left = time.process_time() + seconds, []
        for step in order:
            if time.process_time() >= deadline:
                left.append(step)
                continue
            without = self._neighbours.without(self._neighbours.steps[step])
            assert without is not None
            self._try(step, without, self._neighbours.substitutes(self._neighbours.steps[step]))
        self._try(None, {}, self._neighbours.additions())
        return left

    def _try(self, step: int | None, without: Change, options: Options) -> None:
        extra_cost = self._neighbours.extra_cost(without) + options.extra_cost
        fits = ~self._neighbours.overspends(extra_cost).any(axis=1)
        if not fits.any():
            return
        options, costs = options.where(fits), extra_cost[fits].sum(axis=1)
        with self._valuer.trying(without):
            bounds = self._valuer.bounds(options)
            waiting, count = np.flatnonzero(bounds > -np.inf), 4
            waiting = waiting[np.lexsort((costs[waiting], -bounds[waiting]))]
            while len(waiting):  # in growing batches, since the first few set records that rule out most of the rest
                for index in waiting[:count].tolist():
                    self._value(step, options, index, float(costs[index]), float(bounds[index]))
                waiting, count = waiting[count:], 4 * count
                least = self._of_sites.to_beat(options.site[waiting], costs[waiting])
                if step is not None:
                    least = np.minimum(least, self._of_steps.to_beat(np.array(step), costs[waiting]))
                waiting = waiting[bounds[waiting] > least]

    def _value(self, step: int | None, options: Options, index: int, cost: float, bound: float) -> None:
        site = int(options.site[index])
        least = self._of_sites.to_beat_one(site, cost)
        if step is not None:
            least = min(least, self._of_steps.to_beat_one(step, cost))
        if bound > least and (objective := self._valuer.objective_with(options, index, least)) > least:
            choice = Choice(() if step is None else (step,), site, options.row[index].copy(), objective)
            self._of_sites.offer(site, choice, cost)
            if step is not None:
                self._of_steps.offer(step, choice, cost)
