"""Runs whose objective is measured from an ideal point."""

import dataclasses
import json

import pytest

import metaloc
from metaloc.experiments import run_experiment
from metaloc_mcflp import alone
from planning_support import finding, mirrored


def test_the_searches_for_the_bests_share_the_time_limit_and_count_in_the_time_shown(tmp_path, monkeypatch):
    search, limits = alone.search, []

    def using_all_its_time(problem, seconds, start):
        limits.append(seconds)
        return dataclasses.replace(search(problem), seconds=seconds)

    monkeypatch.setattr(alone, "search", using_all_its_time)

    @metaloc.initialiser
    def looking(context):
        limits.append(context.deadline - context.started)
        return context.problem.instance.status_quo()

    keys = {"initialiser": looking}
    result = metaloc.solve(mirrored(tmp_path), keys, time_limit=1000, iterations=2)
    assert len(limits) == 3 and sum(limits[:2]) <= 500 <= limits[2] and sum(limits) <= 1000
    assert result.seconds >= result.trace[0][0] >= sum(limits[:2])
    assert result.config["stop"]["time"] == {"seconds": 1000}


def test_a_given_best_that_the_plan_beats_is_raised_with_a_word(cli, tmp_path):
    path = mirrored(tmp_path, best=50, budget=20)
    result = cli.json("solve", path, "--iterations", 3, "--out", tmp_path / "out")
    assert [result["objective"], result["trace"][-1][-1]] == pytest.approx([100, 100])
    assert "`best` is beaten by a plan, and was raised from 50 to 110 for 'west'" in result["message"]
    futures = json.loads((tmp_path / "out" / "plan.json").read_text())["futures"]
    assert [(row["best known"], row["regret %"]) for row in futures] == [pytest.approx((110, 0))] * 2
    again = cli("evaluate", path, tmp_path / "out" / "result.json")
    assert "Objective: 100" in again.stdout and "is beaten" in again.stderr
    assert metaloc.evaluate(path, result["solution"]).objective == pytest.approx(100)


def test_a_proof_is_made_again_once_the_solvers_plan_has_raised_a_best(tmp_path):
    result = metaloc.solve(mirrored(tmp_path, best=5), certify=60, **finding(lambda _: [[0], [0]]))
    assert [result.objective, result.bound] == pytest.approx([10, 10])
    assert result.message.count("from 5 to 100") == 1 and "from 10 to 100" in result.message


def test_an_experiment_keeps_one_ideal_point_for_all_its_runs(tmp_path):
    config = {"instances": str(mirrored(tmp_path, best=55, budget=20)), "seeds": 2, "stop": {"iterations": 3}}
    assert [row["objective"] for row in run_experiment(config, tmp_path / "out").rows] == pytest.approx([200, 200])
