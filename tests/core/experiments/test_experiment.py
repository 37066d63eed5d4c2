from support import start, wait_for
from walking import make_config, troubled


def test_an_experiment_without_one_finished_run_still_reports(cli, tmp_path):
    config, out = make_config(tmp_path, searches=troubled(pause=600)), tmp_path / "out"
    process = start("run", config, "--out", out)
    wait_for((out / "experiment.json").exists)
    process.terminate()
    assert "To resume" in process.communicate(timeout=60)[1]
    assert "only 0 of 6 runs" in cli("report", out).stderr
