"""Rank tests, which assume no distribution, and Holm's correction for the number of pairs."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from metaloc_tuning.stats.ties import Floats, dense_ranks

#: Samples up to these sizes get an exact test. The approximation flatters small ones.
MOST_ARRANGEMENTS, MOST_EXACT_PAIRS = 5000, 50


@dataclass(frozen=True)
class RankPair:
    a: str
    b: str
    p: float
    #: The rank-biserial correlation of the same test, from −1 to 1. It is positive where a is the higher.
    effect: float = 0.0


@dataclass(frozen=True)
class RankTest:
    """Friedman with signed-rank pairs, or without blocks Kruskal-Wallis with Mann-Whitney pairs. Holm adjusts them."""

    name: str
    statistic: float
    p: float
    mean_ranks: dict[str, float]
    pairs: list[RankPair]


def least_rank_p(sizes: Sequence[int], blocked: bool) -> float:
    """The smallest p-value that a pair of groups of these sizes could get, after Holm's adjustment."""
    second, first = sorted(sizes)[-2:]
    arrangements: int = 2**first if blocked else math.comb(first + second, first)
    return 2 * math.comb(len(sizes), 2) / arrangements


def holm(p_values: Sequence[float]) -> list[float]:
    """The i-th smallest of m p-values is multiplied by m − i + 1, and their order is kept."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1)).clip(max=1)
    return [float(p) for p in adjusted]


def _exact_signed_rank_p(signed: Floats) -> float:
    """Over every pattern of signs. With ties, SciPy's own is slow for few pairs and approximate for more."""
    halves = np.rint(2 * np.abs(signed)).astype(int)
    chances = np.zeros(halves.sum() + 1)
    chances[0] = 1
    for rank in halves:
        chances = (chances + np.roll(chances, rank)) / 2
    smaller_side = min(halves[signed > 0].sum(), halves[signed < 0].sum())
    return min(1.0, 2 * float(chances[: smaller_side + 1].sum()))


def signed_rank(a: Floats, b: Floats, noise: float) -> tuple[float, float]:
    """Wilcoxon's test for paired values: its p-value and its effect. Differences within `noise` are ties."""
    differences = (a - b)[np.abs(a - b) > noise]
    signed = np.sign(differences) * stats.rankdata(dense_ranks(np.abs(differences), noise))
    if len(signed) < 2:
        return 1.0, float(signed.sum())
    p = _exact_signed_rank_p(signed) if len(signed) <= MOST_EXACT_PAIRS else float(stats.wilcoxon(signed).pvalue)
    return p, float(signed.sum() / np.abs(signed).sum())


def mann_whitney(a: Floats, b: Floats, noise: float) -> tuple[float, float]:
    """The test for independent values: its p-value and its effect. Values within `noise` are ties."""
    ranks = dense_ranks(np.concatenate([a, b]), noise)
    if not ranks.any():
        return 1.0, 0.0
    has_ties = ranks.max() < len(ranks) - 1
    is_small = min(len(a), len(b)) > 1 and math.comb(len(ranks), len(a)) <= MOST_ARRANGEMENTS
    method = stats.PermutationMethod(MOST_ARRANGEMENTS) if has_ties and is_small else "auto"
    test = stats.mannwhitneyu(ranks[: len(a)], ranks[len(a) :], method=method)
    p = max(float(test.pvalue), least_rank_p([len(a), len(b)], blocked=False))
    return min(p, 1.0), float(2 * test.statistic / (len(a) * len(b)) - 1)


def rank_test(groups: dict[str, Floats], blocked: bool, noise: float) -> RankTest:
    """Where `blocked`, position i of each group belongs to block i. Values within `noise` are ties."""
    columns = list(groups.values())
    sizes = np.array([len(column) for column in columns])
    if blocked:
        flat = stats.rankdata([dense_ranks(block, noise) for block in np.transpose(columns)], axis=1).T.ravel()
    else:
        flat = stats.rankdata(dense_ranks(np.concatenate(columns), noise))
    means = np.array([ranks.mean() for ranks in np.split(flat, sizes.cumsum()[:-1])])
    # Both statistics are the ranks' variation between groups over their variance, which allows for ties.
    variance = ((flat - flat.mean()) ** 2).sum() / (len(flat) - (sizes[0] if blocked else 1))
    statistic = float(sizes @ (means - flat.mean()) ** 2 / variance) if variance else 0.0
    names = [(a, b) for b, a in itertools.combinations(groups, 2)]
    test = signed_rank if blocked else mann_whitney
    p_values, effects = zip(*(test(groups[a], groups[b], noise) for a, b in names), strict=True)
    return RankTest(
        "Friedman" if blocked else "Kruskal-Wallis",
        statistic,
        float(stats.chi2.sf(statistic, len(groups) - 1)),
        dict(zip(groups, means.tolist(), strict=True)),
        [RankPair(*pair, p, effect) for pair, p, effect in zip(names, holm(p_values), effects, strict=True)],
    )
