"""The rank tests."""

import numpy as np
import pytest

from metaloc_tuning import compare
from tuning_support import table, verdict

pytestmark = pytest.mark.usefixtures("quick_pairs")


def test_differences_that_are_equal_up_to_rounding_share_a_rank():
    a = np.array([0.9, 5.8, 3.1, 2.7, 4.5, 2.1, 4.0, 5.1, 4.9, 1.1])
    b = np.array([1.0, 5.9, 3.2, 2.8, 4.6, 2.2, 4.1, 5.2, 4.8, 5.1])
    # Of the 1,024 sign patterns, 10 have at most one of the nine small differences against the rest.
    assert compare(table(A=a, B=b), "g", "y", "b").p == pytest.approx(2 * 10 / 1024)
    assert verdict(table(A=np.arange(1, 30) * 0.1, B=np.arange(1, 30) * 0.1 * (1 + 1e-13))).startswith("No signif")


def test_a_constant_difference_has_the_p_value_of_a_sign_test():
    assert compare(table(A=range(6), B=range(1, 7)), "g", "y", "b").p == pytest.approx(2 / 2**6)
