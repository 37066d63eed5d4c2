"""The two ways to find the finalists: a number of trials, or a budget."""

import logging
import math
from dataclasses import dataclass, field
from typing import Any

import optuna
from optuna.trial import FrozenTrial

from metaloc.experiments import NamedInstance, Runner, RunStore, estimate_time
from metaloc_tuning.study.ablation import testable
from metaloc_tuning.study.config import StudyKeys
from metaloc_tuning.study.confirmation import DEFAULT, Block, held_out_blocks
from metaloc_tuning.study.racing.running import STEP, Ending, Racing, stored_steps
from metaloc_tuning.study.racing.schedule import FEWEST_BLOCKS, confirmation_blocks
from metaloc_tuning.study.space.changes import undone_changes
from metaloc_tuning.study.space.space import Space
from metaloc_tuning.study.storage import start_again
from metaloc_tuning.study.tasks import TaskMaker
from metaloc_tuning.study.trials import ANCHORS, FINISHED, Trials

DEFAULT_TRIALS, CONFIRMATION_SEEDS = 30, 3
#: The Optuna study's note of the instances and seeds on which the default failed.
NO_BASELINE = "metaloc: no baseline"

log = logging.getLogger("metaloc")


@dataclass
class Tuned:
    """All that is known before the confirmation."""

    trials: list[FrozenTrial]
    rows: list[dict[str, Any]]
    #: The default, and then the best first.
    finalists: dict[str, dict[str, Any]]
    #: The blocks on which the finalists are confirmed.
    blocks: list[Block]
    ablation_runs: float
    race: list[dict[str, Any]] = field(default_factory=list)

    @property
    def favourite(self) -> str | None:
        """The finalist that beat the default in the race, if one did."""
        return f"trial {self.race[0]['trial']}" if self.race and self.race[0]["trial"] else None


@dataclass
class _Method:
    keys: StudyKeys
    maker: TaskMaker
    space: Space
    training: list[NamedInstance]
    held_out: list[NamedInstance]

    def _finalists(self, ranked: list[dict[str, Any]]) -> dict[str, dict[str, Any]]:
        """The default, and the best trials that differ from it and from each other."""
        finalists: dict[str, dict[str, Any]] = {DEFAULT: {}}
        for row in ranked:
            if len(finalists) > self.keys.finalist_count:
                break
            if row["overrides"] not in finalists.values() and not self.space.is_default(row["overrides"]):
                finalists[f"trial {row['number']}"] = row["overrides"]
        return finalists


class WithTrials(_Method):
    def __init__(self, *parts: Any) -> None:
        super().__init__(*parts)
        self._trials, self._count = Trials(self.keys, self.maker, self.space, self.training), self.keys.trials
        if self.keys.sampler == "grid":
            self._count = min(self._count or 10**9, len(self._trials.planned()) + 1)

    def _run_trials(self, study: optuna.Study, runner: Runner, store: RunStore, is_retried: bool) -> optuna.Study:
        """Trials are scored again if other runs had failed then, or if their scores lack the anchors that they need."""
        plan, count = self._trials, self._count or DEFAULT_TRIALS
        defaults = list(plan.tasks({}, list(range(len(self.training))), {}))
        log.info(
            "%d trials of up to %d runs each. %s", count, len(defaults), estimate_time(defaults * count, runner.slots)
        )
        missing, again = plan.run_default(runner, store), []
        is_unranked = plan.needs_anchors and ANCHORS not in study.user_attrs
        if study.trials and (is_retried or is_unranked or missing != study.user_attrs.get(NO_BASELINE, [])):
            again = [trial.params for trial in study.get_trials(states=FINISHED)[1:]]
            study = start_again(study, store.folder, self.keys.storage)
        if missing and not study.trials:
            study.set_user_attr(NO_BASELINE, missing)
        plan.run(study, max(count, len(again) + 1), runner, store, again)
        return study

    def run(self, study: optuna.Study, runner: Runner, store: RunStore, is_retried: bool) -> Tuned:
        trials, seeds = (
            self._run_trials(study, runner, store, is_retried).get_trials(states=FINISHED),
            self._trials.seeds,
        )
        rows = [
            {"number": number, "score": trial.value, "pruned": "pruned_after" in trial.user_attrs}
            | {"runs": len(trial.intermediate_values) * len(seeds), "overrides": trial.user_attrs["overrides"]}
            for number, trial in enumerate(trials)
        ]
        # Pruned trials come in only where too few ran to the end.
        finalists = self._finalists(sorted(rows, key=lambda row: (row["pruned"], row["score"])))
        count = len(self.held_out) * (self.keys.confirmation_seeds or CONFIRMATION_SEEDS)
        return Tuned(trials, rows, finalists, held_out_blocks(self.held_out, max(seeds) + 1, count), math.inf)


class WithBudget(_Method):
    def __init__(self, *parts: Any) -> None:
        super().__init__(*parts)
        keys = self.keys
        self._racing = Racing(keys, self.maker, self.space, self.training, len(self.held_out))
        needed = (keys.finalist_count + 1) * confirmation_blocks(keys, len(self.held_out), keys.runs or 0)
        if keys.runs and 2 * needed > keys.runs:
            raise self.maker.planner.document.at("runs").error(
                f"the confirmation alone takes {needed:,} runs, which is more than half. "
                "Give more runs, or fewer `finalists` or `confirmation_seeds`."
            )
        example = self.space.draw(lambda axis: axis.default if axis.holds_default else axis.ends()[0]).overrides
        for instance in self.training + self.held_out if self.space.is_valid(example) else []:
            self.maker.config(instance, example)  # a named search may have other components on another instance
        if keys.sampler == "grid":
            self.space.grid  # noqa: B018  (a space that is no grid fails here, before the study starts)

    def _block_count(self, ending: Ending, finalists: dict[str, dict[str, Any]]) -> int:
        """The confirmation also gets what the ablation cannot use."""
        planned = confirmation_blocks(self.keys, len(self.held_out), ending.runs_in_all)
        leader = list(finalists.values())[1:2] if self.keys.has_ablation else []
        changes = sum(len(testable(undone_changes(self.space, each))) for each in leader)
        wanted = max(planned, math.ceil(ending.runs / (len(finalists) + changes)))
        return (
            planned if self.keys.confirmation_seeds else max(FEWEST_BLOCKS, min(wanted, ending.runs // len(finalists)))
        )

    def run(self, study: optuna.Study, runner: Runner, store: RunStore, is_retried: bool) -> Tuned:
        keys, racing = self.keys, self._racing
        if is_retried:
            steps, study = stored_steps(study), start_again(study, store.folder, keys.storage)
            for number, step in enumerate(steps):
                study.set_user_attr(STEP.format(number), step)
        limits = [f"{keys.runs:,} runs"] if keys.runs else []
        limits += [f"{keys.time:g} s"] if keys.time else []
        first = self.maker.task(self.training[0], DEFAULT, {}, 0)
        estimate = estimate_time([first] * keys.runs, runner.slots) if keys.runs else ""
        log.info("A budget of %s for %d parameters. %s", " and ".join(limits), len(self.space.axes), estimate)
        ending = racing.run(study, runner, store)
        rows = racing.trial_rows(ending)
        finalists = self._finalists([rows[trial] for trial in ending.standings])
        # Above every seed of the tuning, and of any confirmation before the budget was raised.
        first_seed = max(keys.seed_list()) + 1 + ending.first_run
        blocks = held_out_blocks(self.held_out, first_seed, self._block_count(ending, finalists))
        left = max(0, ending.runs - len(blocks) * len(finalists))
        return Tuned(study.get_trials(states=FINISHED), rows, finalists, blocks, left, racing.race_rows(ending))
