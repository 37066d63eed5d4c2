import numpy as np
from hypothesis import given, settings

from mcflp.cases.instances import enumerated, lagrangian_bound, tiny_cases


@settings(max_examples=60)
@given(tiny_cases)
def test_the_bound_is_never_below_the_enumerated_optimum(case):
    problem, objectives = enumerated(*case)
    assert lagrangian_bound(problem, 80) >= max(objectives.values(), default=-np.inf) - 1e-9
