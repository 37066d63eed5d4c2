"""The search space."""

import pytest

from metaloc import InputError
from metaloc_tuning import tune
from tuning_support import REACH, make_config, program_space, walk_space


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


def test_a_programs_range_is_of_whole_numbers_only_if_all_its_numbers_are():
    span = {"low": 1, "high": 9}
    space = program_space({"a": span, "parameters.b": span, "c": span | {"high": 9.0}}, {"a": 2, "b": 2.0, "c": 2})
    assert [type(axis.at(0.3)) for axis in space.axes.values()] == [int, float, float]


@pytest.mark.slow
def test_trials_begin_with_those_to_try_first_and_avoid_what_is_forbidden(tmp_path):
    keys = {"try_first": [{REACH: 29}, {REACH: 1}], "forbidden": f"3 <= {REACH} <= 25", "trials": 6}
    config = make_config(tmp_path, instances="data/g[4-6]*", confirmation_seeds=1, finalists=1, **keys)
    reaches = [trial["overrides"][REACH] for trial in tune(config, tmp_path / "out").trials[1:]]
    assert reaches[:2] == [29, 1] and len(reaches) == 5 and not [each for each in reaches if 3 <= each <= 25]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"try_first": {REACH: 99}}, "outside the space"),
        ({"try_first": {"penalty": 2}}, "does not vary this"),
        ({"try_first": {REACH: 9}, "forbidden": {REACH: 9}}, "this setting is forbidden"),
        ({"forbidden": f"{REACH} < 5"}, "forbids the default"),
    ],
)
def test_rules_that_contradict_the_space_are_refused(keys, expected):
    with pytest.raises(InputError, match=expected):
        walk_space({REACH: "auto"}, **keys)
