import numpy as np
import pytest
from hypothesis import given, settings

import metaloc
from mcflp.cases.instances import about, enumerated, tiny_cases, two_villages
from metaloc.processes import Worker
from metaloc_mcflp import MCFLP, Standard


@pytest.fixture(scope="module")
def worker():
    with Worker(silent=True) as worker:
        yield worker


@pytest.mark.slow
@settings(max_examples=60)
@given(case=tiny_cases)
def test_the_tight_model_proves_the_enumerated_optimum(worker, case):
    problem, objectives = enumerated(*case)
    start = np.array(min(objectives)) if objectives and case[0] % 2 else None
    result = metaloc.solve_exact(problem, warm_start=False, start=start, _worker=worker)
    assert result.status == ("optimal" if objectives else "infeasible"), result.message
    assert result.objective == (about(max(objectives.values())) if objectives else None)


def test_a_floor_that_is_missed_by_less_than_a_solver_sees_is_still_missed(worker):
    instance = two_villages(20).with_changes(
        attractiveness=np.array([[1, 0], [0.5, 0.3]]),
        capacity=np.array([[[np.inf], [0]]]),
        service_cost=np.full((1, 2, 1), 0.1),
    )
    instance = instance.with_changes(budget=np.array([25.0]), standards=(Standard(0.5 + 2e-8, by="village"),))
    result = metaloc.solve_exact(MCFLP(instance), warm_start=False, _worker=worker)
    assert (result.status, result.solution) == ("optimal", [[1], [1]])
