import numpy as np
import pytest

import metaloc
import oracles
from mcflp.cases.scenarios import WARDS, council_scenario, rows_of
from metaloc_mcflp import MCFLP, Future, generate, planning
from support import write


def test_the_price_of_fairness_is_the_loss_against_no_standard(cli, tmp_path):
    path = council_scenario(tmp_path, WARDS.replace("d,30,0,5,,10\n", ""))
    answer = cli.json(
        "fairness", path, "--by", "ward", "--levels", "50,100", "--iterations", 10, "--out", tmp_path / "out"
    )
    assert [(row["standard %"], row["objective"]) for row in answer["table"]] == [(0, 260), (50, 210), (100, None)]
    assert (
        answer["table"][1]["price %"] == pytest.approx(100 * 50 / 260) and "found no feasible plan" in answer["verdict"]
    )
    cli("report", tmp_path / "out")
    assert "access that the standard guarantees" in (tmp_path / "out" / "figures" / "side-by-side.svg").read_text()
    assert "no standard to vary" in cli.refusal("fairness", path)


@pytest.mark.parametrize("aim", ["expected", "regret"])
def test_plans_against_the_futures_agree_with_enumeration(aim):
    base, rng = (
        generate(family="tiered", areas=4, sites=3, services=1, periods=2, zeta=3, seed=5),
        np.random.default_rng(1),
    )
    futures = tuple(
        Future(name, odds, base.demand * rng.choice([0.01, 1], base.demand.shape))
        for name, odds in (("a", 1), ("b", 3))
    )
    instance = base.with_changes(futures=futures, aim=aim)
    values = oracles.values_of_every_plan(instance, oracles.futures_of(instance))
    bests, idle = np.max(list(values.values()), axis=0), instance.status_quo()
    answer = planning.futures(MCFLP(instance), [idle], iterations=30)
    assert answer.cases[0].objective == pytest.approx(max(oracles.objectives_of_every_plan(instance).values()))
    assert oracles.plan_value(instance.mean_future(), answer.cases[1].plan) == pytest.approx(
        oracles.optimum(instance.mean_future())
    )
    for case, row in zip(answer.cases, answer.tables["Regret by future"], strict=True):
        regrets = 100 * (1 - values[tuple(map(tuple, case.plan.tolist()))] / bests)
        assert list(row.values())[1:] == pytest.approx([*regrets, max(regrets)], abs=1e-6)


def test_the_first_steps_that_all_futures_agree_on_are_named(cli, tmp_path):
    write(tmp_path / "south.csv", "area,demand\na,100\nb,0\nc,90\nd,0\n")
    path = council_scenario(
        tmp_path, budget=[2, 0], futures=[{"name": "north"}, {"name": "south", "demand": "south.csv"}]
    )
    answer = cli.json("futures", path, "--iterations", 10, "--out", tmp_path / "out")
    assert [(row["site"], row["all agree on"]) for row in rows_of(tmp_path / "out" / "first-steps.csv")] == [
        ("A", "lunch"),
        ("B", ""),
        ("C", ""),
    ]
    assert answer["verdict"].endswith("all futures agree on 1: A.")
    cli("report", tmp_path / "out")
    assert "futures" in cli.refusal("futures", council_scenario(tmp_path))


def test_the_other_questions_keep_the_standards_and_the_futures(tmp_path):
    futures = [{"name": "usual"}, {"name": "rich", "budget": 2, "growth": 1}]
    problem = metaloc.load(
        council_scenario(tmp_path, futures=futures, standards=[{"share": 0.6, "by": "ward", "from": 2031}])
    )
    assert [case.objective for case in planning.what_if(problem, [100, 200], iterations=10).cases] == [265, 422.5]
    done = np.array([[1, 1], [0, 0], [0, 0], [0, 0]])
    assert planning.replan(problem, done, 2030, iterations=10).cases[1].plan.ravel().tolist() == [1, 0, 1, 0]
    assert [case.objective for case in planning.look_ahead(problem, [1], iterations=10).cases] == [265, 265]
