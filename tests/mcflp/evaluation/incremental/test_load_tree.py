import numpy as np
from hypothesis import given

from mcflp.cases.instances import close_to, contested
from metaloc_mcflp.evaluation.incremental.load_tree import soft_value_of, value_of
from strategies import random_plan, seeds


@given(seeds)
def test_a_soft_budget_is_exceeded_by_the_best_amount(seed):
    problem, rng = contested(seed), np.random.default_rng(seed)
    problem.tracker.follow(random_plan(problem.instance, rng))
    loads, money, price, weight = problem.tracker.tracked.flows.loads, *rng.uniform([-30, 0, 0.01], [90, 3, 1])
    buys = np.vectorize(lambda spent: value_of.py_func(loads, 0, spent))
    value, excess = soft_value_of.py_func(loads, 0, money, price, weight)
    excesses = np.append(np.linspace(-money, 300, 200), excess)
    values = buys(np.maximum(0, money + excesses)) - price * excesses - weight * excesses**2 / 2
    assert value == close_to(values[-1]) and value >= values.max() - 1e-9
