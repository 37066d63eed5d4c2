import numpy as np
import pytest

from mcflp.cases.instances import two_sites


@pytest.mark.parametrize("plan", [[[1]], [[1], [2]], [[-1], [0]], [[0.5], [1.0]]])
def test_a_malformed_plan_never_reaches_a_kernel(plan):
    for score in (two_sites().evaluate, two_sites().estimate):
        with pytest.raises(ValueError, match="a plan"):
            score(np.array(plan))
