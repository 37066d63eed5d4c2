"""Carrying out the steps of a study with a budget, and keeping them in its Optuna study."""

import collections
import dataclasses
import logging
import math
import statistics
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import optuna
from tqdm import tqdm

from metaloc import MetalocError
from metaloc.experiments import NamedInstance, Runner, RunStore, Task
from metaloc_tuning.study.config import StudyKeys
from metaloc_tuning.study.racing.budget import Budget
from metaloc_tuning.study.racing.history import Run, Step
from metaloc_tuning.study.racing.schedule import Schedule, parallel_runs
from metaloc_tuning.study.racing.scores import Scores
from metaloc_tuning.study.scoring import NO_DEFAULT, Record, Yardstick
from metaloc_tuning.study.space.space import Space
from metaloc_tuning.study.tasks import TaskMaker

#: The Optuna study's note of each step, by its number.
STEP = "metaloc: step {}"
#: Runs are cut short once their instance has this many finished runs. This quantile of their times sets the cutoff.
FEWEST_TIMES, FAST_SHARE = 3, 0.25
#: This many runs are queued, so that no worker is idle.
QUEUED = 4


class Ending(NamedTuple):
    """The last step: what goes into the confirmation, and what is left for it and the ablation."""

    #: The trials that were still in the race, the best first.
    standings: list[int]
    runs: int
    #: All the runs since the study began or last finished, with these.
    runs_in_all: int
    #: How many runs came before these.
    first_run: int
    #: The keys `runs` and `time` as they were then.
    budget: list[float | None]


def stored_steps(study: optuna.Study) -> list[dict[str, Any]]:
    notes, steps = study.user_attrs, list[dict[str, Any]]()
    while STEP.format(len(steps)) in notes:
        steps.append(notes[STEP.format(len(steps))])
    return steps


class Racing:
    """Runs count in the order in which they were planned, so the number of workers changes no result."""

    def __init__(self, keys: StudyKeys, maker: TaskMaker, space: Space, instances: list[NamedInstance], held_out: int):
        self._keys, self._maker, self._space = keys, maker, space
        self._instances = [instances[at] for at in np.random.default_rng(keys.sampler_seed).permutation(len(instances))]
        self._yardsticks = [
            Yardstick(keys.measure, maker.planner.reference(maker.problem(each))) for each in self._instances
        ]
        self._seeds = keys.seed_list()
        self._schedule = Schedule(keys, space, held_out)
        self.history = self._schedule.history
        self._scores = Scores(keys.measure)
        self._seconds: dict[int, list[float]] = collections.defaultdict(list)
        #: By trial: how many runs must have ended before it goes into the Optuna study.
        self._complete_at: list[int] = [0]
        self._step_count, self._stored_trials = 0, 0

    def _task(self, run: Run) -> Task:
        """Each block has a seed of its own. After those under `seeds` come the numbers above them."""
        beyond = run.block - len(self._seeds)
        seed = self._seeds[run.block] if beyond < 0 else max(self._seeds) + 1 + beyond
        setting, instance = self.history.settings[run.trial], self._instances[run.block % len(self._instances)]
        return self._maker.task(instance, setting.label, setting.overrides, seed, run.cutoff)

    def _with_cutoffs(self, runs: list[Run], known: int) -> list[Run]:
        if self._keys.measure != "time_to_target":
            return runs
        times: dict[int, list[float]] = collections.defaultdict(list)
        count = len(self._instances)
        for run, cost in zip(self.history.runs[:known], self.history.costs, strict=False):
            times[run.block % count] += [cost] if math.isfinite(cost) else []
        fast = {index: float(np.quantile(own, FAST_SHARE)) for index, own in times.items() if len(own) >= FEWEST_TIMES}
        return [
            run._replace(cutoff=self._maker.cutoff(fast.get(run.block % count) if run.trial else None)) for run in runs
        ]

    def _take(self, step: Step, budget: Budget) -> None:
        first_new = len(self.history.settings) if self.history.blocks else 0
        self._complete_at += [0] * len(step.settings)
        for count, run in enumerate(step.runs, len(self.history.runs) + 1):
            if run.trial >= first_new:
                self._complete_at[run.trial] = count
        self.history.add(step)
        budget.planned += len(step.runs)
        budget.pending += len(step.runs)

    def _store(self, study: optuna.Study, data: dict[str, Any], seconds: float) -> None:
        study.set_user_attr(STEP.format(self._step_count), data | {"seconds": seconds})
        self._step_count += 1

    def _replay(self, steps: list[dict[str, Any]], budget: Budget) -> Ending | None:
        """Returns the ending, if the study has finished and its budget has not been raised since."""
        for number, data in enumerate(steps, 1):
            budget.seconds = data["seconds"]
            if data["phase"] != "confirmation":
                settings = [self._space.setting_of(picks) for picks in data["settings"]]
                runs = [Run(*run) for run in data["runs"]]
                self._take(Step(data["phase"], settings, runs, data["blocks"], data["racers"]), budget)
                continue
            ending = Ending(*(data[key] for key in Ending._fields))
            budget.finish(ending.runs)
            if number == len(steps) and ending.budget == [self._keys.runs, self._keys.time]:
                return ending
            if number == len(steps) and not budget.allows_more:
                logging.getLogger("metaloc").warning("The study has spent its budget. Raise it by more to go on.")
                return ending
            self.history.end_race()
        return None

    def _next_step(self, budget: Budget) -> Step | None:
        history = self.history
        known = len(history.costs) if self._keys.time else max(0, len(history.runs) - parallel_runs(self._keys))
        if self._keys.time and budget.mean_seconds is None:  # one run shows how many the time allows
            return Step("exploration", runs=[Run(0, 0)])
        step = self._schedule.next_step(known, budget)
        return step and dataclasses.replace(step, runs=self._with_cutoffs(step.runs, known))

    def _must_wait(self, budget: Budget) -> bool:
        if self._keys.time:
            return budget.pending > 0 and budget.mean_seconds is None
        return budget.pending > parallel_runs(self._keys)

    def _new_tasks(self, study: optuna.Study, budget: Budget) -> Iterator[Task | None]:
        while True:
            while self._must_wait(budget):
                yield None
            if (step := self._next_step(budget)) is None:
                return
            self._store(study, vars(step) | {"settings": [each.picks for each in step.settings]}, budget.seconds)
            self._take(step, budget)
            yield from map(self._task, step.runs)

    def _note(self, study: optuna.Study, task: Task, record: Record, budget: Budget) -> None:
        history = self.history
        run = history.runs[len(history.costs)]
        history.costs.append(self._yardsticks[run.block % len(self._instances)].cost(record, task.time_limit))
        budget.note(record["seconds"])
        self._seconds[run.trial].append(record["seconds"])
        reference = self._maker.planner.reference(self._maker.problem(task.instance))
        self._scores.note(run, record, reference, task.time_limit)
        if not self._scores.has_baseline and history.blocks and len(history.costs) == self._complete_at[0]:
            raise MetalocError(f"{NO_DEFAULT} The last: {record['message']}")
        for number in range(self._stored_trials, len(history.settings)):
            if self._complete_at[number] > len(history.costs):
                break
            setting = history.settings[number]
            study.add_trial(setting.as_trial(self._scores.of(number), user_attrs={"overrides": setting.overrides}))
            self._stored_trials += 1

    def _ending(self, budget: Budget) -> Ending:
        standings, left = self._schedule.standings(len(self.history.costs)), budget.runs_until(1)
        if self._keys.time and budget.mean_seconds:  # the default may be slower than the latest runs
            last = statistics.fmean(statistics.fmean(self._seconds[trial] or [0]) for trial in [0, *standings[:1]])
            left = budget.runs_until(1, slowness=max(1.0, last / budget.mean_seconds))
        left = max(0, left)
        return Ending(standings, left, budget.planned + left, budget.spent, [self._keys.runs, self._keys.time])

    def run(self, study: optuna.Study, runner: Runner, store: RunStore) -> Ending:
        """Explore and race, or go on with that, until only the budget for the confirmation is left."""
        steps, is_timed = stored_steps(study), self._keys.measure == "time_to_target"
        budget = Budget(self._keys, runner.slots, None if is_timed else self._task(Run(0, 0)).time_limit)
        self._step_count, self._stored_trials = len(steps), len(study.get_trials(deepcopy=False))
        ending = self._replay(steps, budget)
        with tqdm(total=self._keys.runs, unit="run", disable=None) as bar:
            for task, record in runner.run(map(self._task, list(self.history.runs)), store, in_order=True):
                self._note(study, task, record, budget)
                bar.update()
            if ending:
                return ending
            budget.forget_pace()
            queued = min(QUEUED, runner.slots) if self._keys.time else max(QUEUED, runner.slots)
            for task, record in runner.run(self._new_tasks(study, budget), store, in_order=True, queued=queued):
                self._note(study, task, record, budget)
                bar.update()
        ending = self._ending(budget)
        self._store(study, {"phase": "confirmation"} | ending._asdict(), budget.seconds + ending.runs * budget.pace)
        return ending

    def trial_rows(self, ending: Ending) -> list[dict[str, Any]]:
        """A trial counts as pruned if it was not in the race at its end."""
        runs = collections.Counter(run.trial for run in self.history.runs)
        return [
            {"number": number, "score": self._scores.of(number), "pruned": number not in ending.standings}
            | {"runs": runs[number], "overrides": setting.overrides}
            for number, setting in enumerate(self.history.settings)
        ]

    def race_rows(self, ending: Ending) -> list[dict[str, Any]]:
        """Those who lasted longest come first."""
        history = self.history
        raced = collections.Counter(
            run.trial for run in history.runs[history.race_start :] if run.block >= history.blocks
        )
        dropped = [trial for trial, _ in raced.most_common() if trial not in ending.standings]
        return [{"trial": trial, "runs": raced[trial]} for trial in (*ending.standings, *dropped)]
