"""The Lagrangian bound, and how an exact solve shares its time with it."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linprog

import metaloc
import oracles
from metaloc_mcflp import MCFLP, generate
from metaloc_mcflp.bounds.relaxation import Prices, plan_alone
from metaloc_mcflp.exact.tight import Tight
from strategies import awkward_instance, random_plan, seeds


class Unbuildable(Tight):
    name = "unbuildable"

    def __init__(self, problem, model):
        raise AssertionError("the model was built")


def with_ceilings(instance, rng):
    """`awkward_instance` has every optional field but this one."""
    ceiling = rng.integers(0, instance.services + 1, (instance.sites, 1)).repeat(instance.periods, axis=1)
    floor = np.maximum(instance.initial_levels[:, None], 0 if instance.min_level is None else 1)
    return instance.with_changes(max_level=np.maximum(ceiling, floor)) if rng.random() < 0.4 else instance


def bound_after(instance, passes):
    return min(itertools.islice(Tight.improving_bounds(MCFLP(instance)), passes))


@settings(max_examples=40)
@given(seeds)
def test_no_bound_on_the_way_or_at_random_prices_is_below_the_enumerated_optimum(seed):
    rng = np.random.default_rng(seed)
    instance = with_ceilings(awkward_instance(seed, sites=3, services=2), rng)
    optimum, problem = oracles.optimum(instance) or 0.0, MCFLP(instance)
    assert bound_after(instance, 300) >= optimum * (1 - 1e-9)
    demand = problem.evaluator.network.demand
    for thorough in (False, True, False) if optimum else ():
        prices = Prices(rng.choice([0, 0.5, 1, 4], demand.shape), rng.choice([0, 0.3, 1], instance.periods))
        earned = plan_alone(problem.lagrangian.relaxation, prices, Prices(0 * demand, 0 * prices.money), thorough)
        assert earned + (prices.demand * demand).sum() + prices.money @ instance.budget >= optimum - 1e-7


@settings(max_examples=25)
@given(seeds)
def test_no_plan_beats_the_bound_on_larger_instances(seed):
    instance, rng = awkward_instance(seed, areas=30, sites=12, periods=5), np.random.default_rng(seed)
    problem = MCFLP(instance.with_changes(budget=instance.budget * 5))
    values = [problem.evaluate(random_plan(instance, rng)) for _ in range(20)]
    found = [value.objective for value in values if value.feasible]
    assert (
        bound_after(problem.instance, 200) >= max([*found, metaloc.solve(problem, iterations=3).objective or 0]) - 1e-7
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_settles_at_the_linear_relaxation(seed):
    """Of the textbook covering model, in which an area counts up to the sum of its sites."""
    base = generate(family="city", areas=150, sites=60, services=1, periods=1, reach=12, eta=0, zeta=np.inf, seed=seed)
    instance = base.with_changes(service_cost=0 * base.service_cost, initial_levels=0 * base.initial_levels)
    rows = np.block([[-instance.attractiveness, np.eye(150)], [instance.opening_cost[0].T, np.zeros((1, 150))]])
    instance = instance.with_changes(budget=np.array([4000.0]))
    lp = linprog(np.append(np.zeros(60), -instance.demand), rows, np.append(np.zeros(150), 4000), bounds=(0, 1))
    assert 1 - 1e-9 <= bound_after(instance, 3000) / -lp.fun < 1.001


def test_the_bound_does_not_depend_on_units():
    base = generate(family="city", areas=120, sites=40, services=2, periods=3)
    money = {key: getattr(base, key) * 2.0**30 for key in ("budget", "opening_cost", "upgrade_cost")}
    people = {key: getattr(base, key) * 2.0**-12 for key in ("demand", "capacity")}
    scaled = base.with_changes(**money, **people, service_cost=base.service_cost * 2.0**42)
    assert bound_after(scaled, 100) * 2.0**12 == pytest.approx(bound_after(base, 100), rel=1e-9)


@pytest.mark.parametrize(("cost", "reason"), [((1e9, 0), "its relaxation alone"), ((0, 1e18), "GB of memory")])
def test_a_model_that_cannot_finish_its_root_is_not_built(monkeypatch, cost, reason):
    monkeypatch.setattr(Unbuildable, "root_cost", classmethod(lambda cls, problem: cost))
    problem = MCFLP(generate(family="tiered", areas=8, sites=3, services=2, periods=2, seed=1))
    result = metaloc.solve_exact(problem, formulation="unbuildable", plugins=[Unbuildable])
    assert result.status == "unproven" and reason in result.message
    assert Tight.quick_bound(problem) > result.bound >= oracles.optimum(problem.instance) >= result.objective - 1e-6


def test_a_city_is_certified_without_a_model():
    problem = MCFLP(generate(family="city", areas=2000, sites=800, periods=5))
    quick = {"initialiser.effort": 30, "initialiser.passes": 100}
    result = metaloc.solve(problem, iterations=0, overrides=quick, certify=1)
    assert "was not built" in result.message and result.objective < result.bound < Tight.quick_bound(problem)
