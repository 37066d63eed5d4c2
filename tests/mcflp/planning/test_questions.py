"""The questions about plans, time and money, against enumeration."""

import dataclasses

import numpy as np
import pytest

import metaloc
import oracles
from metaloc_mcflp import MCFLP, planning
from metaloc_mcflp.io.plan.schedule import read_schedule
from planning_support import HAND_MADE, mirrored, rows, tiny, villages
from support import TOWN, write


def test_versus_scores_each_plan_as_the_lp_does(cli):
    problem, answer = metaloc.load(TOWN), cli.json("versus", TOWN, "--plan", HAND_MADE, "--iterations", 10)
    unchanged, by_hand, best = (row["objective"] for row in answer["table"])
    assert by_hand == pytest.approx(oracles.plan_value(problem.instance, read_schedule(problem.instance, HAND_MADE)))
    assert unchanged < by_hand < best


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


def test_under_regret_what_if_measures_every_budget_from_the_same_bests(cli, tmp_path):
    answer = cli.json("what-if", mirrored(tmp_path), "--budgets", "0,50,100,200", "--iterations", 5)
    assert [row["objective"] for row in answer["table"]] == pytest.approx([0, 0, 100 * 10 / 110, 100])
    assert "from the bests of '200% of budget': 110 in 'west', 110 in 'east'." in answer["verdict"]


def test_under_regret_closing_still_shows_its_gain(cli, tmp_path):
    services = [{"name": "care", "opening_cost": 2, "running_cost": 10}]
    keys = {"periods": [2030, 2031], "budget": 15, "futures": [{"name": "flat"}, {"name": "lean", "budget": 14}]}
    path = villages(tmp_path, (10, 100), existing="W", services=services, aim="regret", **keys)
    answer = cli.json("consistency", path, "--iterations", 10)
    assert [(row["served"], row["largest regret %"]) for row in answer["table"]] == [(20, 90), (200, 0)]
    assert answer["verdict"].startswith("'inconsistent' has a largest regret of 0%, against 90% for 'consistent'.")
