import csv
import dataclasses
import json

import numpy as np
import pytest

import metaloc
import oracles
from metaloc_mcflp import MCFLP, generate, planning
from metaloc_mcflp.io.plan.schedule import read_schedule
from support import TOWN, write

HAND_MADE = TOWN.parent / "hand-made-plan.csv"


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def tiny(family="tiered", **options):
    return generate(family=family, areas=5, sites=3, services=2, periods=3, **options)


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


def test_versus_scores_each_plan_as_the_lp_does(cli):
    problem, answer = metaloc.load(TOWN), cli.json("versus", TOWN, "--plan", HAND_MADE, "--iterations", 10)
    unchanged, by_hand, best = (row["objective"] for row in answer["table"])
    assert by_hand == pytest.approx(oracles.plan_value(problem.instance, read_schedule(problem.instance, HAND_MADE)))
    assert unchanged < by_hand < best


def test_an_unaffordable_hand_made_plan_is_explained(cli, tmp_path):
    plan = write(
        tmp_path / "p.csv", "period,site,level\n" + "".join(f"2027,S{site:02},dementia care\n" for site in range(5, 15))
    )
    assert "period 2027 needs" in cli.json("versus", TOWN, "--plan", plan, "--iterations", 1)["table"][1]["note"]
    assert "row 2, column 'site'" in cli.refusal(
        "versus", TOWN, "--plan", write(plan, "period,site,level\n2027,S99,day care")
    )


def test_replanning_keeps_the_past_and_optimises_the_rest():
    instance, done = tiny(), np.array([[2, 2, 2], [0, 0, 1], [1, 1, 1]])
    updated = dataclasses.replace(
        instance, budget=np.array([0.0, 30_000, 9_000])
    )  # the past no longer fits, which is no matter
    new = planning.replan(MCFLP(updated), done, through=1, iterations=20).cases[-1]
    rest = {
        name: getattr(updated, name)[1:]
        for name in ("demand", "capacity", "budget", "opening_cost", "upgrade_cost", "service_cost")
    }
    assert new.objective == pytest.approx(
        oracles.optimum(dataclasses.replace(updated, **rest, initial_levels=done[:, 0]))
    )
    assert new.problem.instance.labels.periods == ["2", "3"]


def test_a_short_look_ahead_can_lose_and_a_full_one_cannot():
    losses = []
    for seed in range(4):
        short, whole, foresight = (
            case.objective for case in planning.look_ahead(MCFLP(tiny(seed=seed)), [1, 3], iterations=20).cases
        )
        assert whole == foresight == pytest.approx(oracles.optimum(tiny(seed=seed)))
        losses.append(foresight - short)
    assert min(losses) >= 0 and max(losses) > 1


def test_what_if_gives_the_optimum_at_each_budget():
    instance = tiny()
    expected = [oracles.optimum(dataclasses.replace(instance, budget=instance.budget * share)) for share in (0, 0.5, 2)]
    assert [
        case.objective for case in planning.what_if(MCFLP(instance), [200, 0, 50], iterations=20).cases
    ] == pytest.approx(expected)


def test_consistency_gives_both_optima():
    free = tiny("closing", seed=2, budget_shape="decreasing")
    expected = [oracles.optimum(dataclasses.replace(free, closing_cost=None)), oracles.optimum(free)]
    assert [case.objective for case in planning.consistency(MCFLP(free), iterations=20).cases] == pytest.approx(
        expected
    )


def test_a_replans_schedule_can_be_handed_to_the_next(cli, tmp_path):
    write(tmp_path / "areas.csv", "id,x,y,demand\na,0,0,9\nb,10,0,7\nc,20,0,4\n")
    write(tmp_path / "sites.csv", "id,x,y\nA,0,0\nB,10,0\nC,20,0\n")
    scenario = write(
        tmp_path / "s.yaml",
        "format: mcflp-scenario/1\nperiods: [1, 2, 3]\nbudget: 5\nservices: [{name: club, opening_cost: 5}]\n"
        "areas: areas.csv\nsites: sites.csv\nattraction: {form: step, cutoff: 1}\n",
    )
    done = write(tmp_path / "done.csv", "period,site,level\n1,A,club\n")
    cli("replan", scenario, "--done", done, "--through", 1, "--out", tmp_path / "r")
    schedule = tmp_path / "r" / "2-new-plan" / "schedule.csv"
    assert [(row["period"], row["site"]) for row in rows(schedule)] == [("1", "A"), ("2", "B"), ("3", "C")]
    assert cli.json("replan", scenario, "--done", schedule, "--through", 2)["table"][1]["objective"] == 9 + 7 + 4


def test_a_failed_or_short_search_is_never_shown_as_a_result(problem):
    def search(plan):
        fixed = metaloc.initialiser(name="fixed")(lambda context: plan)
        return {"search": {"initialiser": "fixed", "moves": []}, "iterations": 0, "plugins": [fixed]}

    good, nothing = problem.decode(metaloc.solve(problem, iterations=5).solution), problem.instance.status_quo()
    with pytest.raises(metaloc.MetalocError, match="The search for 'optimised' failed"):
        planning.versus(problem, [good], **search(nothing + 3))
    assert "ended 100.00% below the plan of 'plan 1'" in planning.versus(problem, [good], **search(nothing)).verdict
    answer = planning.what_if(problem, [0, 100], **search(good))
    assert answer.verdict.startswith("The search for '0% of budget' found no feasible plan.")
    assert answer.table[0]["objective"] is None
