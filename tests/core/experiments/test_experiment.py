from metaloc.experiments import Experiment, run_experiment
from support import start, wait_for
from walking import make_config, troubled


def test_an_experiment_without_one_finished_run_still_reports(cli, tmp_path):
    config, out = make_config(tmp_path, searches=troubled(pause=600)), tmp_path / "out"
    process = start("run", config, "--out", out)
    wait_for((out / "experiment.json").exists)
    process.terminate()
    assert "To resume" in process.communicate(timeout=60)[1]
    assert "only 0 of 6 runs" in cli("report", out).stderr


def test_a_page_reads_the_folder_once_and_never_shows_other_rows_than_its_own(tmp_path, monkeypatch):
    def titles(experiment):
        return [section.title for section in experiment.page().sections]

    config, loads, load = make_config(tmp_path), [], Experiment.load
    first = run_experiment(config, tmp_path / "out")
    monkeypatch.setattr(Experiment, "load", lambda folder: loads.append(folder) or load(folder))
    assert len(titles(first)) > 1 and len(loads) == 1
    thinned = load(tmp_path / "out")
    thinned.rows.pop()
    assert titles(thinned) == ["Summary"]
    run_experiment(config, tmp_path / "out", overrides={"seeds": 1})
    assert titles(first) == ["Summary"]
