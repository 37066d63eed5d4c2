"""How a budget is shared out, and which step comes next."""

import numpy as np

from metaloc_tuning.study.config import StudyKeys
from metaloc_tuning.study.racing import race
from metaloc_tuning.study.racing.budget import Budget
from metaloc_tuning.study.racing.exploration import RANDOM_UNTIL, Exploration
from metaloc_tuning.study.racing.history import History, Step
from metaloc_tuning.study.racing.model import Modeller
from metaloc_tuning.study.racing.proposals import Proposer
from metaloc_tuning.study.space.space import Space

#: The shares of the budget that the race, the confirmation and the ablation get. The exploration gets the rest.
RACE, CONFIRMATION, ABLATION = 0.18, 0.04, 0.07
#: The confirmation has this many blocks, unless that is more than the given share of a small budget.
USUAL_BLOCKS, MOST_CONFIRMATION, FEWEST_BLOCKS = 10, 0.25, 3
#: The ablation needs no more runs than this for each axis.
RUNS_AN_AXIS = 20
#: The field of the race shrinks during this share of it.
SHRINKING = 0.8
#: So many runs may go on at once, unless the budget is small or large: see `parallel_runs`.
USUAL_PARALLEL, MOST_PARALLEL = 40, 128


def parallel_runs(keys: StudyKeys) -> int:
    """A step ignores the results of this many of the latest runs, so it is the same however many have ended."""
    runs = keys.runs or 0
    return keys.parallel_runs or min(runs // 6, max(USUAL_PARALLEL, min(MOST_PARALLEL, runs // 30)))


def confirmation_blocks(keys: StudyKeys, held_out: int, runs: int) -> int:
    if keys.confirmation_seeds:
        return keys.confirmation_seeds * held_out
    affordable = runs / (keys.finalist_count + 1)
    return max(FEWEST_BLOCKS, int(min(MOST_CONFIRMATION * affordable, max(USUAL_BLOCKS, CONFIRMATION * affordable))))


class Schedule:
    def __init__(self, keys: StudyKeys, space: Space, held_out: int) -> None:
        self._keys, self._space, self._held_out = keys, space, held_out
        default, is_in_space = space.default()
        self.history = History([default])
        self._modeller = Modeller(space, self.history, is_in_space)

    def _last_share(self, runs: int) -> float:
        """The share of the budget for the confirmation and the ablation."""
        confirmation = (self._keys.finalist_count + 1) * confirmation_blocks(self._keys, self._held_out, runs)
        has_ablation = self._keys.has_ablation and len(self._space.axes) > 1
        ablation = int(min(ABLATION * runs, RUNS_AN_AXIS * len(self._space.axes))) if has_ablation else 0
        return min(1 - 2 * RACE, (confirmation + ablation) / runs)

    def next_step(self, known: int, budget: Budget) -> Step | None:
        """Plan a step from the results of the first `known` runs. None once the race is over."""
        keys, history = self._keys, self.history
        race_ends = 1 - self._last_share(max(1, budget.planned + budget.runs_until(1)))
        rng = np.random.default_rng([keys.sampler_seed, len(history.runs)])
        model = self._modeller.model(known)
        proposer = Proposer(self._space, history.settings, model, rng)
        left = budget.runs_until(race_ends - RACE)
        if history.race_start is None and (left > 0 or not history.blocks):
            in_all = max(1, budget.planned + left)
            progress = max(budget.planned / in_all, 0 if budget.is_first else RANDOM_UNTIL)
            step = Exploration(self._space, history, proposer, rng, keys.sampler).step(progress, max(1, left), in_all)
            if step.runs:
                return step
        left = budget.runs_until(race_ends)
        if history.race_start is None:
            count = race.entrant_count(left, keys.finalist_count)
            return race.opening(self._space, history, model, proposer, count, keys.sampler == "tpe" and left >= count)
        if left <= 0 or len(history.racers) < 2:
            return None
        seen = max(0, known - history.race_start)
        progress = min(1.0, seen / (seen + left) / SHRINKING)
        return race.next_round(history, self.standings(known), progress, left, keys.finalist_count)

    def standings(self, known: int) -> list[int]:
        return race.standings(self.history, self._modeller.model(known), known) if self.history.racers else []
