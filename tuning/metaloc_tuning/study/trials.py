"""Trials, one after another. Their runs go in parallel but count in a fixed order, so workers change no result."""

import contextlib
import logging
import operator
import statistics
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import optuna
from optuna.trial import TrialState
from tqdm import tqdm

from metaloc import InputError, MetalocError
from metaloc.experiments import FAILED, NamedInstance, Runner, RunStore, Task
from metaloc_tuning.study.config import StudyKeys
from metaloc_tuning.study.scoring import NO_DEFAULT, Baseline, seconds_to_target
from metaloc_tuning.study.space.axes import Setting
from metaloc_tuning.study.space.space import MOST_ATTEMPTS, NOTHING_ALLOWED, TPE_ATTEMPTS, Space
from metaloc_tuning.study.tasks import TaskMaker

FINISHED = (TrialState.COMPLETE, TrialState.PRUNED)
#: The Optuna study's note of each `Baseline.anchor`, by the instance's index.
ANCHORS = "metaloc: anchors"


class Trials:
    """A trial's score is the mean over instances of how many percent worse it is than the default, on common seeds."""

    def __init__(self, keys: StudyKeys, maker: TaskMaker, space: Space, instances: list[NamedInstance]) -> None:
        self.keys, self.maker, self.space, self.instances = keys, maker, space, instances
        self.seeds = keys.seed_list()
        self._problems = list(map(maker.problem, instances))
        #: By the instance's index. One on which every run of the default failed has none.
        self._baselines: dict[int, Baseline] = {}

    def tasks(self, overrides: dict[str, Any], order: list[int], cutoffs: dict[int, float | None]) -> Iterator[Task]:
        label = Setting(overrides=overrides).label
        for index in order:
            for seed in self.seeds:
                yield self.maker.task(self.instances[index], label, overrides, seed, cutoffs.get(index))

    def _cutoffs(self, study: optuna.Study) -> dict[int, float | None]:
        """By instance, from the time that the best trial took there."""
        if self.keys.measure != "time_to_target":
            return {}
        whole = [each for each in study.get_trials(False, FINISHED) if "pruned_after" not in each.user_attrs]
        scores, cutoffs = min(whole, key=lambda trial: trial.value or 0.0).intermediate_values, {}
        for index, baseline in self._baselines.items():
            defaults = statistics.fmean(map(seconds_to_target, baseline.by_seed.values()))
            cutoffs[index] = self.maker.cutoff(defaults * (1 + scores[index] / 100))
        return cutoffs

    def _score(self, index: int, records: list[dict[str, Any]]) -> float:
        baseline = self._baselines[index]
        return statistics.fmean(baseline.worse_by(each) for each in records if each["seed"] in baseline.by_seed)

    def run_default(self, runner: Runner, store: RunStore) -> list[list[int]]:
        """Returns the instance and seed of each run that failed. Nothing is scored there."""
        everything = list(range(len(self.instances)))
        runs = list(runner.run(self.tasks({}, everything, {}), store, in_order=True))
        records, missing = [record for _, record in runs], []
        for index, problem in enumerate(self._problems):
            own = runs[index * len(self.seeds) : (index + 1) * len(self.seeds)]
            missing += [[index, task.seed] for task, record in own if record["status"] in FAILED]
            if usable := [record for _, record in own if record["status"] not in FAILED]:
                reference, seconds = self.maker.planner.reference(problem), own[0][0].time_limit
                self._baselines[index] = Baseline(usable, self.keys.measure, reference, seconds)
        if not self._baselines:
            raise MetalocError(f"{NO_DEFAULT} The first: {records[0]['message']}")
        if missing:
            logging.getLogger("metaloc").warning(
                "The default failed in %d of %d runs. No trial is scored on those.", len(missing), len(records)
            )
        return missing

    @property
    def needs_anchors(self) -> bool:
        """After `run_default`: whether the default found nothing feasible in some run."""
        return any(baseline.needs_anchor for baseline in self._baselines.values())

    def _store_anchors(self, study: optuna.Study) -> None:
        """So that a resumed study scores as an unbroken one does."""
        anchors = {str(index): each.anchor for index, each in self._baselines.items() if each.anchor is not None}
        if self.needs_anchors and anchors != study.user_attrs.get(ANCHORS):
            study.set_user_attr(ANCHORS, anchors)

    def _add_default(self, study: optuna.Study) -> None:
        scores, (default, _) = dict.fromkeys(self._baselines, 0.0), self.space.default()
        study.add_trial(default.as_trial(0.0, intermediate_values=scores, user_attrs={"overrides": {}}))

    def _draw(self, study: optuna.Study, seed: int) -> tuple[optuna.Trial, dict[str, Any]]:
        """A draw that is forbidden stays in the study as a failed trial, which samplers ignore."""
        for attempt in range(MOST_ATTEMPTS):
            if attempt in (0, TPE_ATTEMPTS):
                is_guided = self.keys.sampler == "tpe" and not attempt
                study.sampler = (optuna.samplers.TPESampler if is_guided else optuna.samplers.RandomSampler)(seed=seed)
            trial = study.ask()
            setting = self.space.draw(operator.methodcaller("suggest", trial))
            if self.space.allows(setting):
                return trial, setting.overrides
            study.tell(trial, state=TrialState.FAIL)
        raise InputError(NOTHING_ALLOWED)

    def _run_trial(self, study: optuna.Study, number: int, runner: Runner, store: RunStore) -> None:
        # A seed for each trial makes a resumed study draw what an unbroken one would.
        rng = np.random.default_rng([self.keys.sampler_seed, number])
        trial, overrides = self._draw(study, int(rng.integers(2**31)))
        trial.set_user_attr("overrides", overrides)
        order = [index for index in rng.permutation(len(self.instances)).tolist() if index in self._baselines]
        scores = []
        tasks = self.tasks(overrides, order, self._cutoffs(study))
        with contextlib.closing(runner.run(tasks, store, in_order=True)) as records:
            for index in order:
                scores.append(self._score(index, [next(records)[1] for _ in self.seeds]))
                trial.report(scores[-1], index)
                if self.keys.pruning and len(scores) < len(order) and trial.should_prune():
                    # Told as pruned, Optuna would record the last instance's score. The partial mean says more.
                    trial.set_user_attr("pruned_after", len(scores))
                    break
        self._store_anchors(study)
        study.tell(trial, statistics.fmean(scores))

    def planned(self) -> list[dict[str, Any]]:
        """The picks of the trials that no sampler chooses: those to try first, and then any grid."""
        grid = self.space.grid if self.keys.sampler == "grid" else []
        return self.space.first + [point for point in grid if point not in self.space.first]

    def run(
        self, study: optuna.Study, count: int, runner: Runner, store: RunStore, again: Sequence[dict[str, Any]]
    ) -> None:
        """After `run_default`, go on until `count` trials are finished, first with the parameters in `again`."""
        for index, anchor in study.user_attrs.get(ANCHORS, {}).items():
            self._baselines[int(index)].anchor = anchor
        self._store_anchors(study)
        if not study.trials:
            self._add_default(study)
        for parameters in again:
            study.enqueue_trial(parameters)
        planned = self.planned()
        count = min(count, len(planned) + 1) if self.keys.sampler == "grid" else count
        done = len(study.get_trials(states=FINISHED))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the pruner is marked experimental, and SciPy warns of ties
            study.pruner = optuna.pruners.WilcoxonPruner(p_threshold=0.1)
            for number in tqdm(range(done, count), initial=done, total=count, unit="trial", disable=None):
                if number <= len(planned) and not study.get_trials(states=[TrialState.WAITING]):
                    study.enqueue_trial(planned[number - 1])
                self._run_trial(study, number, runner, store)
