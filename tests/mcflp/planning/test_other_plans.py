import csv
import itertools

import numpy as np
import pytest

import metaloc
import oracles
from metaloc_mcflp import MCFLP, generate, planning
from planning_support import rows, villages
from support import shared


def objectives(answer):
    return [row["objective"] for row in answer.table]


def test_san_francisco_s_ten_best_plans_are_those_of_enumeration():
    folder = shared("data", "san-francisco")
    reached = {}
    for row in csv.DictReader(next(folder.glob("SF_network*.csv")).read_text().splitlines()):
        if float(row["distance"]) <= 5000:
            reached.setdefault(row["name"], set()).add((row["DestinationName"], int(row["demand"])))
    served = {
        sites: sum(people for _, people in set().union(*(reached[site] for site in sites)))
        for sites in itertools.combinations(sorted(reached), 4)
    }
    best = sorted(served, key=served.get, reverse=True)[:10]
    problem = metaloc.load(folder / "scenario.yaml")
    answer = planning.alternatives(problem, 10, iterations=20)
    names = np.array(problem.instance.labels.site_ids)
    assert [tuple(sorted(names[case.plan[:, 0] > 0])) for case in answer.cases] == best
    assert objectives(answer) == [served[sites] for sites in best]


@pytest.mark.parametrize("seed", range(3))
def test_the_best_plans_with_capacities_are_those_of_the_lp(seed):
    instance = generate(family="tiered", areas=12, sites=7, services=1, periods=1, seed=seed)
    prices = {"opening_cost": np.ones((1, 7, 1)), "service_cost": np.zeros((1, 7, 1)), "budget": np.array([3.0])}
    instance = instance.with_changes(**prices, initial_levels=np.zeros(7, np.int64))
    value = {}
    for count in range(4):
        for sites in itertools.combinations(range(instance.sites), count):
            value[sites] = oracles.plan_value(instance, np.isin(range(instance.sites), sites)[:, None] * 1)
    thrifty = [
        sites
        for sites in value
        if all(value[tuple(other for other in sites if other != site)] < value[sites] - 1e-9 for site in sites)
    ]
    expected = sorted((value[sites] for sites in thrifty), reverse=True)[:6]
    assert objectives(planning.alternatives(MCFLP(instance), 6, iterations=10)) == pytest.approx(expected)


def test_it_says_what_each_gives_up_and_which_steps_all_take(cli, tmp_path):
    path = villages(tmp_path, people=(100, 30, 20, 10), budget=20)
    answer = cli.json("alternatives", path, "--count", 3, "--iterations", 5, "--out", tmp_path / "out")
    assert [(row["objective"], row["gives up"]) for row in answer["table"]] == [(130, 0), (120, 10), (110, 20)]
    assert [row["site"] for row in rows(tmp_path / "out" / "steps-in-every-plan.csv")] == ["W"]
    assert [row["fewer people in 2030"] for row in answer["tables"]["What each gives up"]] == [10, 20]
    differences = [list(row.values()) for row in answer["tables"]["How each differs from plan 1"]]
    assert differences[:2] == [["plan 2", "E", "nothing", "open"], ["plan 2", "C", "open", "nothing"]]
    cli("report", tmp_path / "out")
    assert "Steps in every plan" in (tmp_path / "out" / "report.html").read_text()


def test_plans_that_differ_only_in_when_they_pay_count_as_one(tmp_path):
    (tmp_path / "demand.csv").write_text("area,period,demand\nW,2030,0\nW,2031,100\nE,2030,0\nE,2031,10\n")
    path = villages(tmp_path, periods=[2030, 2031], demand="demand.csv")
    answer = planning.alternatives(metaloc.load(path), 9, iterations=5)
    assert objectives(answer) == [110, 100, 10, 0] and "Only 4 plans" in answer.verdict


@pytest.mark.parametrize("count", [0, 101])
def test_a_count_out_of_range_is_refused(cli, tmp_path, count):
    assert "from 1 to 100" in cli.refusal("alternatives", villages(tmp_path), "--count", count)
