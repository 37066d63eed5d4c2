import subprocess
import sys

import pytest

from metaloc.experiments import run_experiment
from support import start, wait_for
from walking import make_config, results, troubled


@pytest.mark.slow
def test_results_do_not_depend_on_the_number_of_workers(cli, tmp_path):
    config = make_config(tmp_path)
    for workers in (1, 3):
        assert cli.json("run", config, "--workers", workers, "--out", tmp_path / str(workers))["runs"] == 12
    assert results(tmp_path / "1") == results(tmp_path / "3")
    assert results(tmp_path / "1", ["search", "perturbations.jump.reach"])[2] == ("jump reach=5", "5")


@pytest.mark.slow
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
