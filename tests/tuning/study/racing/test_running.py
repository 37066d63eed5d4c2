"""Whole studies with a budget, on an outside program."""

import json
import sys

import optuna
import pytest

from metaloc.experiments import run_experiment
from metaloc_tuning import StudyResult, tune
from programs import BOWL, study
from support import start, wait_for, write
from tuning_support import REACH, make_config

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")


def stored(folder):
    return [json.loads(path.read_text()) for path in folder.glob("runs/*.json")]


def essence(result):
    return result.trials, result.race, result.ablation, result.verdict


def test_the_budget_is_spent_exactly_and_the_winner_is_confirmed_explained_and_usable(cli, tmp_path):
    out = tmp_path / "results" / "out"
    result = cli.json("tune", study(tmp_path, trials=5), "--runs", 140, "--workers", 3, "--out", out)
    runs = stored(out)
    assert len(runs) == 140 and result["significant"]
    assert result["best"]["method"] == "b" and result["best"]["x"] == pytest.approx(0.8, abs=0.15)
    assert result["ablation"][0]["change"].startswith("x=") and result["ablation"][0]["verdict"] == "matters"
    for key in ("instance", "seed"):
        tuned_on = {run[key] for run in runs if not run["search"].startswith("confirm")}
        assert not tuned_on & {run[key] for run in result["confirmation"]}
    journal = optuna.storages.JournalStorage(optuna.storages.journal.JournalFileBackend(str(out / "study.journal")))
    kept = optuna.load_study(study_name=None, storage=journal).trials
    assert [trial.user_attrs["overrides"] for trial in kept] == [trial["overrides"] for trial in result["trials"]]
    config = {"instances": str(tmp_path / "data" / "i1.txt"), "searches": {"tuned": str(out / "best.yaml")}}
    assert run_experiment(config, tmp_path / "again").rows[0]["objective"] < 104
    assert "What made the difference" in [section.title for section in StudyResult.load(out).page().sections]


@pytest.mark.slow
def test_workers_change_nothing_and_a_raised_budget_goes_on(cli, tmp_path):
    config = study(tmp_path, runs=40)
    one, many = (tune(config, tmp_path / str(workers), workers=workers) for workers in (1, 5))
    assert essence(one) == essence(many) == essence(tune(config, tmp_path / "1"))
    more = tune(config, tmp_path / "1", runs=70)
    assert 68 <= len(stored(tmp_path / "1")) <= 70 and len(more.trials) > len(one.trials)
    assert "kind of budget changed" in cli.refusal("tune", config, "--trials", 3, "--out", tmp_path / "1")


@pytest.mark.slow
def test_a_killed_study_resumes_to_what_an_unbroken_one_gives(tmp_path):
    config, out = study(tmp_path, BOWL + "sleep 0.02", runs=120), tmp_path / "out"
    for count in (30, 85):
        process = start("tune", config, "--out", out, "--workers", 2)
        wait_for(lambda count=count: len(list(out.glob("runs/*.json"))) > count)
        process.kill()
        process.communicate()
    assert essence(tune(config, out)) == essence(tune(config, tmp_path / "whole", workers=4))
    assert len(stored(out)) == 120


@pytest.mark.slow
def test_a_cluster_gives_what_local_workers_give(tmp_path):
    distributed = pytest.importorskip("distributed")
    config, options = study(tmp_path, runs=80), {"host": "127.0.0.1", "dashboard_address": None, "processes": False}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=4, protocol="tcp", **options) as cluster:
        remote = tune(config, tmp_path / "remote", scheduler=cluster.scheduler_address)
    assert essence(remote) == essence(tune(config, tmp_path / "local"))


@pytest.mark.slow
def test_failed_runs_are_named_and_a_retry_stays_within_the_budget(cli, tmp_path):
    code = BOWL.replace("awk", 'test "$5" -lt 9 -o -e mended || exit 1\nawk')
    command = ["tune", study(tmp_path, code, runs=80), "--out", tmp_path / "out"]
    result = cli.json(*command, status=1)
    assert result["failed"] and result["best"]["n"] < 9
    write(tmp_path / "mended", "")
    assert cli.json(*command, "--retry-failed")["failed"] == []


def test_a_default_that_always_fails_stops_the_study_early(cli, tmp_path):
    config = study(tmp_path, "#!/bin/sh\necho broken >&2; exit 1", runs=500)
    assert "broken" in cli("tune", config, "--out", tmp_path / "out", status=1).stderr
    assert len(stored(tmp_path / "out")) < 50


@pytest.mark.slow
def test_a_budget_of_time_ends_in_a_verdict_and_is_not_spent_twice(tmp_path):
    config = make_config(tmp_path, trials=None, time=6)
    result = tune(config, tmp_path / "out")
    count = len(stored(tmp_path / "out"))
    assert result.confirmation and REACH in result.trials[1]["overrides"]
    assert tune(config, tmp_path / "out").verdict == result.verdict and len(stored(tmp_path / "out")) == count


@pytest.mark.slow
@pytest.mark.parametrize("budget", [{"runs": 60}, {"trials": 6, "confirmation_seeds": 1, "finalists": 1}])
def test_runs_that_cannot_beat_the_best_time_to_target_are_cut_short(tmp_path, budget):
    code = '#!/bin/sh\necho cost: 9; test "$3" = b && sleep 600; echo cost: 1; sleep 600'
    keys = {"measure": "time_to_target", "stop": {"time": 4, "target": 5}, "instances": "data/i1[1-5].txt"}
    result = tune(study(tmp_path, code, **keys, **budget), tmp_path / "out", workers=8)
    runs = stored(tmp_path / "out")
    assert not result.failed and result.best.get("method", "a") == "a"
    assert {run["status"] for run in runs if run["config"]["program"]["parameters"]["method"] == "b"} == {"capped"}
    assert min(run["seconds"] for run in runs if run["status"] == "capped") < 4


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"runs": 100, "trials": 5}, "either `trials`, or a budget"),
        ({"runs": 5}, "greater than or equal to 20"),
        ({"runs": 100, "confirmation_seeds": 9}, "the confirmation alone takes 108 runs"),
        ({"runs": 100, "measure": "time_to_target"}, "needs a time limit"),
        ({"runs": 100, "measure": "time_to_target", "stop": {"time": 1}}, "has no target"),
        ({"runs": 100, "space": {"m": [1, 2]}}, "give this a default under `parameters`"),
    ],
)
def test_a_wrong_budget_is_refused_before_any_run(cli, tmp_path, keys, expected):
    assert expected in cli.refusal("tune", study(tmp_path, **keys), "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()
