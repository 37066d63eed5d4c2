import pytest

import metaloc
from metaloc_mcflp import MCFLP, generate, write_instance
from metaloc_mcflp.generating import records


@pytest.mark.parametrize("name", MCFLP.suite("hard"))
def test_each_hard_instance_has_a_plan_of_its_best_known_value(name):
    problem = MCFLP(generate(**MCFLP.suite("hard")[name]))
    known, value = problem.known_values(), problem.evaluate(records.plan_of(records.records()[name]))
    assert value.feasible and value.objective == pytest.approx(known.best, rel=1e-9)
    assert known.best <= known.bound


def test_known_values_follow_an_instance_into_a_file_but_not_through_a_change(tmp_path):
    recipe = next(iter(MCFLP.suite("hard").values()))
    write_instance(generate(**recipe), tmp_path / "hard.json")
    assert metaloc.load(tmp_path / "hard.json").known_values() is not None
    assert MCFLP(generate(**recipe | {"zeta": 2})).known_values() is None
