"""Resuming a study."""

import pytest

from metaloc_tuning import tune
from support import start, wait_for, write
from tuning_support import REACH, make_config


@pytest.mark.slow
def test_a_killed_study_resumes_to_what_an_unbroken_one_gives(cli, tmp_path):
    config = make_config(
        tmp_path, search={"observers": [{"name": "trouble", "pause": 0.02}]}, trials=6, confirmation_seeds=1
    )
    expected, out = tune(config, tmp_path / "whole", workers=3), tmp_path / "out"
    process = start("tune", config, "--out", out)
    wait_for(lambda: len(list(out.glob("runs/*.json"))) > 19)
    process.kill()
    process.communicate()
    with (out / "study.journal").open("a") as journal:
        journal.write('{"op_code": 5, "torn')
    write(out / "study.journal.lock", "")
    resumed = tune(config, out)
    assert (resumed.trials, resumed.verdict) == (expected.trials, expected.verdict)
    assert "space changed" in cli.refusal("tune", config, "--out", out, "--set", f"space={{{REACH}: [1, 2]}}")
