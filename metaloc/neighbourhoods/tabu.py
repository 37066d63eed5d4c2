"""Tabu search (Glover, 1989), with Taillard's random tenures (1991).

Each step makes the best move that is allowed, even if it is worse. An *attribute* is a whole number that stands for
some trait of a solution. A move `drops` some attributes and `adds` others. What was dropped stays *tabu* for a random
number of steps, and a move that adds only tabu attributes is not allowed, unless it leads to the best solution so far.

Where a neighbourhood names no attributes, each pair of a place in the solution and its value is one.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from annotated_types import Ge, Gt, Le
from numpy.typing import NDArray

from metaloc.compiling import record
from metaloc.compiling.primitives import copy_bytes
from metaloc.neighbourhoods.descent import SAMPLES, Round, Samples, build_round
from metaloc.neighbourhoods.driving import Driver
from metaloc.neighbourhoods.moves import Moves, Unconditional, Union
from metaloc.neighbourhoods.problems import Array, ArrayProblem
from metaloc.neighbourhoods.walk import Walk, as_solution
from metaloc.registry.components import Range, perturbation
from metaloc.search.context import Context, Scored

#: Attributes share a table of this many slots, a prime. Two that meet in a slot are only tabu a little more often.
SLOTS = 262_139
#: Spreads the places of a solution over the table.
STRIDE = 40_507


@record
class TabuState:
    step: int
    #: The latest step that found a best solution or began with kicks.
    fresh_step: int
    #: Until this step, what the present move drops is tabu.
    expiry: int
    #: The next position to scan.
    position: int


@dataclass
class TabuList:
    """The guide of tabu search."""

    state: TabuState
    #: For each slot, the step until which its attribute is tabu.
    until: NDArray[np.int64]
    longest_tenure: int
    #: After this many steps without a new best solution, it kicks.
    patience: int
    kicking: Unconditional
    #: The solution in the walk's memory and that in its spare memory, each as a row of whole numbers.
    cells: NDArray[Any]
    spare_cells: NDArray[Any]

    def allows(self, moves: Moves, walk: Walk, move: Any, objective: float, violation: float) -> bool:
        return walk.would_be_best(objective, violation) or not moves.reaction.is_tabu(self, moves.own, walk, move)

    def make(self, moves: Moves, walk: Walk, move: Any, objective: float, violation: float) -> None:
        self.state.expiry = self.state.step + 1 + walk.rng.integers(self.longest_tenure)
        moves.reaction.forbid_return(self, moves.own, walk, move)
        moves.make(walk, move, objective, violation)
        if walk.state.is_at_best:
            self.state.fresh_step = self.state.step


@dataclass
class NamedAttributes:
    """For a neighbourhood with `adds` and `drops`."""

    def is_tabu(self, tabu: TabuList, own: Any, walk: Walk, move: Any) -> bool:
        is_tabu = True
        for attribute in own.adds(walk.data, walk.solution, move):
            is_tabu &= tabu.until[attribute % SLOTS] >= tabu.state.step
        return is_tabu

    def forbid_return(self, tabu: TabuList, own: Any, walk: Walk, move: Any) -> None:
        for attribute in own.drops(walk.data, walk.solution, move):
            tabu.until[attribute % SLOTS] = tabu.state.expiry


def _slot(place: int, value: Any) -> int:
    return (place * STRIDE + int(value) % SLOTS) % SLOTS


@dataclass
class CellAttributes:
    """For any other. The move is made on trial, to see which cells of the solution change."""

    def is_tabu(self, tabu: TabuList, own: Any, walk: Walk, move: Any) -> bool:
        copy_bytes(walk.spare, walk.memory)
        own.apply(walk.data, walk.solution, move)
        is_tabu = True
        for place in range(len(tabu.cells)):
            if tabu.cells[place] != tabu.spare_cells[place]:
                is_tabu &= tabu.until[_slot(place, tabu.cells[place])] >= tabu.state.step
        copy_bytes(walk.memory, walk.spare)
        return is_tabu

    def forbid_return(self, tabu: TabuList, own: Any, walk: Walk, move: Any) -> None:
        copy_bytes(walk.spare, walk.memory)
        own.apply(walk.data, walk.solution, move)
        for place in range(len(tabu.cells)):
            if tabu.cells[place] != tabu.spare_cells[place]:
                tabu.until[_slot(place, tabu.spare_cells[place])] = tabu.state.expiry
        copy_bytes(walk.memory, walk.spare)


def search(walk: Walk, neighbourhoods: Moves | Union, tabu: TabuList, step: Round, goal: int, pause: int) -> None:
    """Make steps until the walk's work reaches `goal`. At `pause` it returns even within a step."""
    state = tabu.state
    while walk.state.work < pause:
        if step.is_over():
            if walk.state.work >= goal:
                return
            if state.step - state.fresh_step >= tabu.patience:
                state.fresh_step = state.step
                for _ in range(1 + walk.rng.integers(walk.size)):
                    neighbourhoods.try_random(walk, tabu.kicking)
            step.begin(walk.size)
            state.step += 1
            state.position = walk.rng.integers(walk.size)  # the first of equal moves wins, so the first must vary
        step.scan(walk, neighbourhoods, tabu, state.position, step.choice.change)
        state.position = state.position + 1 if state.position + 1 < walk.size else 0


def _cells(solution: Array) -> NDArray[Any]:
    return solution.reshape(-1).view(f"i{min(8, solution.itemsize)}")


@perturbation(problems=ArrayProblem, replaceable=True)
@dataclass
class TabuSearch:
    """Make the best move of the search's neighbourhoods that undoes no recent one. Repeat that for about `tries` moves.

    A step stays tabu for a random number of steps, up to `tenure` times the problem's size. After `patience` times the
    size in steps without a new best, it makes up to that size in random moves. `samples` is that of `descent`. The
    run's measure `steps` counts the steps.
    """

    tries: Annotated[int, Ge(1)] = 100_000
    tenure: Annotated[float, Gt(0), Le(1e6), Range(0.02, 4, log=True)] = 0.5
    patience: Annotated[float, Gt(0), Le(1e9), Range(2, 500, log=True)] = 30
    samples: Samples = SAMPLES

    def before_search(self, context: Context[ArrayProblem]) -> None:
        driver = self._driver = Driver(context)
        walk = driver.walk
        neighbourhoods = driver.neighbourhoods(context.neighbourhoods, _attributes, self.samples)
        cells = _cells(walk.solution), _cells(as_solution(walk.spare, walk.solution))
        tenure, patience = math.ceil(self.tenure * walk.size) + 1, math.ceil(self.patience * walk.size)
        self._tabu = TabuList(TabuState(), np.zeros(SLOTS, np.int64), tenure, patience, Unconditional(), *cells)
        self._step = build_round()
        self._search = driver.compile(search, neighbourhoods, self._tabu, self._step, examples=(0, 0))

    def __call__(self, solution: Array, context: Context[ArrayProblem]) -> Scored:
        if self._driver.take_up(solution):
            self._step.begin(0)
        for each in self._driver.slices(self.tries, self._step.is_over):
            self._search(each.goal, each.pause)
        context.record("steps", self._tabu.state.step)
        return self._driver.hand_back()


def _attributes(own: Any) -> NamedAttributes | CellAttributes:
    return NamedAttributes() if hasattr(own, "adds") else CellAttributes()
