"""One epoch of annealing: proposals are drawn from the search's neighbourhoods, sieved, and tried.

This part is plain Python, which is compiled together with the neighbourhoods. The far larger kernel that tries a
proposal is the same for all of them, and comes from the cache.
"""

import functools
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from metaloc import Context, InputError
from metaloc.compiling import CompileError, announce_compiling, specialise
from metaloc.compiling.random import Random
from metaloc_mcflp.bounds.relaxation import build_relaxation
from metaloc_mcflp.evaluation.compiling import smallest_network
from metaloc_mcflp.evaluation.incremental.state import WORK_PER_CALL, Tracked, build_tracked
from metaloc_mcflp.model.arrays import Floats, Records, record, records
from metaloc_mcflp.search.annealing.draft import Draft, build_draft, build_neighbours, estimate_gain
from metaloc_mcflp.search.annealing.metropolis import Parameters, State, build_state, try_proposal

#: Drawing a proposal counts as this share of a try, and as this much work.
DRAW_AS_TRY, DRAW_AS_WORK = 0.01, 10
COUNTS = record(tries=int, acceptances=int, gains=int)


@dataclass
class Last:
    """The last neighbourhood of a `Chain`."""

    own: Any

    def propose(self, index: int, draft: Draft, site: int, period: int, rng: Random) -> None:
        self.own.propose(draft, site, period, rng)


@dataclass
class Chain:
    """Neighbourhoods by their index. Compiled code has no lists of objects of different classes."""

    own: Any
    rest: "Chain | Last"

    def propose(self, index: int, draft: Draft, site: int, period: int, rng: Random) -> None:
        if index == 0:
            self.own.propose(draft, site, period, rng)
        else:
            self.rest.propose(index - 1, draft, site, period, rng)


def _chained(objects: Sequence[Any]) -> Chain | Last:
    return Chain(objects[0], _chained(objects[1:])) if len(objects) > 1 else Last(objects[0])


def _draw(neighbourhoods: Chain | Last, odds: Floats, draft: Draft, scale: float) -> bool:
    """Draw a proposal, and return whether it passes the sieve. `odds[neighbourhood]` are cumulative, ending in 1."""
    rng, head = draft._rng, draft._proposal.head
    source, drawn, period = 0, rng.random(), rng.integers(draft.plan.shape[1])
    while drawn >= odds[source]:
        source += 1
    head.count, head.is_cancelled, head.source = 0, 0, source
    neighbourhoods.propose(source, draft, draft.random_site(), period, rng)
    gain = estimate_gain(draft)
    return gain >= 0 or (gain > -np.inf and bool(gain > scale * np.log(1 - rng.random())))


def run_epoch(
    neighbourhoods: Chain | Last,
    odds: Floats,
    counts: Records,
    draft: Draft,
    tracked: Tracked,
    state: State,
    parameters: Parameters,
    tries: float,
) -> float:
    """Make up to this many `tries`, and return how many were made. It returns early after a few milliseconds.

    It moves the `tracked` plan, keeps the best feasible plan in the `state`, and adds to `counts[neighbourhood]`.
    """
    head, work, made = draft._proposal.head, tracked.flows.counts, 0.0
    work.work = head.count = 0  # the first turn changes no site, and so values the plan with the new parameters
    while True:
        # The Metropolis rule is drawn first, as the least gain to accept, so that a try can end early.
        needed = parameters.temperature * np.log(1 - draft._rng.random()) if head.count else -np.inf
        is_accepted = try_proposal(tracked, draft._proposal, state, parameters, needed)
        if head.count:
            own = counts[head.source]
            own.tries += 1
            own.acceptances += is_accepted
            own.gains += is_accepted and state.status.gain > 0
        while True:
            if made >= tries or work.work > WORK_PER_CALL:
                return made
            made += DRAW_AS_TRY
            work.work += DRAW_AS_WORK
            if _draw(neighbourhoods, odds, draft, parameters.sieve_scale):
                break
        made += 1


def _check_method(step: Any) -> None:
    try:
        inspect.signature(step.function.propose).bind(*[None] * 4)
    except (AttributeError, TypeError):
        raise InputError(
            f"The {step.component.title} from {step.component.origin} needs the method "
            "propose(self, draft, site, period, rng). MCFLP-BC values and applies the proposal by itself."
        ) from None


class Epochs:
    """Runs epochs with a search's neighbourhoods. `factors` multiply the weights of those that they name."""

    def __init__(self, context: Context[Any], factors: dict[str, float]) -> None:
        self._steps = context.neighbourhoods
        for step in self._steps:
            _check_method(step)
            getattr(step.function, "prepare", lambda problem: None)(context.problem)
        odds = np.cumsum([step.weight * factors.get(step.name, 1.0) for step in self._steps], dtype=float)
        if not odds[-1]:
            raise InputError("Each of the search's neighbourhoods has the odds 0 in `anneal`. Raise one of them.")
        self._counts = records(COUNTS, len(odds))
        fixed = (_chained([step.function for step in self._steps]), odds / odds[-1], self._counts)
        self.run: Callable[[Draft, Tracked, State, Parameters, float], float] = lambda *more: run_epoch(*fixed, *more)
        # Uncompiled, a researcher's index out of range is an error with a line.
        is_on_trial = context.verify and any(step.component.origin != "mcflp" for step in self._steps)
        if context.compiled and not is_on_trial:
            try:
                with announce_compiling("the neighbourhoods of `anneal`"):
                    self.run = specialise(run_epoch, fixed, *_examples(), 0.0)
            except CompileError as error:
                raise InputError(f"{error}\n{error.way_out}") from None

    def hand_in_counts(self) -> None:
        for step, counts in zip(self._steps, self._counts, strict=True):
            step.tries += int(counts.tries)
            step.acceptances += int(counts.acceptances)
            step.gains += int(counts.gains)
        self._counts[:] = 0


@functools.cache
def _examples() -> tuple[Draft, Tracked, State, Parameters]:
    """Arguments of the types that every epoch gets."""
    network, ones = smallest_network(), np.ones(1)
    tracked, rng = build_tracked(network), Random(np.zeros(1, np.uint64))
    draft = build_draft(tracked, build_relaxation(network, ones), ones, np.arange(1), build_neighbours(1), rng)
    return draft, tracked, build_state(tracked.plan, ones, ones), Parameters(1.0, 1.0, 1.0, 1)
