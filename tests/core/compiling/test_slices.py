import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from metaloc.compiling import specialise

starts, steps = st.integers(0, 11), st.sampled_from([1, 2, -1, -2])


def move(numbers, to, to_step, origin, origin_step, count):
    numbers[to::to_step][:count] = numbers[origin::origin_step][:count]


def moved(numbers, arguments):
    """Only the functions that the outermost one calls get our assignment."""
    move(numbers, *arguments)


@given(starts, steps, starts, steps, st.integers(0, 6))
def test_a_slice_is_assigned_as_in_numpy_however_the_two_overlap(to, to_step, origin, origin_step, count):
    ours, numpys, arguments = np.arange(12), np.arange(12), (to, to_step, origin, origin_step, count)
    compiled = specialise(moved, (ours,), arguments)
    try:
        move(numpys, *arguments)
    except ValueError:
        with pytest.raises(ValueError, match="differ in length"):
            compiled(arguments)
    else:
        compiled(arguments)
    assert ours.tolist() == numpys.tolist()
