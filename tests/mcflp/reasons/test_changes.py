import numpy as np
import pytest

from metaloc_mcflp import generate
from metaloc_mcflp.reasons.changes import Neighbours, Step


@pytest.mark.parametrize(
    ("today", "row", "period", "least", "without"),
    [
        (0, [1, 1, 2, 2], 0, None, [0, 0, 0, 0]),
        (0, [1, 1, 2, 2], 2, None, [1, 1, 1, 1]),
        (1, [2, 2, 0, 0], 0, None, [1, 1, 0, 0]),
        (0, [1, 0, 2, 2], 0, None, [0, 0, 2, 2]),
        (1, [0, 0, 2, 0], 0, None, [1, 1, 2, 0]),
        (2, [2, 0, 1, 1], 1, None, [2, 2, 2, 2]),
        (0, [2, 2, 2, 2], 0, [0, 0, 1, 1], [0, 0, 1, 1]),
        (0, [0, 0, 1, 1], 2, [0, 0, 1, 1], None),
    ],
)
def test_a_site_without_a_step_stays_as_it_was_up_to_its_next_closing(today, row, period, least, without):
    instance = generate(areas=2, sites=1, services=2, periods=4).with_changes(
        initial_levels=np.array([today]), closing_cost=np.zeros((4, 1)), min_level=least and np.array([least])
    )
    change = Neighbours(instance, np.array([row])).without(Step(0, period))
    assert (change and change[0].tolist()) == without
