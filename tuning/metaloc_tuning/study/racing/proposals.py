"""New settings: those that Optuna's sampler draws, and good ones that the model improves on."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import optuna

from metaloc import InputError
from metaloc_tuning.study.racing.gaussian_process import Function
from metaloc_tuning.study.racing.model import Model
from metaloc_tuning.study.space.axes import Axis, Setting
from metaloc_tuning.study.space.space import MOST_ATTEMPTS, NOTHING_ALLOWED, TPE_ATTEMPTS, Pick, Space

#: TPE is shown this many of the best settings, and this many of the others. So its cost does not grow with the study.
ELITE, OTHERS = 12, 36
#: After this many forbidden draws, the fixed choices are given up.
FIXED_ATTEMPTS = 100
#: The steps of a climb on the model, as shares of an axis, and the neighbours that are valued for each.
STEP_SIZES, NEIGHBOURS = (0.2, 0.1, 0.05, 0.02), 48
#: A neighbour differs on about this many axes.
CHANGED_AXES = 2.5
#: A climb first tries this many changes of components or switches.
VARIANTS = 3

#: Choices that a draw must keep, by the axes' names.
Fixed = Mapping[str, Any]


def _suggesting(trial: optuna.Trial, fixed: Fixed) -> Pick:
    return lambda axis: fixed[axis.name] if axis.name in fixed else axis.suggest(trial)


class Proposer:
    """Proposes the new settings of one step."""

    def __init__(self, space: Space, settings: list[Setting], model: Model | None, rng: np.random.Generator) -> None:
        self._space, self._model, self._rng = space, model, rng
        #: The settings that have results, with their expected scores, the best first.
        self._ranked = [(settings[trial], score) for trial, score in model.expected.items()] if model else []
        self._studies: dict[str, optuna.Study] = {}

    def _having(self, fixed: Fixed) -> list[tuple[Setting, float]]:
        return [(setting, score) for setting, score in self._ranked if fixed.items() <= setting.picks.items()]

    def _study(self, fixed: Fixed | None) -> optuna.Study:
        """An Optuna study in memory, with TPE on the settings that have these choices. None draws at random."""
        if repr(fixed) not in self._studies:
            seed = int(self._rng.integers(2**31))
            known = [] if fixed is None else self._having(fixed)
            elite = min(ELITE, max(1, len(known) // 5))
            sampler: optuna.samplers.BaseSampler = optuna.samplers.RandomSampler(seed)
            if known:
                sampler = optuna.samplers.TPESampler(
                    n_startup_trials=5, gamma=lambda _: elite, seed=seed, multivariate=True, group=True
                )
            study = self._studies[repr(fixed)] = optuna.create_study(sampler=sampler)
            others = elite + self._rng.permutation(max(0, len(known) - elite))[:OTHERS]
            for index in [*others, *reversed(range(min(elite, len(known))))]:  # TPE trusts the latest most
                study.add_trial(known[index][0].as_trial(known[index][1]))
        return self._studies[repr(fixed)]

    def sampled(self, fixed: Fixed, at_random: bool = False) -> Setting:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Optuna marks some of TPE's options as experimental
            for attempt in range(MOST_ATTEMPTS):
                study = self._study(None if at_random or attempt >= TPE_ATTEMPTS else fixed)
                trial = study.ask()
                setting = self._space.draw(_suggesting(trial, fixed if attempt < FIXED_ATTEMPTS else {}))
                study.tell(trial, state=optuna.trial.TrialState.FAIL)  # so that it has no say in the next draw
                if self._space.allows(setting):
                    return setting
        raise InputError(NOTHING_ALLOWED)

    def _completed(self, picks: Fixed) -> Setting:
        """An axis that is new here takes its choice from the best setting that has it."""

        def pick(axis: Axis) -> Any:
            if axis.name in picks:
                return picks[axis.name]
            known = (setting.picks[axis.name] for setting, _ in self._ranked if axis.name in setting.picks)
            return next(known, axis.default if axis.holds_default else axis.at(self._rng.random()))

        return self._space.draw(pick)

    def _restructured(self, setting: Setting, fixed: Fixed, function: Function, model: Model) -> Setting:
        axes = [axis for axis in setting.axes if self._space.is_structural(axis) and axis.name not in fixed]
        variants = [setting]
        for index in self._rng.integers(len(axes), size=VARIANTS) if axes else []:
            variants.append(self._completed(setting.picks | {axes[index].name: axes[index].at(self._rng.random())}))
        values = function(np.array([model.encoding.point(each) for each in variants]))
        ranked: list[Setting] = [variants[index] for index in np.argsort(values)]
        return next(each for each in ranked if each is setting or self._space.allows(each))

    def _climbed(self, setting: Setting, function: Function, model: Model) -> Setting:
        axes = [axis for axis in setting.axes if not self._space.is_structural(axis)]
        if not axes:
            return setting
        point = model.encoding.point(setting)
        value, here = function(point[None])[0], np.array([axis.position(setting.picks[axis.name]) for axis in axes])
        picks, shape = dict(setting.picks), (NEIGHBOURS, len(axes))
        is_range = np.array([not axis.values and not getattr(axis.distribution, "step", None) for axis in axes])
        is_ordered = np.array([axis.is_ordered for axis in axes])
        for size in STEP_SIZES:
            is_changed = self._rng.random(shape) < CHANGED_AXES / max(len(axes), CHANGED_AXES + 1)
            is_near = is_range | (is_ordered & (self._rng.random(shape) < 0.7))
            moved = np.where(
                is_near, np.clip(here + size * self._rng.normal(size=shape), 0, 1), self._rng.random(shape)
            )
            positions, points = np.where(is_changed, moved, here), np.tile(point, (NEIGHBOURS, 1))
            for column, axis in enumerate(axes):
                positions[:, column] = axis.rounded(positions[:, column])
                model.encoding.fill(points, axis, positions[:, column])
            values = function(points)
            for index in np.argsort(values)[: np.count_nonzero(values < value)]:
                new = {axes[at].name: axes[at].at(positions[index, at]) for at in np.flatnonzero(is_changed[index])}
                if not self._space.forbidden or not self._space.is_forbidden(self._completed(picks | new).values):
                    picks, point, value, here = picks | new, points[index], values[index], positions[index]
                    break
        return self._completed(picks)

    def improved(self, fixed: Fixed, boldness: float, climbs: int = 1) -> Setting:
        """Thompson sampling: take a function that fits the runs so far, and climb on it from a good setting."""
        model, known = self._model, self._having(fixed)[:ELITE]
        if model is None or not known:
            return self.sampled(fixed)
        function = model.process.sample(self._rng, boldness)
        values = function(np.array([model.encoding.point(setting) for setting, _ in known]))
        setting = self._space.setting_of(known[int(np.argmin(values))][0].picks)
        for _ in range(climbs):
            setting = self._climbed(self._restructured(setting, fixed, function, model), function, model)
        return setting if self._space.allows(setting) else self.sampled(fixed)

    def best_values(self, axis: Axis) -> list[Any]:
        """The choices on an axis, in the order of the best setting that has each. Those not yet tried come first."""
        tried = list(dict.fromkeys(each.picks[axis.name] for each, _ in self._ranked if axis.name in each.picks))
        return [value for value in axis.values if value not in tried] + tried
