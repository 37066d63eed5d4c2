import json

import pytest

from metaloc.experiments import run_experiment
from support import write
from walking import make_config


def test_gaps_are_measured_against_a_table(tmp_path):
    write(tmp_path / "best.csv", "instance;optimum\ng30;100\ng40;100\ng50;100\n")
    config = make_config(tmp_path, reference={"file": "best.csv", "column": "optimum"}, stop={"iterations": 0})
    rows = run_experiment(config, tmp_path / "out").rows
    assert {row["instance"]: row["gap_percent"] for row in rows} == {"g30": 30, "g40": 40, "g50": 50}


@pytest.mark.slow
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


def test_a_reference_that_repeats_an_instance_with_another_value_is_refused(cli, tmp_path):
    write(tmp_path / "best.csv", "instance,best\ng30,100\ng30,100\ng30,120\n")
    config = make_config(tmp_path, goals=[30], reference={"file": "best.csv", "column": "best"})
    assert "row 4, column 'best': 120 here, but row 2 gives" in cli.refusal("run", config, "--out", tmp_path / "out")
