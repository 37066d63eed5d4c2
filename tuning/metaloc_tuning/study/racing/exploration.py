"""The first phase: many settings, each on a few blocks."""

import math
from collections import Counter
from typing import Any

import numpy as np

from metaloc_tuning.study.racing.history import History, Run, Step
from metaloc_tuning.study.racing.proposals import Fixed, Proposer
from metaloc_tuning.study.space.axes import Setting
from metaloc_tuning.study.space.space import Space

SETTINGS_A_STEP = 8
#: With more runs than this, each setting gets several.
USUAL_SETTINGS = 500
#: A block gets about this many runs, so that a rank in it means something.
RUNS_A_BLOCK, FEWEST_BLOCKS, MOST_BLOCKS = 40, 4, 60
#: The shares of the exploration until which settings are drawn at random, until which all the values of a switch get
#: equal shares, and until which its better half does.
RANDOM_UNTIL, EQUAL_UNTIL, BETTER_HALF_UNTIL = 0.15, 0.55, 0.8
#: The share of the settings that the model improves on, where the others come from TPE.
IMPROVED = 0.5
#: How far the model's guesses stray from what it expects, where 1 is its own uncertainty.
BOLDNESS = 1.0
#: A setting under `try_first` gets this many times the usual runs.
FIRST_FACTOR = 3
#: If this many draws in a row have run on all the blocks already, the space is used up.
MOST_REPEATS = 30


def block_count(runs: int) -> int:
    return min(MOST_BLOCKS, max(FEWEST_BLOCKS, round(runs / RUNS_A_BLOCK)), max(1, runs // 8))


class Exploration:
    """Plans one step."""

    def __init__(self, space: Space, history: History, proposer: Proposer, rng: np.random.Generator, sampler: str):
        self._space, self._history, self._proposer, self._rng, self._sampler = space, history, proposer, rng, sampler
        self._step = Step("exploration")
        self._done = {(run.trial, run.block) for run in history.runs}
        self._load = Counter(run.block for run in history.runs)

    def _add(self, setting: Setting, count: int) -> bool:
        """Run it on the least used blocks that it has not run on. Returns whether there were any."""
        history, step = self._history, self._step
        labels = [each.label for each in step.settings]
        new = labels.index(setting.label) if setting.label in labels else len(labels)
        trial = history.numbers.get(setting.label, len(history.settings) + new)
        trial = 0 if self._space.is_default(setting.overrides) else trial
        if trial == len(history.settings) + len(labels):
            step.settings.append(setting)
        free = [block for block in self._rng.permutation(step.blocks).tolist() if (trial, block) not in self._done]
        for block in sorted(free, key=self._load.__getitem__)[:count]:
            step.runs.append(Run(trial, block))
            self._done.add((trial, block))
            self._load[block] += 1
        return bool(free)

    def _fair_share(self, progress: float) -> Fixed:
        """A value of a switch that is due for a trial, so that a value which starts badly is still tuned."""
        switches = list(self._space.switches.values())
        if not switches or progress >= BETTER_HALF_UNTIL:
            return {}
        axis = switches[self._rng.integers(len(switches))]
        values = self._proposer.best_values(axis)
        if progress < EQUAL_UNTIL:
            tried = Counter(each.picks.get(axis.name) for each in (*self._history.settings, *self._step.settings))
            return {axis.name: min(values, key=tried.__getitem__)}
        return {axis.name: values[self._rng.integers(max(2, math.ceil(len(values) / 2)))]}

    def _draw(self, progress: float, repeats: int) -> Setting:
        if self._sampler == "grid":
            return self._space.setting_of(self._grid_point())
        fixed = {} if repeats > 1 else self._fair_share(progress)
        if self._sampler == "random" or progress < RANDOM_UNTIL or repeats > 2:
            return self._proposer.sampled(fixed, at_random=True)
        if self._rng.random() < IMPROVED:
            return self._proposer.improved(fixed, BOLDNESS)
        return self._proposer.sampled(fixed)

    def _grid_point(self) -> dict[str, Any]:
        """All points in turn, in a fixed order that is spread over the grid."""
        grid, turn = self._space.grid or [self._history.settings[0].picks], len(self._history.settings) - 1
        order = np.random.default_rng(0).permutation(len(grid))
        turn += len(self._step.settings)
        return grid[order[turn] if turn < len(grid) else self._rng.integers(len(grid))]

    def step(self, progress: float, runs_left: int, runs_in_all: int) -> Step:
        """The next step. It has no runs if every setting has run on all the blocks."""
        history, step = self._history, self._step
        step.blocks = history.blocks or block_count(runs_in_all)
        each = min(step.blocks, math.ceil(runs_in_all / USUAL_SETTINGS))
        if not history.blocks:
            self._add(history.settings[0], step.blocks)
            for picks in self._space.first:
                self._add(self._proposer.sampled(picks, at_random=True), FIRST_FACTOR * each)
        repeats = 0
        while len(step.runs) < min(runs_left, SETTINGS_A_STEP * each) and repeats < MOST_REPEATS:
            is_added = self._add(self._draw(progress, repeats), min(each, runs_left - len(step.runs)))
            repeats = 0 if is_added else repeats + 1
        return step
