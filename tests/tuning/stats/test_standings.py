"""Performance profiles and the critical difference."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from metaloc_tuning.stats.standings import critical_difference, performance_ratios, shares_within

COSTS = [[3, 5, 4, 9], [1, 2, 2, 3], [7, 6, 9, 8], [2, 4, 3, 5], [1, 3, 5, 5]]
COSTS += [[4, 6, 5, 7], [2, 1, 4, 3], [5, 8, 6, 9], [1, 2, 3, 4], [3, 3, 6, 5]]


#: From posthoc_nemenyi_friedman of scikit-posthocs 0.19.
NEMENYI = {"ab": 0.353059, "ac": 0.022164, "ad": 0.000189, "bc": 0.618912, "bd": 0.058145, "cd": 0.563512}


def test_the_critical_difference_agrees_with_scipy_and_scikit_posthocs():
    test = critical_difference(list("abcd"), np.array(COSTS, float))
    assert test.friedman_p == pytest.approx(stats.friedmanchisquare(*np.transpose(COSTS)).pvalue)
    assert list(test.mean_ranks.values()) == pytest.approx(stats.rankdata(COSTS, axis=1).mean(axis=0))
    assert test.cliques == [["a", "b"], ["b", "c", "d"]]
    error = test.distance / stats.studentized_range.isf(0.05, 4, math.inf)
    for (a, b), p in NEMENYI.items():
        distance = test.mean_ranks[b] - test.mean_ranks[a]
        assert stats.studentized_range.sf(distance / error, 4, math.inf) == pytest.approx(p, abs=1e-6)


@pytest.mark.parametrize(("instances", "cliques"), [(5, [["a", "b"]]), (6, [])])
def test_two_searches_differ_only_where_the_sign_test_says_so(instances, cliques):
    assert critical_difference(["a", "b"], np.tile([1.0, math.inf], (instances, 1))).cliques == cliques


def test_rounding_is_a_tie_between_searches():
    test = critical_difference(list("abc"), np.tile([0.1 + 0.2, 0.3, 0.3], (20, 1)))
    assert test.mean_ranks == dict.fromkeys("abc", 2.0) and test.cliques == [list("abc")]


@given(st.lists(st.lists(st.sampled_from([1.0, 2.0, 3.0, 8.0, math.inf]), min_size=3, max_size=3), min_size=1))
def test_a_profile_is_scipys_distribution_of_the_ratios(times):
    ratios = performance_ratios(np.array(times))[:, 0]
    assert ratios.tolist() == [row[0] / min(row) if row[0] < math.inf else math.inf for row in times]
    steps, shares = shares_within(ratios)
    assert shares == pytest.approx(stats.ecdf(np.minimum(ratios, 1e9)).cdf.evaluate(steps))
