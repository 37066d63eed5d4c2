"""What a study with a budget has planned, and what has come of it."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from metaloc_tuning.study.space.axes import Setting


class Run(NamedTuple):
    trial: int
    block: int
    #: The seconds after which it is cut short.
    cutoff: float | None = None


@dataclass
class Step:
    """Runs that were planned together. The steps are stored, and a resumed study goes on after the last."""

    phase: Literal["exploration", "race"]
    #: The settings that are new. They get the next trial numbers.
    settings: list[Setting] = field(default_factory=list)
    runs: list[Run] = field(default_factory=list)
    #: The exploration uses the blocks below this number, and the race those from it on.
    blocks: int = 0
    #: The trials that are still in the race.
    racers: list[int] = field(default_factory=list)


@dataclass
class History:
    #: By trial number. The first is the default.
    settings: list[Setting]
    runs: list[Run] = field(default_factory=list)
    #: The cost of each run that has ended, in the study's measure and in the order of `runs`.
    costs: list[float] = field(default_factory=list)
    blocks: int = 0
    racers: list[int] = field(default_factory=list)
    #: The index of the first run of the race that is going on.
    race_start: int | None = None
    #: The trial number of each setting, by its label.
    numbers: dict[str, int] = field(default_factory=dict)

    def add(self, step: Step) -> None:
        if step.phase == "race" and self.race_start is None:
            self.race_start = len(self.runs)
        for setting in step.settings:
            self.numbers[setting.label] = len(self.settings)
            self.settings.append(setting)
        self.runs += step.runs
        self.blocks, self.racers = step.blocks, step.racers

    def end_race(self) -> None:
        """If the budget is raised later, the study explores again."""
        self.racers, self.race_start = [], None

    def by_block(self, start: int, end: int) -> dict[int, dict[int, float]]:
        """The costs of these runs, by block and trial."""
        costs: dict[int, dict[int, float]] = {}
        for run, cost in zip(self.runs[start:end], self.costs[start:end], strict=True):
            costs.setdefault(run.block, {})[run.trial] = cost
        return costs
