"""The checks of ANOVA's assumptions."""

import numpy as np
import pytest
from scipy import stats

from metaloc_tuning import compare
from metaloc_tuning.stats.anova import Anova
from tuning_support import RESULTS, as_rows, table, weak_baselines

pytestmark = pytest.mark.usefixtures("quick_pairs")


# From `sphericity` of pingouin 0.7. Beyond three groups, its second-order term differs slightly from ours.
@pytest.mark.parametrize(("names", "p", "within"), [("acd", 0.08008409051881, 1e-9), ("abcd", 0.00026386, 0.01)])
def test_sphericity_agrees_with_pingouin(names, p, within):
    checks = compare(table(**{name: RESULTS[name] for name in names}), "g", "y", "b").assumptions
    assert checks.equal_spread_p == pytest.approx(p, rel=within) and not checks.hold


def test_two_strong_and_two_weak_methods_fail_the_check_though_their_residuals_look_alike():
    groups = weak_baselines()
    residuals = Anova(groups, blocked=True).residuals
    assert stats.levene(*residuals).pvalue > 0.05
    assert compare(table(**groups), "g", "y", "b").assumptions.equal_spread_p < 1e-9


def test_fewer_blocks_than_groups_cannot_show_that_the_error_is_shared():
    result = compare(table(**{name: values[:3] for name, values in RESULTS.items()}), "g", "y", "b")
    assert result.assumptions.equal_spread_p is None and not result.is_pooled
    assert "too few blocks to test" in result.page().sections[0].text


def test_tukey_decides_where_the_checks_pass():
    values = np.random.default_rng(3).normal(size=(3, 15)) + np.array([[0], [2], [4]])
    result = compare(as_rows(values), "g", "y", "b")
    assert result.is_pooled and result.p == result.anova.p and "ANOVA and Tukey" in result.verdict


def test_without_blocks_the_checks_are_scipys():
    checks = compare(table(**RESULTS), "g", "y").assumptions
    expected = [stats.levene(*RESULTS.values()).pvalue, stats.bartlett(*RESULTS.values()).pvalue]
    assert [checks.equal_spread_p, checks.bartlett_p] == pytest.approx(expected)
