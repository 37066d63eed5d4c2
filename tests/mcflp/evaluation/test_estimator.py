import numpy as np
import pytest

import metaloc
from mcflp.cases.instances import two_sites
from metaloc_mcflp import Future, Standard
from metaloc_mcflp.evaluation.estimator import Method, choose_method


def test_a_search_by_nearest_allocation_still_reports_the_exact_value():
    result = metaloc.solve(two_sites(), iterations=0, start=[[1], [1]], overrides={"allocation": "nearest"})
    assert (result.trace[0][2], result.objective) == (10, 19)


@pytest.mark.parametrize(
    ("changes", "is_city", "allocation", "method"),
    [
        ({}, False, "exact", Method.CACHED),
        ({}, True, "exact", Method.INCREMENTAL),
        ({"standards": (Standard(0.1),)}, False, "exact", Method.INCREMENTAL),
        ({"futures": (Future("only"),)}, False, "exact", Method.INCREMENTAL),
        ({}, True, "nearest", Method.NEAREST),
    ],
)
def test_the_method_follows_from_the_instance_and_the_option(problem, changes, is_city, allocation, method):
    assert choose_method(problem.instance.with_changes(**changes), is_city, allocation) is method


def test_each_search_chooses_its_method_afresh():
    problem, plan = two_sites(), np.ones((2, 1), int)
    for options, value in (({"allocation": "nearest"}, 10), ({}, 19)):
        problem.prepare(options)
        assert problem.estimate(plan).objective == value and problem.steers_by_curves == (not options)
