"""Standards and futures, against enumeration."""

import functools
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import metaloc
import oracles
from metaloc.processes import Worker
from metaloc_mcflp import MCFLP, Future, Standard, edit, generate, write_instance
from strategies import awkward_instance, random_plan, with_aims

KINDS = [(True, None), (False, "expected"), (False, "regret"), (True, "expected"), (True, "regret")]
#: Few seeds, so that the tests share their enumerations.
cases = st.tuples(st.integers(0, 6), st.sampled_from(KINDS))


@functools.cache
def enumerated(seed, kind):
    """A tiny problem, and the objective of each of its feasible plans."""
    seed = seed * len(KINDS) + KINDS.index(kind)
    instance = with_aims(awkward_instance(seed, areas=5, sites=3, services=2, periods=2), seed, *kind)
    return MCFLP(instance), oracles.objectives_of_every_plan(instance)


def close_to(value):
    return pytest.approx(value, rel=1e-6, abs=1e-7)


@settings(max_examples=60)
@given(cases)
def test_the_evaluation_and_the_tracker_agree_with_enumeration(case):
    (problem, objectives), rng = enumerated(*case), np.random.default_rng(case[0])
    plans = [*(random_plan(problem.instance, rng) for _ in range(8)), *map(np.array, list(objectives)[::5])]
    for plan in plans:
        value, expected = problem.evaluate(plan), objectives.get(tuple(map(tuple, plan.tolist())))
        assert (value.objective if value.feasible else None) == (None if expected is None else close_to(expected))
        problem.tracker.follow(plan)
        assert problem.tracker.value == close_to(value) and problem.tracker.value.feasible == value.feasible


@settings(max_examples=60)
@given(cases)
def test_the_default_search_finds_the_enumerated_optimum(case):
    problem, objectives = enumerated(*case)
    result = metaloc.solve(problem, {"verify": True}, iterations=40 if objectives else 1)
    assert result.objective == (close_to(max(objectives.values())) if objectives else None)
    assert objectives or "standard" in result.message or "shortfall" in result.message


@settings(max_examples=60)
@given(cases)
def test_the_bound_is_never_below_the_enumerated_optimum(case):
    problem, objectives = enumerated(*case)
    problem.prepare({})
    for _ in range(80):
        problem.lagrangian.improve()
    assert problem.lagrangian.bound >= max(objectives.values(), default=-np.inf) - 1e-9


@pytest.fixture(scope="module")
def worker():
    with Worker(silent=True) as worker:
        yield worker


@settings(max_examples=60)
@given(case=cases)
def test_the_tight_model_proves_the_enumerated_optimum(worker, case):
    problem, objectives = enumerated(*case)
    start = np.array(min(objectives)) if objectives and case[0] % 2 else None
    result = metaloc.solve_exact(problem, warm_start=False, start=start, _worker=worker)
    assert result.status == ("optimal" if objectives else "infeasible"), result.message
    assert result.objective == (close_to(max(objectives.values())) if objectives else None)


@pytest.mark.parametrize("search", ["paper", "city", "alns"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_named_search_reports_only_what_enumeration_confirms(search, kind):
    problem, objectives = next(each for seed in range(99) if len((each := enumerated(seed, kind))[1]) > 3)
    result = metaloc.solve(problem, {"extends": search, "verify": True}, iterations=20)
    assert result.objective == close_to(objectives[tuple(map(tuple, result.solution))])


def two_villages(budget=10.0, reach=0.8):
    """Each has a site that costs 10. The first has 100 people, and the second 10."""
    base = generate(areas=2, sites=2, services=1, periods=1)
    return base.with_changes(
        demand=np.array([[[100.0], [10.0]]]),
        attractiveness=np.diag([1, reach]),
        capacity=np.full((1, 2, 1), np.inf),
        service_cost=np.zeros((1, 2, 1)),
        opening_cost=np.full((1, 2, 1), 10.0),
        budget=np.array([budget]),
        area_columns={"village": ["", "Hill"]},
    )


def test_a_standard_moves_the_site_and_one_that_is_met_exactly_holds():
    instance = two_villages().with_changes(standards=(Standard(0.8, by="village"),))
    assert metaloc.solve(MCFLP(instance), iterations=5).solution == [[0], [1]]


def test_a_floor_that_is_missed_by_less_than_a_solver_sees_is_still_missed(worker):
    instance = two_villages(20).with_changes(
        attractiveness=np.array([[1, 0], [0.5, 0.3]]),
        capacity=np.array([[[np.inf], [0]]]),
        service_cost=np.full((1, 2, 1), 0.1),
    )
    instance = instance.with_changes(budget=np.array([25.0]), standards=(Standard(0.5 + 2e-8, by="village"),))
    result = metaloc.solve_exact(MCFLP(instance), warm_start=False, _worker=worker)
    assert (result.status, result.solution) == ("optimal", [[1], [1]])


@pytest.mark.parametrize(
    ("budget", "share", "words"),
    [
        (20, 0.9, "even with every site open: village 'Hill' needs 90% access to service 1 in period 1, .* is 80%"),
        (5, 0.5, "within the budgets: village 'Hill' needs 50% access to service 1 in period 1, .* is 0%"),
    ],
)
def test_an_impossible_standard_names_the_group_the_period_and_the_most(budget, share, words):
    instance = two_villages(budget).with_changes(standards=(Standard(share, by="village"),))
    assert re.search(words, metaloc.solve(MCFLP(instance), iterations=2).message)


def test_a_plan_must_fit_the_poorest_future_and_a_given_best_is_the_yardstick():
    futures = (Future("rich", budget=np.array([20.0]), best=200), Future("poor", best=100))
    problem = MCFLP(two_villages().with_changes(futures=futures, aim="regret"))
    assert metaloc.solve(problem, iterations=5).objective == close_to(50)
    assert problem.evaluate(edit.repair(problem, np.ones((2, 1), int), np.random.default_rng(0))).feasible


def test_what_cannot_hold_them_refuses_standards_and_futures(tmp_path):
    instance = two_villages().with_changes(standards=(Standard(0.1),), futures=(Future("one"),))
    with pytest.raises(metaloc.InputError, match="no place for standards"):
        write_instance(instance, tmp_path / "instance.json")
    with pytest.raises(metaloc.InputError, match="cannot express standards or futures"):
        metaloc.solve_exact(MCFLP(instance), formulation="paper")
    for wrong in ({"standards": (Standard(0.1, by="county"),)}, {"futures": (Future("a", demand=np.ones(3)),)}):
        with pytest.raises(metaloc.InputError):
            instance.with_changes(**wrong)
