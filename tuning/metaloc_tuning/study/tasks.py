"""The runs of a study's search, with other settings."""

import dataclasses
from typing import Any

from metaloc import Problem
from metaloc.experiments import NamedInstance, Planner, Task
from metaloc_tuning.study.config import StudyKeys
from metaloc_tuning.study.scoring import CAP_FACTOR, SHORTEST_CAP


class TaskMaker:
    def __init__(self, keys: StudyKeys, planner: Planner) -> None:
        self.planner, self._search = planner, planner.searches["search"]
        self._is_timed = keys.measure == "time_to_target"
        self._may_cap = self._is_timed and keys.pruning
        self._problems: dict[tuple[str, str], Problem[Any]] = {}

    def problem(self, instance: NamedInstance) -> Problem[Any]:
        key = instance.name, instance.fingerprint
        if key not in self._problems:
            self._problems[key] = instance.load()
        return self._problems[key]

    def config(self, instance: NamedInstance, overrides: dict[str, Any]) -> dict[str, Any]:
        problem = self.problem(instance)
        config = self.planner.resolve(problem, self._search, self._search.holding(overrides))
        if "exact" in config:
            raise self._search.error("a study tunes a search, not the exact baseline.")
        if self._is_timed:
            stop, place = config["stop"], self.planner.document.at("measure")
            if not stop.keys() & {"time", "cpu_time"}:
                raise place.error("this measure needs a time limit, such as `stop: {time: 10}`.")
            if "target" not in stop and (reference := self.planner.reference(problem)) is not None:
                stop["target"] = {"objective": reference}
            if "target" not in stop:
                raise place.error(f"'{instance.name}' has no target. Give a `reference` table, or `stop.target`.")
        return config

    def cutoff(self, best_seconds: float | None) -> float | None:
        """For a run on an instance where the best settings take this long."""
        return max(SHORTEST_CAP, CAP_FACTOR * best_seconds) if self._may_cap and best_seconds is not None else None

    def task(
        self, instance: NamedInstance, label: str, overrides: dict[str, Any], seed: int, cutoff: float | None = None
    ) -> Task:
        config = self.config(instance, overrides)
        task = self.planner.task(instance, label, config, seed)
        if not self._is_timed or task.time_limit is None:
            return task
        if "program" not in config:
            return dataclasses.replace(task, cutoff=cutoff if cutoff and cutoff < task.time_limit else None)
        # A program need not stop by itself. But its CPU time is known only at its end, so that cannot cut it short.
        is_by_cpu = "cpu_time" in config["stop"]
        return task if is_by_cpu else dataclasses.replace(task, cutoff=min(task.time_limit, cutoff or task.time_limit))
