"""What the tests show together, and that in a sentence."""

import dataclasses
import functools
import itertools
import math
from dataclasses import dataclass, field
from typing import Any, Literal

from metaloc_tuning.stats.anova import Pair
from metaloc_tuning.stats.assumptions import Assumptions
from metaloc_tuning.stats.own_pairs import LEAST_VALUES, OwnPair
from metaloc_tuning.stats.ranks import RankTest, least_rank_p
from metaloc_tuning.stats.samples import StatusCounts, doubts_text, failures_text

ALPHA = 0.05

Better = Literal["lower", "higher"]


def _p_text(p: float) -> str:
    if p < 1e-4:
        return "p < 0.0001"
    return f"p = {p:.4g}" if round(p, 3) == ALPHA else f"p = {p:.2g}"


@dataclass(frozen=True)
class AnovaTable:
    f: float
    p: float
    df_between: int
    df_within: int
    eta_squared: float


@dataclass(frozen=True)
class Group:
    name: str
    n: int
    mean: float
    sd: float | None
    #: Groups that share a letter do not differ by Tukey's test.
    letters: str


@dataclass(frozen=True)
class TestResults:
    """`groups` are in order of their means, the best first."""

    factor: str
    response: str
    blocks: list[str]
    better: Better | None
    anova: AnovaTable
    groups: list[Group]
    tukey: list[Pair]
    scheffe: list[Pair]
    assumptions: Assumptions
    rank_test: RankTest
    notes: list[str]
    #: For each group with failed or infeasible runs: how many, and of how many. The tests leave them out.
    failures: dict[str, tuple[int, int]] = field(default_factory=dict)
    #: Each pair tested on its own results. They decide unless `is_pooled`.
    own_pairs: list[OwnPair] = field(default_factory=list)
    #: For each group, how many of its failed runs have each status.
    failed_statuses: StatusCounts = field(default_factory=dict)
    #: Likewise for statuses that are not known to mean a normal end or a failure. The tests include those runs.
    doubtful_statuses: StatusCounts = field(default_factory=dict)

    @functools.cached_property
    def _size(self) -> int:
        """The most values that a group brings to any test."""
        return max([group.n for group in self.groups] + [pair.n for pair in self.own_pairs if self.blocks])

    @functools.cached_property
    def is_pooled(self) -> bool:
        """Whether ANOVA and Tukey's test decide, with one error for all pairs. Otherwise `own_pairs` do.

        Few blocks can pass Mauchly's test by chance. So a blocked ANOVA's claim needs one pair to bear it out.
        """
        has_all_results = self._size == max(group.n for group in self.groups)
        is_claimed = bool(self.blocks) and len(self.own_pairs) > 1 and self.anova.p < ALPHA
        is_unconfirmed = is_claimed and all(pair.p >= ALPHA for pair in self.own_pairs)
        return self.assumptions.hold and has_all_results and not is_unconfirmed

    @functools.cached_property
    def too_small(self) -> bool:
        """No results could have been significant in a sample of this size."""
        if self._size < LEAST_VALUES:
            return True
        if self.is_pooled or not all(pair.is_by_ranks for pair in self.own_pairs):
            return False
        sizes = [self._size if self.blocks else group.n for group in self.groups]
        return least_rank_p(sizes, bool(self.blocks)) >= ALPHA

    @functools.cached_property
    def p(self) -> float:
        """ANOVA's p-value if `is_pooled`, and otherwise the least corrected one of a pair. 1 for too small a sample."""
        if self.too_small:
            return 1.0
        return self.anova.p if self.is_pooled else min((pair.p for pair in self.own_pairs), default=self.rank_test.p)

    @functools.cached_property
    def _pairs(self) -> dict[frozenset[str], Pair | OwnPair]:
        """The tests that decide."""
        return {frozenset((pair.a, pair.b)): pair for pair in (self.tukey if self.is_pooled else self.own_pairs)}

    def _test(self, pairs: list[tuple[str, ...]]) -> str:
        """The names of the tests that decide these pairs, and why it is they."""
        if self.is_pooled:
            return "ANOVA and Tukey"
        asked = set(map(frozenset, pairs))
        names = sorted({pair.test for pair in self.own_pairs if not asked or {pair.a, pair.b} in asked})
        if len(self.groups) == 2:
            return f"{' and '.join(names)} test, since ANOVA's assumptions fail"
        return f"{' and '.join(names)} tests of each pair by itself, with Holm's correction"

    def evidence(self, *pair: str) -> str:
        """The deciding test and its p-value: overall, or for the two groups that `pair` names."""
        if self.too_small:
            return "too few results for a test"
        if pair and (self.p < ALPHA or not self.is_pooled):
            return f"{self._test([pair])}; {_p_text(self.pair_p(*pair))} for this pair"
        return f"{self._test([])}; {_p_text(self.p)}"

    def pair_p(self, a: str, b: str) -> float:
        """For the groups `a` and `b`, corrected for the number of pairs. It is significant only if `p` is."""
        pair = self._pairs.get(frozenset((a, b)))
        p = 1.0 if pair is None else pair.p
        return p if self.p < ALPHA else max(p, self.p)

    def differ(self, a: str, b: str) -> bool:
        """Whether the groups `a` and `b` differ significantly."""
        return self.pair_p(a, b) < ALPHA

    def _favours(self, a: str, pair: Pair | OwnPair, difference: float) -> bool:
        """Whether a difference of `pair.a` less `pair.b` is in favour of the group `a`."""
        return difference * (1 if pair.a == a else -1) * (-1 if self.better == "lower" else 1) > 0

    def is_ahead(self, a: str, b: str) -> bool:
        """Whether the group `a` is significantly better than `b`, or higher where `better` is unknown."""
        pair = self._pairs.get(frozenset((a, b)))
        if pair is None or not self.differ(a, b):
            return False
        return self._favours(a, pair, pair.diff if isinstance(pair, Pair) else pair.direction)

    def _has_better_mean(self, a: str, b: str) -> bool:
        pair = self._pairs.get(frozenset((a, b)))
        return isinstance(pair, OwnPair) and self._favours(a, pair, pair.diff)

    @property
    def ranking(self) -> list[str]:
        """The groups, the best first. Unless `is_pooled`, the pairs that each loses and wins count before its mean."""
        names = [group.name for group in self.groups]
        if self.is_pooled:
            return names

        def standing(name: str) -> tuple[int, int]:
            losses = sum(self.is_ahead(other, name) for other in names)
            return losses, -sum(self.is_ahead(name, other) for other in names)

        return sorted(names, key=standing)

    def _finding(self) -> str:
        if self.too_small:
            unit = f"values of {', '.join(self.blocks)}" if self.blocks else "runs a group"
            return f"No significant difference in {self.response} can be shown with only {self._size} {unit}. Add more."
        first, *others = self.ranking
        if self.p >= ALPHA:
            return f"No significant difference in {self.response} by {self.factor} ({self.evidence()})." + self._few(
                first
            )
        beaten = [name for name in others if self.is_ahead(first, name)]
        lost = [name for name in others if self.is_ahead(name, first)]
        tied = [name for name in others if not self.differ(first, name)]
        if not beaten:
            apart = [f"{a} and {b}" for a, b in itertools.combinations(others, 2) if self.differ(a, b)]
            clear = f"only these clearly do: {', '.join(apart)}" if apart else "no two of them clearly do"
            return f"The groups differ overall in {self.response} ({self.evidence()}), but {clear}."
        ahead, behind, top = ("ahead of", "behind", "best") if self.better else ("above", "below", "highest")
        upset = [name for name in others if self._has_better_mean(name, first)]
        is_top = not (lost or upset or first in self.failures or first in self.doubtful_statuses)
        lead = f"{first} is {top} in {self.response}," if is_top else f"In {self.response}, {first} is"
        p_values = [_p_text(self.pair_p(first, name)) for name in beaten]
        if len(beaten) > 1:
            p_values = [f"{p} against {name}" for p, name in zip(p_values, beaten, strict=True)]
        test = self._test([(first, name) for name in beaten])
        text = f"{lead} significantly {ahead} {', '.join(beaten)} ({test}; {', '.join(p_values)})."
        if lost:
            text += f" It is significantly {behind} {', '.join(lost)}."
        if tied:
            text += f" It does not differ significantly from {', '.join(tied)}."
        return text + self._few(first) + self._disagreement(first, beaten)

    def _few(self, first: str) -> str:
        """A rank test can fail to be significant on results that could not be clearer."""
        unproven = [
            pair.b if pair.a == first else pair.a
            for pair in ([] if self.is_pooled else self.own_pairs)
            if pair.is_by_ranks and pair.is_unanimous and pair.p >= ALPHA and first in (pair.a, pair.b)
        ]
        if not unproven:
            return ""
        return (
            f" Between {first} and {', '.join(unproven)} all results point one way, but they are too few for a rank "
            "test. Add more."
        )

    def _disagreement(self, first: str, beaten: list[str]) -> str:
        ranks, sign = self.rank_test.mean_ranks, 1 if self.better == "lower" else -1
        word = "better" if self.better else "higher"
        if upset := [name for name in beaten if self._has_better_mean(name, first)]:
            return f" Means and ranks disagree: {', '.join(upset)} has the {word} mean."
        if outranking := [name for name in beaten if sign * ranks[name] < sign * ranks[first]]:
            return f" Means and ranks disagree: {', '.join(outranking)} has the {word} mean rank."
        return ""

    @property
    def verdict(self) -> str:
        """The finding in words, after any warning about runs that did not finish."""
        text = self._finding()
        if self.failures:
            failures = failures_text(self.failures, self.failed_statuses)
            text = f"{failures}, so this holds for the other runs alone: {text}"
        return f"{doubts_text(self.doubtful_statuses)} {text}" if self.doubtful_statuses else text

    def to_dict(self) -> dict[str, Any]:
        """JSON has no infinity, so `f` is null where the groups differ and nothing else varies."""
        data: dict[str, Any] = dataclasses.asdict(self)
        data["anova"]["f"] = self.anova.f if math.isfinite(self.anova.f) else None
        return data | {"verdict": self.verdict, "significant": self.p < ALPHA, "is_pooled": self.is_pooled}
