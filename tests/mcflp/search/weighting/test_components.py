import numpy as np
import pytest
from hypothesis import given, settings

import metaloc
from mcflp.cases.instances import about, enumerated, planted_cover, tiny_cases
from metaloc_mcflp import MCFLP

ALONE = {"initialiser": {"name": "weighted_annealing", "effort": 0}, "perturbations": {"name": "reweight", "hops": 60}}


@pytest.mark.parametrize("sites", [40, 200, 700])
def test_the_default_reaches_everyone_on_a_budget_that_only_just_suffices(sites):
    instance = planted_cover(areas=200, sites=sites, planted=20)
    result = metaloc.solve(MCFLP(instance), iterations=1, overrides={"initialiser.effort": 0})
    assert result.objective == about(instance.demand.sum())


@settings(max_examples=15)
@given(tiny_cases.filter(lambda case: case[1][0]))
def test_hops_alone_go_on_to_the_enumerated_optimum(case):
    problem, objectives = enumerated(*case)
    if problem.valuation.floors.wanted.any():
        result = metaloc.solve(problem, ALONE | {"verify": True}, iterations=15)
        assert result.objective == (about(max(objectives.values())) if objectives else None)


@settings(max_examples=15)
@given(tiny_cases.filter(lambda case: case[1][0]))
def test_fixing_and_rebuilding_alone_goes_on_to_the_enumerated_optimum(case):
    problem, objectives = enumerated(*case)
    if objectives and problem.valuation.floors.wanted.any():
        result = metaloc.solve(problem, ALONE | {"perturbations": "fix_and_rebuild", "verify": True}, iterations=30)
        assert result.objective == about(max(objectives.values()))


def test_reweight_mends_a_start_that_misses_the_standard():
    instance = planted_cover(areas=60, sites=40, planted=6)
    assert metaloc.solve(MCFLP(instance), ALONE, start=instance.status_quo(), iterations=5).feasible


def test_where_no_plan_is_found_the_message_says_what_to_try():
    instance = planted_cover(areas=30, sites=12, planted=4).with_changes(budget=np.array([2.0]))
    result = metaloc.solve(MCFLP(instance), iterations=1)
    assert not result.feasible
    assert all(advice in result.message for advice in ("--time-limit", "--certify", "least-budget", "fairness"))


def test_a_seed_repeats_under_an_iteration_limit():
    instance = planted_cover(areas=60, sites=40, planted=6).with_changes(budget=np.array([8.0]))
    problem = MCFLP(instance.with_changes(capacity=np.full((1, 40, 1), 70.0)))
    first, second = (metaloc.solve(problem, iterations=12, time_limit=600) for _ in range(2))
    assert (first.solution, first.evaluations) == (second.solution, second.evaluations)
