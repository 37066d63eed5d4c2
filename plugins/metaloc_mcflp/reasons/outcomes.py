"""What a plan would lose without each step, with each step's best substitute, and with each candidate."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from metaloc.compiling import announce_compiling
from metaloc_mcflp.evaluation.valuation import Valuation
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.reasons.changes import Change, Neighbours
from metaloc_mcflp.reasons.choosing import EQUAL, Choice, Chooser, Valuer
from metaloc_mcflp.reasons.counting import Counter, EvenCounter, LocalCounter
from metaloc_mcflp.reasons.dropping import making_room
from metaloc_mcflp.reasons.full import FullValuer
from metaloc_mcflp.reasons.local import LocalValuer
from metaloc_mcflp.reasons.trials import LogOverflowError

#: Work is counted in visits of an edge. Up to this much, about a second's worth, valuing every neighbouring plan from
#: nothing is quicker than loading the kernels of the local way, let alone compiling them.
MOST_FULL_WORK = 100_000_000
#: Python's share of one evaluation and of one period's even allocation, and the first length of an undo log.
WORK_OF_A_CALL, WORK_OF_LEVELLING, LOG_LENGTH = 3_000, 50_000, 200_000


class Outcome(NamedTuple):
    """A neighbouring plan against the plan."""

    change: Change
    #: [period, service]: the mean over any futures. It is NaN in a period that is overspent.
    people_lost: Floats
    #: NaN if any period is overspent.
    objective_lost: float
    #: [period]: of building, closing and running.
    extra_cost: Floats
    #: [period]
    overspend: Floats
    #: Whether it meets all the standards that the plan meets.
    meets_standards: bool

    @property
    def is_better(self) -> bool:
        return self.meets_standards and self.objective_lost < 0


class Findings(NamedTuple):
    #: By the step's index. A step that the rules force has neither, and one that nothing can replace has no substitute.
    without: dict[int, Outcome]
    substitutes: dict[int, tuple[Choice, Outcome]]
    #: By the candidate's site. It lacks those for which no way was found.
    ways_in: dict[int, tuple[Choice, Outcome]]
    #: Whether the people may be split among the services otherwise than in the even allocation.
    met_a_tie: bool
    #: The steps for which the time ran out. Nothing was tried in their place.
    untried: set[int]


def is_small(valuation: Valuation, neighbours: Neighbours) -> bool:
    """Whether to value every neighbouring plan from nothing."""
    instance, graph, steps = neighbours.instance, valuation.evaluators[0].network.graph, len(neighbours.steps)
    open_edges = np.diff(graph.site_start)[neighbours.plan.any(axis=1)].sum()
    layers = instance.periods * instance.services
    one = WORK_OF_A_CALL + len(graph.edge_area) + layers * (open_edges + len(graph.area_start) + instance.sites)
    sites, standards = int(neighbours.among.sum()), bool(instance.standards)
    plans = sites * (steps * (instance.services + 1) + layers)
    counts = (sites + 2 * steps) * (instance.periods * WORK_OF_LEVELLING + 10 * one)
    return bool(len(instance.each_future) * (plans * one * (1 + 3 * standards) + counts) <= MOST_FULL_WORK)


class _Finder:
    def __init__(self, valuation: Valuation, neighbours: Neighbours, valuer: Valuer, counter: Counter) -> None:
        self._valuation, self._neighbours, self._valuer, self._counter = valuation, neighbours, valuer, counter
        self._base = counter.count({})
        self._objective = valuation.of_values(self._base.values)

    def _outcome(self, change: Change, meets_standards: bool = True) -> Outcome:
        count, extra_cost = self._counter.count(change), self._neighbours.extra_cost(change)
        overspend, people_lost = self._neighbours.overspend(extra_cost), self._base.served - count.served
        people_lost[np.abs(people_lost) <= EQUAL * self._base.served] = 0.0
        people_lost[overspend > 0] = np.nan
        lost = np.nan if overspend.any() else self._objective - self._valuation.of_values(count.values)
        lost = 0.0 if abs(lost) <= EQUAL * abs(self._objective) else lost
        return Outcome(change, people_lost, lost, extra_cost, overspend, meets_standards)

    def _without(self, change: Change) -> Outcome:
        if not self._neighbours.instance.standards:
            return self._outcome(change)
        with self._valuer.trying(change):
            meets_standards = self._valuer.meets_standards()
        return self._outcome(change, meets_standards)

    def _dropping(self, steps: Sequence[int]) -> Change:
        changes = (self._neighbours.without(self._neighbours.steps[step]) or {} for step in steps)
        return {site: row for change in changes for site, row in change.items()}

    def _chosen(self, choice: Choice) -> tuple[Choice, Outcome]:
        return choice, self._outcome(self._dropping(choice.steps) | {choice.site: choice.row})

    def _with_room_made(self, without: dict[int, Outcome], found: Sequence[int]) -> dict[int, tuple[Choice, Outcome]]:
        neighbours, ways = self._neighbours, {}
        is_left = neighbours.is_candidate.copy()
        is_left[list(found)] = False
        losses = {
            step: each.objective_lost
            for step, each in without.items()
            if each.meets_standards and not each.overspend.any()
        }
        judge = FullValuer(self._valuation, neighbours)
        for site, (steps, row) in making_room(neighbours, losses, is_left).items():
            change = self._dropping(steps) | {site: row}
            with judge.trying(change):
                if judge.meets_standards():
                    outcome = self._outcome(change)
                    ways[site] = Choice(steps, site, row, self._objective - outcome.objective_lost), outcome
        return ways

    def find(self, seconds: float) -> Findings:
        changes = {index: self._neighbours.without(step) for index, step in enumerate(self._neighbours.steps)}
        without = {index: self._without(change) for index, change in changes.items() if change is not None}
        chooser = Chooser(self._neighbours, self._valuer)
        order = sorted(without, key=lambda step: np.nan_to_num(without[step].objective_lost, nan=np.inf))
        untried = set(chooser.choose(order, seconds))
        substitutes = {step: self._chosen(choice) for step, choice in chooser.substitutes.items()}
        by_steps = sorted(chooser.ways_in.values(), key=lambda choice: choice.steps)  # the quickest order to count in
        ways_in = {choice.site: self._chosen(choice) for choice in by_steps}
        ways_in |= self._with_room_made(without, list(ways_in))
        return Findings(without, substitutes, ways_in, self._counter.met_a_tie, untried)


def find_in_full(valuation: Valuation, neighbours: Neighbours, seconds: float = np.inf) -> Findings:
    valuer, counter = FullValuer(valuation, neighbours), EvenCounter(valuation, neighbours)
    return _Finder(valuation, neighbours, valuer, counter).find(seconds)


def find_locally(
    valuation: Valuation, neighbours: Neighbours, seconds: float = np.inf, log_length: int = LOG_LENGTH
) -> Findings:
    with announce_compiling("the reasons for a plan"):
        counter = LocalCounter(valuation, neighbours)
        while True:
            try:
                valuer = LocalValuer(valuation, neighbours, log_length)
                return _Finder(valuation, neighbours, valuer, counter).find(seconds)
            except LogOverflowError:
                log_length *= 8


def find_outcomes(valuation: Valuation, neighbours: Neighbours, seconds: float) -> Findings:
    """The plan must fit the budgets and the sites' rules. The search for substitutes takes about `seconds` at most."""
    return (find_in_full if is_small(valuation, neighbours) else find_locally)(valuation, neighbours, seconds)
