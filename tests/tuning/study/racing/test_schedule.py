"""The exploration and the race, with a formula in place of the runs."""

import math
from collections import Counter

import numpy as np
import pytest

from metaloc_tuning.study.config import StudyKeys
from metaloc_tuning.study.racing.budget import Budget
from metaloc_tuning.study.racing.schedule import Schedule, parallel_runs
from tuning_support import program_space

UNIT = {"low": 0.0, "high": 1.0}


def simulate(space, regret, runs, noise=0.5, **keys):
    """Returns the winner and the history. Each block has a scale of its own."""
    keys, rng = StudyKeys(instances=["unused"], runs=runs, **keys), np.random.default_rng(1)
    schedule, budget = Schedule(keys, space, 10), Budget(keys, 1, None)
    history = schedule.history
    while step := schedule.next_step(max(0, len(history.runs) - parallel_runs(keys)), budget):
        history.add(step)
        budget.planned += len(step.runs)
        for run in step.runs:
            value = regret(**history.settings[run.trial].overrides) + noise * rng.normal()
            history.costs.append(10 ** (run.block % 5) * (100 + value))
    return history.settings[schedule.standings(len(history.runs))[0]].overrides, history


@pytest.mark.slow
def test_a_choice_that_looks_worst_until_it_is_tuned_gets_its_share_and_wins():
    def regret(method="a", x=0.1, y=0.1):
        return {"a": 3, "b": 4, "c": 60 * ((x - 0.8) ** 2 + (y - 0.7) ** 2)}[method]

    own = UNIT | {"when": {"method": "c"}}
    defaults = {"method": "a", "x": 0.1, "y": 0.1, "z": 0.0}
    space = program_space({"method": list("abc"), "x": own, "y": own, "z": UNIT}, defaults)
    winner, history = simulate(space, lambda z=0, **others: regret(**others), 250)
    assert regret(winner["method"], winner["x"], winner["y"]) < 0.5
    assert min(Counter(each.picks["method"] for each in history.settings[:90]).values()) >= 28
    counts = Counter(run.trial for run in history.runs)
    assert len(counts) > 120 and min(counts[trial] for trial in history.racers) > 8
    assert len(set(history.runs)) == len(history.runs) == 250 - 20 - 17


@pytest.mark.slow
def test_the_best_allowed_setting_is_found_beside_a_forbidden_region_and_one_that_crashes():
    space = program_space({"x": UNIT, "y": UNIT}, {"x": 0.0, "y": 0.0}, forbidden="x + y > 1", try_first={"y": 0.25})
    winner, history = simulate(space, lambda x=0, y=0: math.inf if x > 0.7 else -20 * x - 10 * y, 150, noise=0.1)
    assert history.settings[1].overrides == {"x": 0, "y": 0.25}
    assert all(sum(each.overrides.values()) <= 1 for each in history.settings)
    assert winner["x"] <= 0.7 and 20 * winner["x"] + 10 * winner["y"] > 15


@pytest.mark.parametrize("sampler", ["tpe", "random", "grid"])
def test_a_small_space_is_used_up_and_the_race_gets_the_rest(sampler):
    winner, history = simulate(
        program_space({"x": [1, 2, 3, 4]}, {"x": 1}), lambda x=1: abs(x - 3), 100, sampler=sampler
    )
    assert winner == {"x": 3} and len(history.settings) == 4 and len(history.runs) == 80
