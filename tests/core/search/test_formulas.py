import pytest

import metaloc
from metaloc import InputError


def test_a_limit_may_be_a_formula_of_the_instances_factors(problem):
    def stop(formula):
        return metaloc.solve(problem, "paper", overrides={"stop": {"time": formula, "iterations": "sites / 3"}}).config[
            "stop"
        ]

    assert stop("areas × sites * 0.5 + max(1, 2)^3") == {"time": {"seconds": 38}, "iterations": {"count": 2}}
    for formula, message in {
        "aeras * 2": "Did you mean 'areas'",
        "__import__('os').getpid()": "is no number",
        "sites.real": "is no number",
        "9 ** 9 ** 9": "no finite value",
        "reference": "needs an experiment",
        "-sites": "greater than 0",
    }.items():
        with pytest.raises(InputError, match=message):
            stop(formula)
