"""A study from its config to its verdict."""

import json

import optuna
import pytest

from metaloc_tuning import tune
from tuning_support import REACH, make_config


def test_a_real_gain_is_confirmed_and_best_yaml_repeats_it(cli, tmp_path):
    result = cli.json("tune", make_config(tmp_path), "--out", tmp_path / "out")
    assert result["trials"][0].items() >= {"overrides": {}, "score": 0}.items()
    assert result["significant"] and "significantly better than the default" in result["verdict"]
    assert result["best"][REACH] > 10
    solved = cli.json("solve", tmp_path / "data" / "g400.walk", "--search", tmp_path / "out" / "best.yaml")
    assert solved["config"]["perturbations"][0]["reach"] == result["best"][REACH]
    tuned_on = [
        json.loads(path.read_text()) for path in (tmp_path / "out" / "runs").iterdir() if "confirm" not in path.name
    ]
    for key in ("instance", "seed"):
        assert not {run[key] for run in tuned_on} & {run[key] for run in result["confirmation"]}
    storage = optuna.storages.JournalStorage(
        optuna.storages.journal.JournalFileBackend(str(tmp_path / "out" / "study.journal"))
    )
    assert optuna.load_study(study_name=None, storage=storage).trials[0].params == {REACH: 2}


def test_a_parameter_without_effect_gives_no_significant_difference(tmp_path):
    result = tune(make_config(tmp_path, space={"perturbations.jump.idle": "auto"}, sampler="grid"), tmp_path / "out")
    assert result.verdict.startswith("No significant difference")
    assert (len(result.trials), result.best, result.significant) == (2, {}, False)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"space": {"perturbations.jump.raech": "auto"}}, f"Did you mean '{REACH}'"),
        ({"space": {"acceptance": ["rho"], "acceptance.rho": {"low": 0, "high": 3}}}, "greater than or equal to 1"),
        ({"space": {"penalty": "auto"}}, "no range is declared"),
        ({"space": {"penalty": {"low": 1, "high": 2}}, "sampler": "grid"}, "needs a list"),
        ({"held_out": "data/g400.walk"}, "also tuned on"),
        ({"instances": "data/g400.walk"}, "instances to confirm on"),
    ],
)
def test_a_wrong_study_is_refused_before_it_starts(cli, tmp_path, keys, expected):
    assert expected in cli.refusal("tune", make_config(tmp_path, **keys), "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()
