import numpy as np
import pytest
from hypothesis import given, settings

import oracles
from mcflp.cases.instances import bound_after
from metaloc_mcflp import MCFLP
from metaloc_mcflp.bounds.relaxation import Prices, plan_alone
from strategies import awkward_instance, seeds


def with_ceilings(instance, rng):
    """`awkward_instance` has every optional field but this one."""
    ceiling = rng.integers(0, instance.services + 1, (instance.sites, 1)).repeat(instance.periods, axis=1)
    floor = np.maximum(instance.initial_levels[:, None], 0 if instance.min_level is None else 1)
    return instance.with_changes(max_level=np.maximum(ceiling, floor)) if rng.random() < 0.4 else instance


@pytest.mark.slow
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
