"""Kicks, and iterated descent (Baum, 1986; Martin, Otto and Felten, 1991): kick, descend, then accept or go back.

It is the loop of iterated local search once more, in compiled code, since one round may take only microseconds.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Any

from annotated_types import Ge, Lt

from metaloc.compiling import record
from metaloc.compiling.primitives import copy_bytes
from metaloc.neighbourhoods.descent import SAMPLES, Improvement, Samples, build_descent, waking
from metaloc.neighbourhoods.driving import Driver
from metaloc.neighbourhoods.moves import Moves, Unconditional, Union
from metaloc.neighbourhoods.problems import Array, ArrayProblem
from metaloc.neighbourhoods.thermostat import Thermostat, ThermostatState, between
from metaloc.neighbourhoods.walk import Bytes, Walk
from metaloc.registry.components import Range, perturbation
from metaloc.search.context import Context, Scored

Strength = Annotated[int, Ge(1), Range(1, 30, log=True)]
Rate = Annotated[float, Ge(0), Lt(1), Range(0, 0.3)]


@record
class IterationState:
    #: The value of the accepted solution.
    objective: float
    violation: float
    is_descending: bool
    rounds: int


@dataclass
class Iteration:
    state: IterationState
    #: A copy of the walk's memory for the accepted solution.
    accepted: Bytes
    thermostat: Thermostat
    strength: int

    def judge(self, walk: Walk) -> None:
        """Accept the local optimum in hand, or go back to the accepted one."""
        state = self.state
        change = walk.cost(walk.state.objective - state.objective, walk.state.violation - state.violation)
        if change <= walk.state.tolerance or self.thermostat.takes(change, walk.rng):
            copy_bytes(self.accepted, walk.memory)
            state.objective, state.violation = walk.state.objective, walk.state.violation
        else:
            walk.keep_best()
            copy_bytes(walk.memory, self.accepted)
            walk.state.objective, walk.state.violation = state.objective, state.violation


def iterate(
    walk: Walk,
    neighbourhoods: Moves | Union,
    kicks: Moves | Union,
    descent: Any,
    iteration: Iteration,
    goal: int,
    pause: int,
) -> None:
    """Make rounds until the walk's work reaches `goal`. At `pause` it returns even within a round."""
    state = iteration.state
    while walk.state.work < pause:
        if not state.is_descending:
            if walk.state.work >= goal:
                return
            for _ in range(1 + walk.rng.integers(iteration.strength)):
                kicks.try_random(walk, descent.awake)
            state.is_descending = True
        if descent.run(walk, neighbourhoods, pause):
            iteration.judge(walk)
            state.is_descending = False
            state.rounds += 1


@perturbation(problems=ArrayProblem, replaceable=True)
@dataclass
class IteratedDescent:
    """Make up to `strength` kicks, descend, and accept the result or go back. Repeat that for about `tries` moves.

    Over the run, the share of worse local optima that it accepts falls from `start` to `end`. With both at 0 it accepts
    none. `improvement` and `samples` are those of `descent`. The run's measure `rounds` counts the descents.
    """

    tries: Annotated[int, Ge(1)] = 100_000
    strength: Strength = 3
    start: Rate = 0.1
    end: Rate = 0.01
    improvement: Improvement = "first"
    samples: Samples = SAMPLES

    def before_search(self, context: Context[ArrayProblem]) -> None:
        driver = self._driver = Driver(context)
        neighbourhoods = driver.neighbourhoods(context.neighbourhoods, waking(context), self.samples)
        kicks = driver.neighbourhoods(context.kicks or context.neighbourhoods, waking(context), self.samples)
        self._descent = build_descent(driver.walk, self.improvement, context.rng)
        thermostat = Thermostat(ThermostatState())
        self._iteration = Iteration(IterationState(), driver.walk.memory.copy(), thermostat, self.strength)
        objects = (neighbourhoods, kicks, self._descent, self._iteration)
        self._iterate = driver.compile(iterate, *objects, examples=(0, 0))

    def __call__(self, solution: Array, context: Context[ArrayProblem]) -> Scored:
        driver, state = self._driver, self._iteration.state
        if driver.take_up(solution):  # its own local optimum comes first, and is accepted whatever it costs
            self._descent.restart()
            self._descent.awake.span.length = context.problem.size
            state.objective, state.is_descending = math.inf, True
        elif not state.is_descending:
            state.objective, state.violation = driver.walk.state.objective, driver.walk.state.violation
        for each in driver.slices(self.tries, lambda: not state.is_descending):
            self._iteration.thermostat.aim_at(between(self.start, self.end, each.progress))
            self._iterate(each.goal, each.pause)
        context.record("rounds", state.rounds)
        return driver.hand_back()


def kick(walk: Walk, kicks: Moves | Union, guide: Unconditional, strength: int) -> None:
    for _ in range(1 + walk.rng.integers(strength)):
        kicks.try_random(walk, guide)


@perturbation(problems=ArrayProblem, replaceable=True)
@dataclass
class Kick:
    """Make up to `strength` random moves from the search's `kicks`, or else from its neighbourhoods."""

    strength: Strength = 3

    def before_search(self, context: Context[ArrayProblem]) -> None:
        driver = self._driver = Driver(context)
        kicks = driver.neighbourhoods(context.kicks or context.neighbourhoods, lambda own: None)
        self._kick = driver.compile(kick, kicks, Unconditional(), examples=(0,))

    def __call__(self, solution: Array, context: Context[ArrayProblem]) -> Scored:
        self._driver.take_up(solution)
        self._kick(self.strength)
        return self._driver.hand_back()
