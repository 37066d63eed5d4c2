import pytest
from hypothesis import given, settings

import metaloc
import oracles
from mcflp.cases.instances import QUICK, small_city
from metaloc_mcflp import MCFLP
from strategies import awkward_instance, seeds


@settings(max_examples=30)
@given(seeds)
def test_the_city_search_finds_the_enumerated_optimum(seed):
    instance = awkward_instance(seed, sites=3, services=2)
    hot = QUICK | {"perturbations.anneal.hot": 1, "perturbations.anneal.breadth": 100}
    result, expected = metaloc.solve(MCFLP(instance), "city", iterations=4, overrides=hot), oracles.optimum(instance)
    assert result.objective == (None if expected is None else pytest.approx(expected, rel=1e-7, abs=1e-9))


def test_a_citys_plan_is_repeatable_near_its_bound_and_valued_exactly():
    problem = MCFLP(small_city())
    first, second = (metaloc.solve(problem, {"extends": "city", "initialiser.effort": 500}, iterations=3) for _ in "ab")
    assert first.solution == second.solution and first.objective > 0.98 * problem.lagrangian.bound
    assert first.trace[-1][2] == pytest.approx(first.objective, rel=1e-10)


def test_a_citys_search_goes_on_from_a_given_start():
    problem = MCFLP(small_city())
    start = problem.instance.status_quo()
    assert metaloc.solve(problem, "city", iterations=2, start=start).objective > 2 * problem.evaluate(start).objective


def test_a_long_start_offers_its_best_plan_for_checkpoints_without_changing_the_search(monkeypatch):
    problem, offered = MCFLP(small_city()), []
    search = {"extends": "city", "initialiser.effort": 100}
    usual = metaloc.solve(problem, search, iterations=1)
    offer = metaloc.Context.offer

    def spy(context, build):
        offer(context, build)
        offered.append((context.iteration, context.best.objective, context.best_or_offered().objective))

    monkeypatch.setattr("metaloc.search.context.OFFER_SECONDS", 0.0)
    monkeypatch.setattr(metaloc.Context, "offer", spy)
    again = metaloc.solve(problem, search, iterations=1)
    assert (again.solution, again.evaluations) == (usual.solution, usual.evaluations)
    assert any(iteration == 0 and safe > 2 * best for iteration, best, safe in offered)
