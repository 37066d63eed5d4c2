"""A verdict claims no more than its test shows."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from metaloc_tuning import compare
from strategies import seeds
from tuning_support import as_rows, table, verdict, weak_baselines

pytestmark = pytest.mark.usefixtures("quick_pairs")


def awkward_results(seed):
    """Ties, outliers and skew, so that either kind of test may decide."""
    rng = np.random.default_rng(seed)
    shape = (rng.integers(2, 5), rng.choice([3, 5, 7, 16, 25]))
    noise = [rng.normal(size=shape), rng.exponential(size=shape) ** 3, rng.integers(0, 2, shape)][rng.integers(3)]
    values = (noise + rng.choice([0, 0.5, 2], (shape[0], 1)) + rng.integers(0, 3, shape[1])).round(1)
    return dict(zip("ABCD", values, strict=False))


@pytest.mark.slow
@settings(max_examples=40)
@given(seeds, st.sampled_from(["b", None]), st.sampled_from([1e-9, 0.1, 3, 1e12]), st.sampled_from([0, 0.7, -1e6]))
def test_a_verdict_survives_rescaling_shifting_and_reordering_and_flips_with_better(seed, block, scale, shift):
    groups = awkward_results(seed)
    expected = verdict(table(**groups), block)
    rows = table(**{name: (values + shift) * scale for name, values in groups.items()})
    assert verdict(list(np.random.default_rng(seed).permutation(rows)), block) == expected
    assert verdict(table(**{name: -values for name, values in groups.items()}), block, "higher") == expected
    lower, higher = (compare(rows, "g", "y", block, better=end) for end in ("lower", "higher"))
    assert all(lower.is_ahead(a, b) == higher.is_ahead(b, a) for a in groups for b in groups)


def test_an_outlier_hands_the_verdict_to_a_rank_test():
    base = np.arange(14.0)
    result = compare(as_rows([base, [*(base[:-1] + 1 + base[:-1] / 50), 900]]), "g", "y", "b", better="lower")
    assert result.anova.p > 0.05
    assert result.verdict.startswith("g0 is best in y, significantly ahead of g1 (signed-rank")


def test_ahead_takes_its_direction_from_the_test_that_gives_its_p_value():
    """A wins 16 of 31 instances by a hair, and so has the better mean rank. B wins the rest by far."""
    a = np.arange(31.0)
    b = a + np.concatenate([np.arange(1, 17) / 100, -1 - np.arange(15) / 10])
    text = verdict(table(A=a, B=b, C=a + 6 + np.arange(31) * 7 % 9))
    assert text.startswith("B is best in y, significantly ahead of A, C")
    assert f"p = {stats.wilcoxon(a, b).pvalue:.2g} against A" in text
    assert "disagree: A has the better mean rank" in text


def test_a_leader_with_the_worse_mean_is_not_called_best():
    base = np.arange(14.0)
    text = verdict(table(A=[*base[:-1], 900], B=base + 1 + base / 50))
    assert "A is significantly ahead of B" in text and "B has the better mean." in text and "best" not in text


@pytest.mark.parametrize(
    ("a", "b", "block"),
    [([0, 0], [1, 1], "b"), ([0, 0], [1, 1.001], "b"), ([0] * 5, [1] * 5, "b"), ([0] * 3, [1] * 3, None)],
)
def test_too_small_a_sample_gets_no_claim(a, b, block):
    result = compare(table(A=a, B=b), "g", "y", block)
    assert "can be shown with only" in result.verdict and not result.to_dict()["significant"]


def test_a_leader_is_not_called_best_while_a_noisy_group_has_the_better_mean():
    groups = weak_baselines()
    noisy = np.tile([-30.0, 29.0, -10.0, 9.0, -0.5], 4)
    text = verdict(table(new=groups["new"], rival=groups["rival"], noisy=noisy))
    assert (
        text.startswith("In y, new is significantly ahead of rival") and "not differ significantly from noisy" in text
    )


def test_a_clean_sweep_that_is_too_short_for_a_rank_test_is_said():
    text = verdict(table(A=[0, 0, 0, 0, 0], B=[1, 1, 1, 1, 1], C=[20, 22, 19, 25, 21]))
    assert "significantly ahead of C" in text and "Between A and B all results point one way" in text


def test_a_blocked_anova_that_no_pair_bears_out_makes_no_claim():
    rng = np.random.default_rng(0)
    results = (compare(as_rows(rng.normal(size=(4, 5)) * [[1], [1], [1], [2]]), "g", "y", "b") for _ in range(999))
    result = next(
        each
        for each in results
        if each.assumptions.hold and each.anova.p < 0.05 < min(pair.p for pair in each.own_pairs)
    )
    assert result.verdict.startswith("No significant difference")
    assert "no pair's own test bears out the ANOVA" in result.page().sections[-1].text
