"""A trial's score."""

import pytest

import metaloc
import toy
from metaloc_tuning import tune
from metaloc_tuning.study.scoring import Baseline, seconds_to_target
from support import write


@metaloc.perturbation(problems="walk")
def dawdle(position, context, seconds: float = 1000.0):
    """Goes straight to the goal, and puts the clock forward."""
    context.started -= seconds
    return [context.problem.goal]


@pytest.mark.slow
def test_a_study_of_the_primal_integral_prefers_the_quicker_way_to_the_same_value(tmp_path):
    for goal in range(10, 130, 10):
        write(tmp_path / f"g{goal}.walk", f"{goal} 100")
    search = {"perturbations": "dawdle", "stop": {"target": 100, "iterations": 5}}
    config = {"plugins": [toy, dawdle], "instances": str(tmp_path / "*.walk"), "search": search, "sampler": "grid"}
    config |= {"space": {"perturbations.dawdle.seconds": [0.0]}, "confirmation_seeds": 1}
    result = tune(config | {"measure": "primal_integral"}, tmp_path / "out")
    assert result.trials[1]["score"] < 0 and "mean primal integral" in result.verdict
    assert result.best == {"perturbations.dawdle.seconds": 0.0}
    with pytest.raises(metaloc.InputError, match="measure changed"):
        tune(config, tmp_path / "out")


class Threshold(metaloc.Problem):
    """Minimise an offset plus 1000 x, where x must be 0.1 or more."""

    name, sense = "threshold", "min"

    def __init__(self, offset):
        self.offset = offset

    @classmethod
    def load(cls, path):
        return cls(int(path.read_text()))

    def evaluate(self, x):
        return metaloc.Evaluation(self.offset + 1000 * x, max(0.0, 0.1 - x))

    def decode(self, data):
        return data

    def searches(self):
        return {"default": {"initialiser": "pick", "perturbations": ["stay"], "stop": {"iterations": 1}}}


@metaloc.initialiser(problems="threshold")
def pick(context, x: float = 0.05):
    return x


@metaloc.perturbation(problems="threshold")
def stay(x, context):
    return x


def infeasible_default(*values):
    instances = {f"i{offset}": Threshold(offset) for offset in range(1, 5)}
    config = {"plugins": [Threshold, pick, stay], "instances": instances, "sampler": "grid", "pruning": False}
    return config | {"space": {"initialiser.x": list(values)}, "confirmation_seeds": 1}


@pytest.mark.slow
def test_feasible_trials_are_ranked_where_the_default_is_infeasible(tmp_path):
    config = infeasible_default(0.5, 0.9, 0.01, 0.1, 0.2)
    result = tune(config, tmp_path / "whole")
    scores = {trial["overrides"].get("initialiser.x"): trial["score"] for trial in result.trials}
    assert scores[0.1] < scores[0.2] < scores[0.5] == -100 < scores[0.9] < scores[0.01] == scores[None] == 0
    assert result.best == {"initialiser.x": 0.1}
    gaps = {row["search"]: row["gap_percent"] for row in result.confirmation}
    assert gaps["default"] > gaps["trial 1"] > 100
    tune(config, tmp_path / "resumed", trials=3)
    assert tune(config, tmp_path / "resumed").trials == result.trials


@pytest.mark.slow
def test_a_stored_study_whose_feasible_trials_all_tie_is_scored_again(tmp_path, monkeypatch):
    config = infeasible_default(0.5, 0.9, 0.1)
    with monkeypatch.context() as unranked:
        unranked.setattr(Baseline, "needs_anchor", False)
        unranked.setattr(Baseline, "_against_nothing", lambda self, cost: -100.0)
        assert [trial["score"] for trial in tune(config, tmp_path / "old", trials=3).trials] == [0, -100, -100]
    assert tune(config, tmp_path / "old").trials == tune(config, tmp_path / "new").trials


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, 2.0),
        ({"objective": 100, "trace": [[1.0, 0, 100]], "status": "time"}, 10 * (3 - 1 / 1.5)),
        ({"objective": 100, "trace": [[1.0, 0, 100]], "status": "capped"}, 4 * (3 - 1 / 1.5)),
        ({"status": "error"}, 30.0),
    ],
)
def test_the_time_to_target_is_that_of_the_first_hit_and_a_miss_counts_twice_its_time_and_more(changes, expected):
    record = {"sense": "max", "feasible": True, "objective": 210, "status": "target", "seconds": 4.0}
    record |= {"trace": [[1.0, 0, 100], [2.0, 1, 200], [3.0, 1, 210]], "cpu_seconds": 1.0}
    record["config"] = {"stop": {"time": {"seconds": 10}, "target": {"objective": 200}}}
    assert seconds_to_target(record | changes) == pytest.approx(expected)
