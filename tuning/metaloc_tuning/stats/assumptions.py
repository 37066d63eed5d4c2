"""Checks of what ANOVA and Tukey's test assume: normal errors, and one error variance that all pairs can share."""

import math
import warnings
from dataclasses import dataclass

import numpy as np
from scipy import linalg, stats

from metaloc_tuning.stats.anova import Anova
from metaloc_tuning.stats.ties import Floats

#: A p-value below this rejects normality. It is low, since the t test and ANOVA bear mild departures from normality,
#: and rank tests have less power.
DOUBT_BELOW = 0.01
#: From this p-value on, variances count as equal. It is high, since a small sample shows unequal variances only
#: faintly, and the pairs' own tests lose little power.
POOL_FROM = 0.25


@dataclass(frozen=True)
class Assumptions:
    """The p-value of each check, or None where there is too little to test."""

    #: Shapiro-Wilk on the residuals. With two groups in blocks, on their differences.
    normality_p: float | None
    #: With blocks, Mauchly's test that every pair's differences have one variance. Without, Brown-Forsythe.
    equal_spread_p: float | None
    hold: bool
    #: Without blocks, Bartlett's test. It sees unequal variances in groups that are too small for Brown-Forsythe.
    bartlett_p: float | None = None


def normality_p(values: Floats) -> float:
    """Shapiro-Wilk, for three or more values that are not all equal."""
    centred = values - values.mean()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about large samples
        return float(stats.shapiro(centred / np.abs(centred).max()).pvalue)


def sphericity_p(residuals: Floats) -> float | None:
    """Mauchly's test, for residuals by group and block. None where there are fewer blocks than groups.

    A blocked ANOVA does not assume that the groups have equal variances. It assumes sphericity: the difference
    between two groups varies equally over the blocks, whichever two they are.
    """
    groups, blocks = residuals.shape
    size, df = groups - 1, blocks - 1
    if df < size:
        return None
    contrasts = linalg.helmert(groups) @ (residuals / np.abs(residuals).max())
    variances = linalg.svdvals(contrasts) ** 2
    if not variances.all():
        return 0.0
    log_w = float(np.log(variances / variances.mean()).sum())
    # Box's series for the distribution of W, to the second order.
    rho = 1 - (2 * size**2 + size + 2) / (6 * size * df)
    omega = (size + 2) * (size - 1) * (size - 2) * (2 * size**3 + 6 * size**2 + 3 * size + 2)
    second_order = omega / (288 * (df * size * rho) ** 2)
    chi_df = size * (size + 1) // 2 - 1
    first, second = stats.chi2.sf(-df * rho * log_w, [chi_df, chi_df + 4])
    return min(1.0, float(first + second_order * (second - first)))


def _bartlett_p(anova: Anova) -> float | None:
    varying = [each for each in anova.residuals if len(each) > 1]
    if len(varying) < 2:
        return None
    if any(np.ptp(each) <= anova.noise for each in varying):
        return 0.0
    unit = max(np.abs(each).max() for each in varying)
    p = float(stats.bartlett(*(each / unit for each in varying)).pvalue)
    return 1.0 if math.isnan(p) else p  # equal variances can round the statistic to below 0


def _without_blocks(anova: Anova, normality: float) -> Assumptions:
    spread, bartlett = None, _bartlett_p(anova)
    if anova.sizes.min() > 2:
        deviations = [np.abs(each - np.median(each)) for each in anova.residuals]
        spread = Anova(dict(zip(anova.names, deviations, strict=True)), False, anova.noise).p
    is_even = (spread is None or spread >= DOUBT_BELOW) and (bartlett is None or bartlett >= POOL_FROM)
    return Assumptions(normality, spread, normality >= DOUBT_BELOW and is_even, bartlett)


def check_assumptions(anova: Anova, blocked: bool) -> Assumptions:
    """Where groups differ and nothing else varies, ANOVA has no error to measure them against."""
    is_one_pair = blocked and len(anova.names) == 2
    errors = anova.residuals[0] if is_one_pair else np.concatenate(anova.residuals)
    if not anova.ss_within or len(errors) < 3:
        return Assumptions(None, None, bool(anova.ss_within or not anova.ss_between))
    normality = normality_p(errors)
    if not blocked:
        return _without_blocks(anova, normality)
    if is_one_pair:
        return Assumptions(normality, None, normality >= DOUBT_BELOW)
    sphericity = sphericity_p(np.array(anova.residuals))
    return Assumptions(normality, sphericity, normality >= DOUBT_BELOW and (sphericity or 0.0) >= POOL_FROM)
