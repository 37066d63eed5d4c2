import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings

from metaloc_mcflp import MCFLP, generate
from strategies import awkward_instance, random_plan, seeds


@settings(max_examples=60)
@given(seeds)
def test_kept_flows_and_memos_agree_with_a_fresh_evaluation_after_any_history(seed):
    instance = awkward_instance(seed, areas=25, sites=16)
    instance = dataclasses.replace(instance, budget=instance.budget + 400)
    problem, rng = MCFLP(instance), np.random.default_rng(seed)
    plan = random_plan(instance, rng)
    for _ in range(150):
        changed = rng.random(instance.sites) < 0.15
        plan[changed] = random_plan(instance, rng)[changed]
        assert problem.estimate(plan) == pytest.approx(problem.evaluate(plan), rel=1e-9, abs=1e-9)


def test_the_memo_tells_periods_apart():
    problem = MCFLP(generate(sites=1, services=7, periods=8))
    for rows in np.ndindex(8, 8):
        plan = np.array([[0] * rows[0] + [rows[1]] * (8 - rows[0])])
        assert problem.estimate(plan) == pytest.approx(problem.evaluate(plan))
