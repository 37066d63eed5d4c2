import numpy as np
from hypothesis import given, settings

import metaloc
from mcflp.cases.instances import about, enumerated, tiny_cases, two_villages
from metaloc_mcflp import MCFLP, Future, edit
from strategies import random_plan


@settings(max_examples=60)
@given(tiny_cases)
def test_the_evaluation_and_the_tracker_agree_with_enumeration(case):
    (problem, objectives), rng = enumerated(*case), np.random.default_rng(case[0])
    plans = [*(random_plan(problem.instance, rng) for _ in range(8)), *map(np.array, list(objectives)[::5])]
    for plan in plans:
        value, expected = problem.evaluate(plan), objectives.get(tuple(map(tuple, plan.tolist())))
        assert (value.objective if value.feasible else None) == (None if expected is None else about(expected))
        problem.tracker.follow(plan)
        assert problem.tracker.value == about(value) and problem.tracker.value.feasible == value.feasible


def test_a_plan_must_fit_the_poorest_future_and_a_given_best_is_the_yardstick():
    futures = (Future("rich", budget=np.array([20.0]), best=200), Future("poor", best=100))
    problem = MCFLP(two_villages().with_changes(futures=futures, aim="regret"))
    assert metaloc.solve(problem, iterations=5).objective == about(50)
    assert problem.evaluate(edit.repair(problem, np.ones((2, 1), int), np.random.default_rng(0))).feasible
