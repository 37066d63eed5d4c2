"""Trials, one after another. Their runs go in parallel but count in a fixed order, so workers change no result."""

import contextlib
import json
import logging
import statistics
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import optuna
from optuna.distributions import FloatDistribution, IntDistribution
from optuna.trial import TrialState
from tqdm import tqdm

from metaloc import MetalocError
from metaloc.experiments import FAILED, NamedInstance, Planner, Runner, RunStore, Task
from metaloc_tuning.study.config import StudyKeys
from metaloc_tuning.study.scoring import Baseline
from metaloc_tuning.study.space import Axis, Space

FINISHED = (TrialState.COMPLETE, TrialState.PRUNED)
#: The Optuna study's note of each `Baseline.anchor`, by the instance's index.
ANCHORS = "metaloc: anchors"


def _suggest(trial: optuna.Trial, axis: Axis) -> Any:
    spread = axis.distribution
    if isinstance(spread, IntDistribution):
        return trial.suggest_int(axis.name, spread.low, spread.high, step=spread.step, log=spread.log)
    if isinstance(spread, FloatDistribution):
        return trial.suggest_float(axis.name, spread.low, spread.high, step=spread.step, log=spread.log)
    return trial.suggest_categorical(axis.name, list(axis.values))


class Trials:
    """A trial's score is the mean over instances of how many percent worse it is than the default, on common seeds."""

    def __init__(self, keys: StudyKeys, planner: Planner, space: Space, instances: list[NamedInstance]) -> None:
        self.keys, self.planner, self.space, self.instances = keys, planner, space, instances
        self.seeds = keys.seed_list()
        self._problems = [instance.load() for instance in instances]
        #: By the instance's index. One on which every run of the default failed has none.
        self._baselines: dict[int, Baseline] = {}

    def tasks(self, overrides: dict[str, Any], order: list[int]) -> Iterator[Task]:
        search = self.planner.searches["search"]
        for index in order:
            config = self.planner.resolve(self._problems[index], search, search.holding(overrides))
            for seed in self.seeds:
                # Labelled by its settings, so that a repeated or resumed trial finds its runs in the store.
                yield self.planner.task(
                    self.instances[index], json.dumps(overrides) if overrides else "default", config, seed
                )

    def _score(self, index: int, records: list[dict[str, Any]]) -> float:
        baseline = self._baselines[index]
        return statistics.fmean(baseline.worse_by(each) for each in records if each["seed"] in baseline.by_seed)

    def run_default(self, runner: Runner, store: RunStore) -> list[list[int]]:
        """Returns the instance and seed of each run that failed. Nothing is scored there."""
        everything = list(range(len(self.instances)))
        runs = list(runner.run(self.tasks({}, everything), store, in_order=True))
        records, missing = [record for _, record in runs], []
        for index, problem in enumerate(self._problems):
            own = runs[index * len(self.seeds) : (index + 1) * len(self.seeds)]
            missing += [[index, task.seed] for task, record in own if record["status"] in FAILED]
            if usable := [record for _, record in own if record["status"] not in FAILED]:
                reference, seconds = self.planner.reference(problem), own[0][0].time_limit
                self._baselines[index] = Baseline(usable, self.keys.measure, reference, seconds)
        if not self._baselines:
            raise MetalocError(
                f"Every run of the search to be tuned failed. --retry-failed repeats them. "
                f"The first: {records[0]['message']}"
            )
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
        axes = self.space.default_axes()
        trial = optuna.trial.create_trial(
            value=0.0,
            params={axis.name: axis.default for axis in axes},
            distributions={axis.name: axis.distribution for axis in axes},
            intermediate_values=dict.fromkeys(self._baselines, 0.0),
            user_attrs={"overrides": {}},
        )
        study.add_trial(trial)

    def _run_trial(self, study: optuna.Study, number: int, runner: Runner, store: RunStore) -> None:
        # A seed for each trial makes a resumed study draw what an unbroken one would.
        rng = np.random.default_rng([self.keys.sampler_seed, number])
        sampler = optuna.samplers.TPESampler if self.keys.sampler == "tpe" else optuna.samplers.RandomSampler
        study.sampler = sampler(seed=int(rng.integers(2**31)))
        trial = study.ask()
        overrides = self.space.draw(lambda axis: _suggest(trial, axis))
        trial.set_user_attr("overrides", overrides)
        order = [index for index in rng.permutation(len(self.instances)).tolist() if index in self._baselines]
        scores = []
        with contextlib.closing(runner.run(self.tasks(overrides, order), store, in_order=True)) as records:
            for index in order:
                scores.append(self._score(index, [next(records)[1] for _ in self.seeds]))
                trial.report(scores[-1], index)
                if self.keys.pruning and len(scores) < len(order) and trial.should_prune():
                    # Told as pruned, Optuna would record the last instance's score. The partial mean says more.
                    trial.set_user_attr("pruned_after", len(scores))
                    break
        self._store_anchors(study)
        study.tell(trial, statistics.fmean(scores))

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
        grid = self.space.grid() if self.keys.sampler == "grid" else None
        count = count if grid is None else min(count, len(grid) + 1)
        done = len(study.get_trials(states=FINISHED))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the pruner is marked experimental, and SciPy warns of ties
            study.pruner = optuna.pruners.WilcoxonPruner(p_threshold=0.1)
            for number in tqdm(range(done, count), initial=done, total=count, unit="trial", disable=None):
                if grid is not None and not study.get_trials(states=[TrialState.WAITING]):
                    study.enqueue_trial(grid[number - 1])
                self._run_trial(study, number, runner, store)
