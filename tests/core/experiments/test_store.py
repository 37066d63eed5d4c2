import pytest

from support import start, wait_for, write
from walking import make_config, results, troubled


@pytest.mark.slow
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


@pytest.mark.slow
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


def test_added_seeds_are_noticed_and_only_they_run(cli, tmp_path):
    command = ["run", make_config(tmp_path), "--out", tmp_path / "out"]
    cli(*command)
    said = cli(*command, "--set", "seeds=3").stderr
    assert "config changed" in said and "18 runs, 6 of them to do" in said
    assert "stay in runs/" not in said
    assert "12 of the stored runs leave results.csv" in cli(*command, "--set", "seeds=1").stderr
