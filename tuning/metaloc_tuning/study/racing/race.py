"""The second phase: the best settings run on new blocks, and the worse ones drop out one by one."""

import math
from collections.abc import Iterator

import numpy as np

from metaloc_tuning.study.racing.history import History, Run, Step
from metaloc_tuning.study.racing.model import Model
from metaloc_tuning.study.racing.proposals import Proposer
from metaloc_tuning.study.space.axes import Setting
from metaloc_tuning.study.space.space import Space

#: The race has one entrant for this many of its runs, within these bounds.
RUNS_AN_ENTRANT, FEWEST_RACERS, MOST_RACERS = 14, 3, 24
RUNS_A_STEP = 8
#: For this many leading values of each switch, the best setting with that value enters the race.
VALUES_ENTERED = 3
#: The model's opinion of a racer counts as this many runs, and as at most this many standard deviations.
MODEL_WEIGHT, MOST_LEAD = 6, 1.5
#: A run without a result is this many standard deviations worse than its block's mean.
FAILED_DEVIATION = 3.0
#: However alike the blocks turn out, a run's noise is taken to be at least this.
LEAST_NOISE = 0.3
#: An entrant that the model proposes has climbed this often.
CLIMBS = 4


def _candidates(space: Space, ranked: list[Setting], proposer: Proposer, may_improve: bool) -> Iterator[Setting]:
    """The best first. The model's own favourites take turns with the best settings that have run."""
    if may_improve:
        yield proposer.improved({}, 0, CLIMBS)
    yield from ranked[:1]
    for place in range(1, VALUES_ENTERED):
        for axis in space.switches.values():
            for value in proposer.best_values(axis)[place : place + 1]:
                own = [each for each in ranked if axis.name in each.picks and each.picks[axis.name] == value]
                yield from [proposer.improved({axis.name: value}, 0, CLIMBS)] if own and may_improve else own[:1]
    for setting in ranked[1:]:
        if may_improve:
            yield proposer.improved({}, 0.5, CLIMBS)
        yield setting


def opening(
    space: Space, history: History, model: Model | None, proposer: Proposer, count: int, may_improve: bool
) -> Step:
    """The default and the other entrants. A new one first runs on a block of the exploration, to get a score."""
    step, labels = Step("race", blocks=history.blocks, racers=[0]), set()
    trials = list(model.expected) if model else range(len(history.settings))
    ranked = [history.settings[trial] for trial in trials if trial]
    for setting in _candidates(space, ranked, proposer, may_improve and model is not None):
        if setting.label not in labels and not space.is_default(setting.overrides):
            labels.add(setting.label)
            step.racers.append(history.numbers.get(setting.label, len(history.settings) + len(step.settings)))
            if setting.label not in history.numbers:
                step.runs.append(Run(step.racers[-1], len(step.settings) % history.blocks))
                step.settings.append(setting)
        if len(step.racers) > count:
            break
    return step


def entrant_count(runs: int, finalists: int) -> int:
    return max(finalists, FEWEST_RACERS, min(MOST_RACERS, runs // RUNS_AN_ENTRANT))


def _deviations(costs: dict[int, float], racers: list[int]) -> dict[int, float]:
    """How much worse each racer is than their mean in one block, in units of the spread of all that ran there."""
    finite = [cost for cost in costs.values() if math.isfinite(cost)]
    spread = float(np.std(finite, ddof=1)) if len(finite) > 1 else 0.0
    own = {
        trial: (costs[trial] - np.mean(finite)) / (spread or 1.0) if math.isfinite(costs[trial]) else FAILED_DEVIATION
        for trial in racers
        if trial in costs
    }
    return {trial: float(value - np.mean(list(own.values()))) for trial, value in own.items()} if len(own) > 1 else {}


def standings(history: History, model: Model | None, known: int) -> list[int]:
    """The racers, the best first, by their runs in the race and by the model's opinion."""
    racers, start = history.racers, history.race_start or 0
    deviations: dict[int, list[float]] = {trial: [] for trial in racers}
    for block, costs in history.by_block(start, max(start, known)).items():
        for trial, value in _deviations(costs, racers).items() if block >= history.blocks else ():
            deviations[trial].append(value)
    variances = [np.var(own, ddof=1) for own in deviations.values() if len(own) > 2]
    noise = max(LEAST_NOISE, math.sqrt(np.mean(variances))) if variances else 1.0
    opinions = np.zeros(len(racers))
    if model and len(racers) > 1:
        expected = model.predict([history.settings[trial] for trial in racers]) / model.noise
        if 0 in racers and 0 not in model.expected:  # the default lies outside the space
            expected[racers.index(0)] = np.delete(expected, racers.index(0)).mean()
        opinions = np.minimum(expected - expected.min(), MOST_LEAD)
    means = {
        trial: (MODEL_WEIGHT * opinion + sum(own) / noise) / (MODEL_WEIGHT + len(own))
        for (trial, own), opinion in zip(deviations.items(), opinions - opinions.mean(), strict=True)
    }
    return sorted(racers, key=means.__getitem__)


def next_round(history: History, ranked: list[int], progress: float, runs_left: int, finalists: int) -> Step:
    """The field shrinks by a constant factor as `progress`, the share of the race that is known, goes from 0 to 1."""
    raced = history.runs[history.race_start :]
    entrants, last = len({run.trial for run in raced} | set(ranked)), max(finalists + 1, FEWEST_RACERS)
    racers = ranked[: max(last, math.ceil(entrants * (last / entrants) ** progress))]
    block = max(history.blocks, 1 + max(run.block for run in history.runs))
    rounds = range(block, block + math.ceil(RUNS_A_STEP / len(racers)))
    runs = [Run(trial, block) for block in rounds for trial in sorted(racers)]
    return Step("race", [], runs[:runs_left], history.blocks, racers)
