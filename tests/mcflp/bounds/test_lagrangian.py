import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linprog

import metaloc
from mcflp.cases.instances import bound_after
from metaloc_mcflp import MCFLP, generate
from strategies import awkward_instance, random_plan, seeds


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
