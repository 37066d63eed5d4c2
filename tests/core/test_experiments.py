import csv
import json
import shutil
import subprocess
import sys

import pytest
import yaml

import toy
from metaloc.experiments import run_experiment
from support import start, wait_for, write


def make_config(folder, goals=(30, 40, 50), **keys):
    for goal in goals:
        write(folder / "data" / f"g{goal}.walk", f"{goal} 100")
    shutil.copy(toy.__file__, folder / "plugin.py")
    searches = {"jump": {"grid": {"perturbations.jump.reach": [1, 5]}}}
    config = {"plugins": ["plugin.py"], "instances": ["data/*.walk"], "searches": searches, "seeds": 2} | keys
    return write(folder / "config.yaml", yaml.safe_dump(config))


def troubled(**options):
    return {"only": {"observers": [{"name": "trouble", **options}]}}


def results(folder, columns=("instance", "search", "seed", "objective", "status")):
    with (folder / "results.csv").open() as stream:
        return [tuple(row[column] for column in columns) for row in csv.DictReader(stream)]


def test_results_do_not_depend_on_the_number_of_workers(cli, tmp_path):
    config = make_config(tmp_path)
    for workers in (1, 3):
        assert cli.json("run", config, "--workers", workers, "--out", tmp_path / str(workers))["runs"] == 12
    assert results(tmp_path / "1") == results(tmp_path / "3")
    assert results(tmp_path / "1", ["search", "perturbations.jump.reach"])[2] == ("jump reach=5", "5")


def test_gaps_are_measured_against_a_table(tmp_path):
    write(tmp_path / "best.csv", "instance;optimum\ng30;100\ng40;100\ng50;100\n")
    config = make_config(tmp_path, reference={"file": "best.csv", "column": "optimum"}, stop={"iterations": 0})
    rows = run_experiment(config, tmp_path / "out").rows
    assert {row["instance"]: row["gap_percent"] for row in rows} == {"g30": 30, "g40": 40, "g50": 50}


def test_gaps_are_measured_against_the_exact_baseline(tmp_path):
    grid = {"generate": {"areas": 6, "sites": 4, "layout": ["uniform", "beta"]}}
    searches = {"start": {"extends": "paper", "moves": [], "stop": {"iterations": 0}}, "exact": None}
    rows = run_experiment({"instances": [grid], "searches": searches, "seeds": 2}, tmp_path).rows
    assert [(row["layout"], row["search"]) for row in rows[:4]] == [
        *[("uniform", "start")] * 2,
        ("uniform", "exact"),
        ("beta", "start"),
    ]
    start_row, exact = rows[0], rows[2]
    assert start_row["reference_kind"] == "optimum"
    assert start_row["gap_percent"] == pytest.approx(100 * (1 - start_row["objective"] / exact["objective"]))
    assert json.loads((tmp_path / start_row["file"]).read_text())["objective"] == start_row["objective"]


def test_after_kill_9_no_finished_run_is_repeated_or_lost(cli, tmp_path):
    log, out = tmp_path / "log", tmp_path / "out"
    config = make_config(tmp_path, searches=troubled(log=str(log), pause=0.15), seeds=4)
    process = start("run", config, "--out", out, "--workers", 2)
    wait_for(lambda: len(list(out.glob("runs/*.json"))) >= 3)
    assert "another metaloc command" in cli.refusal("run", config, "--out", out)
    process.kill()
    process.communicate()
    finished = {path: path.read_bytes() for path in out.glob("runs/*.json")}
    log.unlink()
    assert f"only {len(finished)} of 12 runs are done. To resume: metaloc run {config}" in cli("report", out).stderr
    assert cli.json("run", config, "--out", out, "--workers", 2)["runs"] == 12
    assert len(log.read_text().splitlines()) == 12 - len(finished)
    assert all(path.read_bytes() == data for path, data in finished.items())


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda folder: make_config(folder, stop={"iterations": 5}), "search changed"),
        (lambda folder: write(folder / "data" / "g30.walk", "31"), "instance changed"),
        (
            lambda folder: write(folder / "plugin.py", (folder / "plugin.py").read_text() + "# edited"),
            "plugin code changed",
        ),
    ],
)
def test_a_changed_config_is_never_mixed_in(cli, tmp_path, change, named):
    command = ["run", make_config(tmp_path), "--out", tmp_path / "out"]
    cli(*command)
    before = results(tmp_path / "out")
    change(tmp_path)
    assert named in cli.refusal(*command)
    assert results(tmp_path / "out") == before


def test_a_reference_that_repeats_an_instance_with_another_value_is_refused(cli, tmp_path):
    write(tmp_path / "best.csv", "instance,best\ng30,100\ng30,100\ng30,120\n")
    config = make_config(tmp_path, goals=[30], reference={"file": "best.csv", "column": "best"})
    assert "row 4, column 'best': 120 here, but row 2 gives" in cli.refusal("run", config, "--out", tmp_path / "out")


def test_an_experiment_without_one_finished_run_still_reports(cli, tmp_path):
    config, out = make_config(tmp_path, searches=troubled(pause=600)), tmp_path / "out"
    process = start("run", config, "--out", out)
    wait_for((out / "experiment.json").exists)
    process.terminate()
    assert "To resume" in process.communicate(timeout=60)[1]
    assert "only 0 of 6 runs" in cli("report", out).stderr


def test_added_seeds_are_noticed_and_only_they_run(cli, tmp_path):
    command = ["run", make_config(tmp_path), "--out", tmp_path / "out"]
    cli(*command)
    said = cli(*command, "--set", "seeds=3").stderr
    assert "config changed" in said and "18 runs, 6 of them to do" in said


@pytest.mark.parametrize(("kind", "status"), [("raise", "error"), ("die", "error"), ("hang", "timeout")])
def test_a_failing_run_is_recorded_and_the_rest_go_on(cli, tmp_path, kind, status):
    config = make_config(tmp_path, searches=troubled(kind=kind, goal=40), seeds=1, timeout=2)
    assert cli.json("run", config, "--out", tmp_path / "out", status=1)["failed"] == 1
    assert results(tmp_path / "out", ["status"]) == [("iterations",), (status,), ("iterations",)]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"instances": ["data/*.walk", "nothing/*.walk"]}, "instances[1]: no file matches"),
        ({"searches": {"a": "default", "b": {"grid": {"perturbations.jump.reach": [1, "far"]}}}}, "valid integer"),
        ({"searches": ["default", "exact"]}, "No plugin offers an exact model"),
        ({"instances": [{"generate": {"aeras": 3}}]}, "Did you mean 'areas'"),
        ({"instances": [{"generate": {"areas": 10**9}}]}, "beyond the limits"),
        ({"group_by": ["serch"]}, "Did you mean 'search'"),
    ],
)
def test_the_whole_config_is_checked_before_the_first_run(cli, tmp_path, keys, expected):
    assert expected in cli.refusal("run", make_config(tmp_path, **keys), "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_the_time_is_scaled_and_estimated(cli, tmp_path):
    config = make_config(tmp_path, stop={"time": 100})
    assert "add up to 60 s" in cli("run", config, "--dry-run", "--workers", 2, "--set", "time_scale=0.1").stderr


def test_a_cluster_survives_a_killed_worker_and_needs_no_shared_disk(tmp_path):
    distributed = pytest.importorskip("distributed")
    log, local = tmp_path / "log", tmp_path / "client"
    config = make_config(local, searches=troubled(log=str(log), pause=0.2), seeds=4)
    run_experiment(config, tmp_path / "expected", workers=2)
    log.unlink()
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster:
        command = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            cluster.scheduler_address,
            "--host",
            "127.0.0.1",
        ]
        command += ["--nthreads", "1", "--no-nanny", "--no-dashboard"]
        workers = [subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            cluster.wait_for_workers(2, timeout=60)
            # Relative paths, which mean nothing in the workers' folder.
            process = start("run", "config.yaml", "--out", "out", "--scheduler", cluster.scheduler_address, cwd=local)
            wait_for(lambda: log.exists() and f" {workers[0].pid}\n" in log.read_text())
            workers[0].kill()
            assert process.wait(timeout=120) == 0, process.stderr.read()
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert results(local / "out") == results(tmp_path / "expected")
