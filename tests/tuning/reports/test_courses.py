"""The measures of a run over time, and the axes that show them."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from metaloc.experiments import primal_integral, time_to_target
from metaloc.report import chart


@given(st.lists(st.tuples(st.integers(0, 12), st.integers(-50, 200)), max_size=5), st.sampled_from(["min", "max"]))
def test_the_primal_integral_is_the_area_under_bertholds_gap(points, sense):
    values = sorted((value for _, value in points), reverse=sense == "min")
    course, best = (
        list(zip(sorted(seconds for seconds, _ in points), values, strict=True)),
        -60 if sense == "min" else 200,
    )

    def gap(at):
        value = next((value for seconds, value in reversed(course) if seconds <= at), None)
        return 1.0 if value is None or value * best < 0 else abs(best - value) / max(abs(best), abs(value))

    area = integrate.quad(gap, 0, 10, points=range(11))[0]
    assert primal_integral(course, best, sense, 10) == pytest.approx(area)


def test_the_time_to_a_target_is_that_of_the_first_value_within_it():
    course = [(1.0, 90.0), (2.0, 99.0), (5.0, 99.9)]
    assert [time_to_target(course, 100, "max", each) for each in (10, 1, 0.5, 0)] == [1, 2, 5, math.inf]


@pytest.mark.parametrize("scale", ["log", "symlog"])
@pytest.mark.parametrize("span", [(0.9, 1.1), (0.3, 3), (1e-4, 1e3), (12, 14), (1e-3, 2e-3)])
def test_every_log_axis_has_three_distinct_labels(scale, span):
    axes = chart(lambda axes: (axes.plot(span, span), axes.set(yscale=scale))).figure.axes[0]
    low, high = axes.get_ylim()
    assert len({each.get_text() for each in axes.get_yticklabels() if low <= each.get_position()[1] <= high}) >= 3
