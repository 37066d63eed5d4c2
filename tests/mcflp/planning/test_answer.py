"""An answer's rows and files."""

import json

import numpy as np
import openpyxl
import pytest

import metaloc
from metaloc_mcflp import MCFLP, Standard, planning
from metaloc_mcflp.io.plan.schedule import read_schedule
from planning_support import rows, villages
from support import TOWN, write


def test_the_written_tables_add_up(cli, tmp_path):
    result = cli.json("solve", TOWN, "--iterations", 10, "--out", tmp_path)
    problem, weights = metaloc.load(TOWN), {"lunch club": 1, "day care": 5, "dementia care": 14}
    for name in ("allocation.csv", "coverage.csv"):
        assert sum(float(row["served"]) * weights[row["service"]] for row in rows(tmp_path / name)) == pytest.approx(
            result["objective"]
        )
    for row in rows(tmp_path / "spending.csv"):
        period, budget, *parts = row.values()
        built = sum(float(step["cost"]) for step in rows(tmp_path / "schedule.csv") if step["period"] == period)
        assert sum(map(float, parts)) == pytest.approx(float(budget))
        assert float(row["opening"]) + float(row["upgrades"]) == pytest.approx(built)
    assert read_schedule(problem.instance, tmp_path / "schedule.csv").tolist() == result["solution"]
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert len(features) == problem.instance.sites + problem.instance.areas
    assert features[0]["properties"]["name"] == "Old Town Hall"


def test_an_unaffordable_hand_made_plan_is_explained(cli, tmp_path):
    plan = write(
        tmp_path / "p.csv", "period,site,level\n" + "".join(f"2027,S{site:02},dementia care\n" for site in range(5, 15))
    )
    assert "period 2027 needs" in cli.json("versus", TOWN, "--plan", plan, "--iterations", 1)["table"][1]["note"]
    assert "row 2, column 'site'" in cli.refusal(
        "versus", TOWN, "--plan", write(plan, "period,site,level\n2027,S99,day care")
    )


def test_a_plan_that_misses_a_standard_keeps_its_figures_and_is_marked(cli, tmp_path):
    path = villages(tmp_path, (100, 100), existing="W", standards=[{"share": 0.8}])
    answer = cli.json("versus", path, "--iterations", 3, "--out", tmp_path / "out")
    assert [(row["standards"], row["objective"], row["served"]) for row in answer["table"]] == [
        ("missed", 100, 100),
        ("met", 200, 200),
    ]
    assert "needs 80% access to care in period 2030 and gets 50%" in answer["table"][0]["note"]
    assert answer["verdict"] == "'optimised' gains 100 (100.00%) over 'status quo', which misses a standard."
    assert rows(tmp_path / "out" / "1-status-quo" / "coverage.csv")
    cli("report", tmp_path / "out")
    assert "misses a standard" in (tmp_path / "out" / "figures" / "side-by-side.svg").read_text()


def test_a_plan_that_serves_more_by_missing_a_standard_does_not_stand_in(tmp_path):
    problem = metaloc.load(villages(tmp_path))
    hill = problem.instance.with_changes(area_columns={"hill": ["", "yes"]}, standards=(Standard(1.0, by="hill"),))
    answer = planning.versus(MCFLP(hill), [np.array([[1], [0]])], iterations=3)
    assert [row["objective"] for row in answer.table] == [0, 100, 10] and answer.cases[1].objective is None
    assert "'optimised' gives up 90 (90.00%) against 'plan 1', which misses a standard." in answer.verdict


def test_each_rows_even_allocation_is_worked_out_once(cli, tmp_path, monkeypatch):
    from metaloc_mcflp.evaluation import valuation

    calls, original = [], valuation.even_assignments
    monkeypatch.setattr(valuation, "even_assignments", lambda *given: calls.append(1) or original(*given))
    cli("versus", villages(tmp_path), "--iterations", 3, "--out", tmp_path / "out")
    assert len(calls) == 2


def test_the_terminal_counts_the_people_of_the_last_period_and_not_their_sum(cli, tmp_path):
    path = villages(tmp_path, periods=[2030, 2031])
    best = max(cli.json("versus", path, "--iterations", 2)["table"], key=lambda row: row["objective"])
    assert (best["served"], best["served in 2031"]) == (100 + 110, 110)
    assert cli("versus", path, "--iterations", 2).stdout.splitlines()[0].count("served") == 1


def test_a_verdict_begins_with_what_a_plan_cuts(cli, tmp_path):
    services = [{"name": "care", "opening_cost": 10, "service_cost": 0.1}]
    path = villages(tmp_path, existing="W", periods=[2030, 2031], budget=[14, 20], services=services)
    own = write(tmp_path / "own.csv", "period,site,level\n2030,E,care\n")
    verdict = cli.json("versus", path, "--plan", own, "--iterations", 2, "--out", tmp_path / "out")["verdict"]
    assert verdict.startswith("'own.csv' cuts care: in 2030 it serves 60 fewer people than the 100 that doing nothing")
    sheet = openpyxl.load_workbook(tmp_path / "out" / "answer.xlsx")["Plans"]
    assert [cell.value for cell in sheet["A"]] == [
        "plan",
        *(row["plan"] for row in rows(tmp_path / "out" / "answer.csv")),
    ]
