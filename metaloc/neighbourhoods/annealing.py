"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) over random moves of the neighbourhoods."""

from dataclasses import dataclass
from typing import Annotated, Any

from annotated_types import Ge, Gt, Lt

from metaloc.neighbourhoods.driving import Driver
from metaloc.neighbourhoods.moves import Moves, Unconditional, Union
from metaloc.neighbourhoods.pacing import Slice
from metaloc.neighbourhoods.problems import Array, ArrayProblem
from metaloc.neighbourhoods.thermostat import Thermostat, ThermostatState, between
from metaloc.neighbourhoods.walk import Walk
from metaloc.registry.components import Range, perturbation
from metaloc.search.context import Context, Scored

#: Melting begins by taking this share of the worsening moves.
MOLTEN = 0.7
#: In this last share of a cooling the temperature falls to 0, so that the search ends in a local optimum.
QUENCH = 0.03
#: A cooling has at least this many epochs.
LEAST_EPOCHS = 50


@dataclass
class Metropolis(Unconditional):
    """The guide of annealing."""

    thermostat: Thermostat

    def allows(self, moves: Moves, walk: Walk, move: Any, objective: float, violation: float) -> bool:
        change = walk.cost(objective, violation)
        return change <= walk.state.tolerance or self.thermostat.takes(change, walk.rng)


def anneal(walk: Walk, neighbourhoods: Moves | Union, guide: Metropolis, pause: int) -> None:
    """Try random moves until the walk's work reaches `pause`."""
    while walk.state.work < pause:
        neighbourhoods.try_random(walk, guide)


@perturbation(problems=ArrayProblem, replaceable=True)
@dataclass
class SimulatedAnnealing:
    """Anneal over the search's neighbourhoods for `tries` moves, at the temperature that the run's progress calls for.

    It finds its own temperatures. A cooling begins hot, to settle the largest decisions first, in the share `melt` of
    its time. Then the share of worsening moves that it takes falls from `start` to `end`. One cooling fills the run,
    unless that would take more than `longest` × size² moves: then another follows. If `hot` and `cold` are given, the
    temperature falls between those instead, in the objective's units, once over the run.
    """

    tries: Annotated[int, Ge(1)] = 100_000
    start: Annotated[float, Gt(0), Lt(1), Range(0.005, 0.5, log=True)] = 0.1
    end: Annotated[float, Gt(0), Lt(1), Range(0.0001, 0.02, log=True)] = 0.001
    melt: Annotated[float, Ge(0), Lt(0.9), Range(0, 0.5)] = 0.1
    longest: Annotated[float, Gt(0), Range(100, 100_000, log=True)] = 2000
    hot: Annotated[float, Gt(0)] | None = None
    cold: Annotated[float, Gt(0)] | None = None

    def __post_init__(self) -> None:
        if (self.hot is None) != (self.cold is None):
            raise ValueError("give both `hot` and `cold`, as in {name: simulated_annealing, hot: 10, cold: 0.1}")

    def before_search(self, context: Context[ArrayProblem]) -> None:
        self._driver, self._thermostat = Driver(context), Thermostat(ThermostatState())
        neighbourhoods = self._driver.neighbourhoods(context.neighbourhoods, lambda own: None)
        self._anneal = self._driver.compile(anneal, neighbourhoods, Metropolis(self._thermostat), examples=(0,))
        #: The run's progress and the walk's work when the present cooling began.
        self._began = (0.0, 0)

    def __call__(self, solution: Array, context: Context[ArrayProblem]) -> Scored:
        self._driver.take_up(solution)
        longest = self.longest * context.problem.size**2
        for each in self._driver.slices(self.tries, longest_epoch=longest / LEAST_EPOCHS):
            if self.hot and self.cold:
                self._thermostat.fix(between(self.hot, self.cold, each.progress))
            else:
                self._thermostat.aim_at(self._rate(self._cooled(each, longest)))
            self._anneal(each.pause)
        return self._driver.hand_back()

    def _cooled(self, now: Slice, longest: float) -> float:
        """How far the present cooling has come, from 0 to 1."""
        progress, work = self._began
        by_work = (now.epoch_end - work) / longest
        if by_work > 1 or now.progress < progress:  # under a limit on stagnation, a new best sets the progress back
            self._began = (now.progress, now.epoch_end)
            return 0.0 if now.progress < 1 else 1.0
        return max(by_work, (now.progress - progress) / (1 - progress) if progress < 1 else 1.0)

    def _rate(self, cooled: float) -> float:
        if cooled < self.melt:
            return between(max(MOLTEN, self.start), self.start, cooled / self.melt)
        if cooled > 1 - QUENCH:
            return 0.0
        return between(self.start, self.end, (cooled - self.melt) / (1 - QUENCH - self.melt))
