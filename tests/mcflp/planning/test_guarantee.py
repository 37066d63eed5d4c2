"""The most that can be guaranteed, against enumeration."""

import re

import numpy as np
import pytest

import oracles
from metaloc_mcflp import MCFLP, generate, planning
from planning_support import villages


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_most_is_that_of_the_best_of_all_plans(seed):
    instance = generate(family="tiered", areas=5, sites=4, services=1, periods=1, seed=seed)
    plans = map(np.array, oracles.objectives_of_every_plan(instance))
    most = max(np.minimum(1, instance.attractiveness @ plan[:, 0]).min() for plan in plans)
    answer = planning.fairness(MCFLP(instance), [1], by="id", iterations=10)
    assert f"guaranteed within the budgets is {np.floor(1000 * most) / 10:g}%" in answer.verdict
    limit = re.search(r"no plan reaches ([\d.]+)%", answer.verdict)
    assert limit is None or float(limit[1]) > 100 * most


@pytest.mark.slow
def test_the_exact_solver_proves_what_the_bound_cannot(cli, tmp_path):
    command = ["fairness", villages(tmp_path), "--by", "id", "--iterations", 3]
    assert "is 0% as far as the searches found" in cli.json(*command)["verdict"]
    assert cli.json(*command, "--certify", 20)["verdict"].endswith("can be guaranteed within the budgets is 0%.")
