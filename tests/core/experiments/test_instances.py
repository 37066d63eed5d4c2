import pytest

import metaloc
from metaloc.experiments import run_experiment
from metaloc_mcflp import MCFLP, generate


def test_an_instance_in_memory_is_known_by_its_data(tmp_path):
    def run(problem):
        return run_experiment({"instances": {"town": problem}, "stop": {"iterations": 1}}, tmp_path)

    used = MCFLP(generate(seed=1))
    first = run(used)
    metaloc.solve(used, iterations=1)
    assert run(used).rows == run(MCFLP(generate(seed=1))).rows == first.rows
    with pytest.raises(metaloc.InputError, match="instance changed"):
        run(MCFLP(generate(seed=2)))
