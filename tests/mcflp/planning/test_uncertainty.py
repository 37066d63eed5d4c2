"""Plans against the futures."""

import metaloc
from metaloc_mcflp import planning
from planning_support import finding, mirrored, villages
from support import write

GROWING = {"periods": [2030, 2031], "budget": [10, 0], "futures": [{"name": "flat"}, {"name": "more", "growth": 1}]}
WEST, EAST = [[1, 1], [0, 0]], [[0, 0], [1, 1]]


def test_a_miss_of_the_other_searches_is_no_loss_and_no_disagreement(tmp_path):
    search = finding(lambda instance: WEST if instance.futures else EAST)
    answer = planning.futures(metaloc.load(villages(tmp_path, **GROWING)), **search)
    assert all(case.plan.tolist() == WEST for case in answer.cases)
    assert "Planning for the mean demand would lose nothing." in answer.verdict
    assert answer.verdict.endswith("all futures agree on 1: W.")


def test_a_tie_for_the_mean_demand_is_no_loss(tmp_path):
    write(tmp_path / "low.csv", "area,demand\nW,0\nE,50\n")
    services = [{"name": "care", "opening_cost": 10, "capacity": 50}]
    path = villages(
        tmp_path, (100, 50), services=services, futures=[{"name": "high"}, {"name": "low", "demand": "low.csv"}]
    )
    answer = planning.futures(
        metaloc.load(path), **finding(lambda instance: [[0], [1]] if instance.futures else [[1], [0]])
    )
    assert "would lose nothing" in answer.verdict


def test_a_given_best_that_is_beaten_is_raised_with_a_word(tmp_path):
    answer = planning.futures(metaloc.load(mirrored(tmp_path, best=50)), iterations=3)
    assert "`best` is beaten by a plan, and was raised from 50 to 100 for 'west'" in answer.verdict
    assert answer.tables["Regret by future"][0]["largest %"] == 90
