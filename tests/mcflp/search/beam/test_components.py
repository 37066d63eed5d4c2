import numpy as np
import pytest
from hypothesis import given, settings

import metaloc
import oracles
from metaloc_mcflp import MCFLP, generate
from strategies import awkward_instance, seeds


@settings(max_examples=60)
@given(seeds)
def test_the_default_search_finds_the_enumerated_optimum(seed):
    instance = awkward_instance(seed, sites=3, services=2)
    expected, result = oracles.optimum(instance), metaloc.solve(MCFLP(instance), iterations=40)
    assert result.objective == (None if expected is None else pytest.approx(expected, rel=1e-7, abs=1e-9))


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 4, 7])
def test_the_default_leaves_a_plan_that_only_another_site_and_several_changes_improve(seed):
    """Prices mislead without capacities, so rebuilding alone stays at 197,922.66 for about half the seeds."""
    sizes = {"areas": 50, "sites": 20, "services": 10, "periods": 10}
    trap = generate(family="tiered", **sizes, seed=3, layout="multimodal", zeta=np.inf, budget_shape="increasing")
    result = metaloc.solve(MCFLP(trap), iterations=500, seed=seed, overrides={"stop.target": 198_182.92})
    assert result.status == "target"


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_optimism_leaves_a_trap_in_which_sites_must_replace_each_other(seed):
    """HiGHS proves the optimum. Without optimism, about half of the seeds stay 0.07% below it."""
    sizes = {"areas": 50, "sites": 20, "services": 10, "periods": 10}
    problem = MCFLP(generate(family="tiered", zeta=np.inf, layout="normal", seed=102, **sizes))
    result = metaloc.solve(problem, iterations=400, seed=seed, overrides={"stop.target": 221_877.5})
    assert result.objective == pytest.approx(221_877.5085)
