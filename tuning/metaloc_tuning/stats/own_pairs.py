"""Each pair of groups tested on its own results, so that no third group can hide or fake a difference.

A pair gets a t test if its results look normal, and a rank test otherwise. Holm's method then corrects the p-values
for the number of pairs.
"""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from metaloc_tuning.stats.assumptions import DOUBT_BELOW, normality_p
from metaloc_tuning.stats.ranks import holm, mann_whitney, signed_rank
from metaloc_tuning.stats.ties import Floats, rounding_noise

#: With fewer values than this, nothing tells chance from a difference.
LEAST_VALUES = 3


@dataclass(frozen=True)
class OwnPair:
    """The test of one pair of groups."""

    a: str
    b: str
    #: `paired t` or `signed-rank` with blocks, and `Welch's t` or `Mann-Whitney` without.
    test: str
    #: The blocks that both groups have. Without blocks, the values of both together.
    n: int
    #: The mean of a less that of b.
    diff: float
    #: After Holm's correction.
    p: float
    uncorrected_p: float
    #: 1 if the test finds a the higher, -1 if it finds b the higher, and otherwise 0.
    direction: int
    #: Whether a is the higher throughout, or the lower throughout.
    is_unanimous: bool
    #: For a t test, the interval of `diff`, with Bonferroni's correction.
    low: float | None = None
    high: float | None = None

    @property
    def is_by_ranks(self) -> bool:
        return self.low is None


def _t_test(samples: list[Floats], diff: float, noise: float, alpha: float) -> tuple[float, float] | None:
    """The p-value of `diff` and half its interval, from one sample of differences or from two independent ones.

    None unless the samples look normal. One of two may be constant, as the results of a deterministic method are.
    """
    varying = [each for each in samples if np.ptp(each) > noise]
    if not varying or min(map(len, samples)) < LEAST_VALUES or min(map(normality_p, varying)) < DOUBT_BELOW:
        return None
    unit = max(np.ptp(each) for each in varying)  # so that squares neither overflow nor vanish
    sizes = np.array([len(each) for each in varying])
    variances = np.array([((each - each[0]) / unit).var(ddof=1) for each in varying]) / sizes
    df = variances.sum() ** 2 / (variances**2 / (sizes - 1)).sum()  # Welch and Satterthwaite's, or n − 1 for one
    error = unit * math.sqrt(variances.sum())
    return float(2 * stats.t.sf(abs(diff) / error, df)), float(stats.t.isf(alpha / 2, df) * error)


def _test_pair(a: str, b: str, first: Floats, second: Floats, blocked: bool, alpha: float) -> OwnPair:
    noise = rounding_noise([first, second])
    if blocked:
        samples = [first - second]
        diff, least, most = float(samples[0].mean()), samples[0].min(), samples[0].max()
    else:
        samples = [first - first[0], second - first[0]]
        diff = float(samples[0].mean() - samples[1].mean())
        least, most = first.min() - second.max(), first.max() - second.min()
    diff = diff if abs(diff) > noise else 0.0
    count, is_unanimous = sum(map(len, samples)), bool(least > noise or most < -noise)
    if found := _t_test(samples, diff, noise, alpha):
        (p, half), name = found, "paired t" if blocked else "Welch's t"
        return OwnPair(a, b, name, count, diff, p, p, int(np.sign(diff)), is_unanimous, diff - half, diff + half)
    p, effect = (signed_rank if blocked else mann_whitney)(first, second, noise)
    return OwnPair(
        a, b, "signed-rank" if blocked else "Mann-Whitney", count, diff, p, p, int(np.sign(effect)), is_unanimous
    )


def own_pairs(groups: dict[str, Floats], blocked: bool, alpha: float) -> list[OwnPair]:
    """The tests of all pairs, whose intervals hold together with the probability 1 − `alpha`.

    Where `blocked`, position i of each group belongs to block i, and is NaN if the group lacks that block.
    """
    pairs, each_alpha = [], alpha / math.comb(len(groups), 2)
    for b, a in itertools.combinations(groups, 2):
        shared = np.isfinite(groups[a] + groups[b]) if blocked else slice(None)
        pairs.append(_test_pair(a, b, groups[a][shared], groups[b][shared], blocked, each_alpha))
    return _corrected(pairs)


def _corrected(pairs: list[OwnPair]) -> list[OwnPair]:
    return [replace(pair, p=p) for pair, p in zip(pairs, holm([pair.uncorrected_p for pair in pairs]), strict=True)]


def with_control(pairs: list[OwnPair], control: str) -> list[OwnPair]:
    """Where the question is which groups differ from `control`, its pairs are corrected for their own number alone."""
    own = {(pair.a, pair.b): pair for pair in _corrected([pair for pair in pairs if control in (pair.a, pair.b)])}
    return [own.get((pair.a, pair.b), pair) for pair in pairs]
