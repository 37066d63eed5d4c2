"""Trials, their pruning and their failed runs."""

import pytest

from metaloc_tuning import tune
from support import write
from tuning_support import REACH, make_config


def test_the_grid_visits_each_point_once_and_pruning_cuts_bad_ones_short(tmp_path):
    config = make_config(
        tmp_path, space={REACH: [30, 1, 2, 3]}, sampler="grid", storage=f"sqlite:///{tmp_path}/study.db"
    )
    trials = tune(config, tmp_path / "out").trials
    assert [(trial["overrides"].get(REACH), trial["pruned"]) for trial in trials] == [
        (None, False),
        (30, False),
        (1, True),
        (3, True),
    ]
    assert trials[2]["runs"] < trials[1]["runs"] == 8


def test_a_run_whose_worker_was_killed_is_repeated(tmp_path):
    trouble = {"name": "trouble", "kind": "die once", "goal": 500, "marker": str(tmp_path / "died")}
    config = make_config(
        tmp_path, search={"observers": [trouble]}, trials=3, held_out="data/g4*", instances="data/g[5-7]*"
    )
    hit, unbroken = (tune(config, tmp_path / name) for name in "ab")
    assert (tmp_path / "died").exists()
    assert (hit.trials, hit.failed) == (unbroken.trials, [])


@pytest.mark.slow
@pytest.mark.parametrize("database", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_nothing_is_scored_against_a_failed_default_and_a_retry_scores_again(cli, tmp_path, database):
    def config(instances, storage=None):
        search = {"observers": [{"name": "trouble", "kind": "raise", "goal": 500, "marker": str(tmp_path / "mended")}]}
        keys = {"trials": 3, "held_out": "data/g4*", "sampler": "random", "pruning": False, "storage": storage}
        return make_config(tmp_path, search=search, instances=instances, **keys)

    without = tune(config("data/g[67]*"), tmp_path / "without").trials
    storage = f"sqlite:///{tmp_path}/study.db" if database else None
    command = ["tune", config("data/g[5-7]*", storage), "--out", tmp_path / "out"]
    broken = cli.json(*command, status=1)
    assert [trial["score"] for trial in broken["trials"]] == pytest.approx([trial["score"] for trial in without])
    assert "1 run of the study failed" in broken["verdict"] and broken["failed"][0]["instance"] == "g500"
    write(tmp_path / "mended", "")
    assert cli.json(*command, "--retry-failed")["trials"] == tune(config("data/g[5-7]*"), tmp_path / "whole").trials
