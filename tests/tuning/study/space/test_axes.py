import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from optuna.distributions import FloatDistribution, IntDistribution

from metaloc_tuning.study.space.axes import Axis, categorical

SPREADS = [
    FloatDistribution(-1, 3),
    FloatDistribution(0.1, 0.7, step=0.1),
    FloatDistribution(1e-6, 7, log=True),
    FloatDistribution(2, 2),
    IntDistribution(3, 12, step=3),
    IntDistribution(1, 1000, log=True),
]
AXES = [Axis("x", "x", spread, {}, None) for spread in SPREADS]
AXES += [categorical("x", "x", values, None, "x") for values in ([8, 1, 2], ["a", None, [1]])]


@given(st.sampled_from(AXES), st.floats(0, 1))
def test_every_position_gives_a_value_of_the_axis_which_lies_at_the_rounded_position(axis, position):
    assert axis.holds(axis.at(position))
    assert axis.position(axis.at(position)) == pytest.approx(axis.rounded(np.array([position]))[0], abs=1e-9)
