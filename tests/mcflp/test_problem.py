import csv
import json

import pytest

import metaloc
from support import shared, write


def test_every_reference_plan_has_its_listed_value():
    folder = shared("reference")
    for row in csv.DictReader((folder / "values.csv").read_text().splitlines()):
        problem = metaloc.load(folder / f"{row['instance']}.json")
        plan = problem.decode(json.loads((folder / f"{row['instance']}-plan.json").read_text())["solution"])
        assert problem.evaluate(plan) == pytest.approx((float(row["best"]), 0), rel=1e-7)
        assert problem.estimate(plan) == pytest.approx((float(row["best"]), 0), rel=1e-7)


def test_the_public_scenarios_give_their_known_values(cli):
    assert (
        cli.json("solve", shared("data", "san-francisco", "scenario.yaml"), "--iterations", 20)["objective"] == 875247
    )
    singapore = metaloc.load(shared("data", "singapore", "scenario.yaml"))
    assert metaloc.evaluate(singapore, shared("reference", "singapore-plan.json")).objective == pytest.approx(
        631910.46, abs=0.005
    )
    assert singapore.evaluate(singapore.instance.status_quo()).objective == pytest.approx(233110.58, abs=0.005)


def test_evaluate_tells_infeasible_from_malformed(cli, instance_file):
    def plan(rows):
        return write(instance_file.parent / "plan.json", json.dumps({"solution": rows}))

    assert (
        cli.json("evaluate", instance_file, plan([[0] * 4] * 6)).items() >= {"objective": 0, "feasible": True}.items()
    )
    assert "shortfall" in cli.json("evaluate", instance_file, plan([[3] * 4] * 6), status=1)["message"]
    assert (
        "period 2, site 1 may not"
        in cli.json("evaluate", instance_file, plan([[2, 1, 1, 1]] + [[0] * 4] * 5), status=1)["message"]
    )
    assert "plan.json, solution[0][0]" in cli.refusal("evaluate", instance_file, plan([[4] * 4] * 6))
