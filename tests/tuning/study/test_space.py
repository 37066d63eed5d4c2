"""The search space."""

from metaloc_tuning import tune
from tuning_support import make_config


def test_parameters_follow_the_choice_of_component(tmp_path):
    space = {
        "acceptance": ["better", "rho", "late_acceptance"],
        "acceptance.rho": [2, 9],
        "acceptance.length": {"low": 2, "high": 4},
    }
    trials = tune(make_config(tmp_path, space=space, sampler="grid"), tmp_path / "out").trials
    assert [tuple(trial["overrides"].values()) for trial in trials] == [
        (),
        ("rho", 2),
        ("rho", 9),
        *(("late_acceptance", n) for n in (2, 3, 4)),
    ]


def test_a_range_of_whole_numbers_refuses_fractions(cli, tmp_path):
    config = make_config(tmp_path, space={"restart_after": {"low": 2.5, "high": 7.5, "step": 2.5}})
    assert "whole numbers" in cli.refusal("tune", config, "--out", tmp_path / "out")
