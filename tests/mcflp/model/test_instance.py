import dataclasses

import numpy as np
import pytest

import metaloc
from metaloc_mcflp import generate


def test_the_top_level_presolve_applies_only_where_it_is_valid():
    paper = generate()
    assert np.isinf(paper.useful_change[:, :, 0, 1:3]).all()
    with_running = dataclasses.replace(paper, running_cost=np.ones((4, 10, 3)).cumsum(axis=2))
    assert np.isfinite(with_running.useful_change[:, :, 0]).all()


@pytest.mark.parametrize(
    "change", [{"budget": np.ones(3)}, {"initial_levels": np.full(10, 4)}, {"budget": np.full(4, np.nan)}]
)
def test_an_instance_built_in_python_is_checked_too(change):
    with pytest.raises(metaloc.InputError, match="Instance"):
        dataclasses.replace(generate(), **change)
