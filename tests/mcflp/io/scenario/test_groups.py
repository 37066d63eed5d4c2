import pytest

import metaloc
from mcflp.cases.scenarios import council_scenario, rows_of
from metaloc_mcflp import Standard


def test_a_standard_changes_the_plan_and_the_groups_show_it(cli, tmp_path):
    path = council_scenario(tmp_path, standards=[{"share": "60%", "by": "ward", "from": 2031, "service": "Lunch"}])
    assert metaloc.load(path).instance.standards == (Standard(0.6, 0, "Ward", 1),)
    solved = cli("solve", path, "--iterations", 10, "--out", tmp_path / "out")
    assert "'Ward' is empty for 1 of the areas" in solved.stderr and "Objective: 210\n" in solved.stdout
    last = [row for row in rows_of(tmp_path / "out" / "groups.csv") if row["period"] == "2031"]
    assert [(row["group"], float(row["access"])) for row in last] == [
        *(("North", 0.625), ("South", 1), ("(none)", 0)),
        *(("2", pytest.approx(1 / 7, abs=1e-6)), ("10", pytest.approx(100 / 105, abs=1e-6))),
    ]
    assert [row["access"] for row in rows_of(tmp_path / "out" / "coverage.csv")][4:] == ["1.0", "0.0", "1.0", "0.0"]
