"""What the tests show together, and that in a sentence."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from metaloc_tuning.stats.anova import Pair
from metaloc_tuning.stats.ranks import Assumptions, RankPair, RankTest, least_rank_p
from metaloc_tuning.stats.samples import failures_text

ALPHA = 0.05
#: With fewer values than this in every group, nothing tells chance from a difference.
LEAST_VALUES = 3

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

    @property
    def too_small(self) -> bool:
        """No results could have been significant in a sample of this size."""
        sizes = [group.n for group in self.groups]
        if max(sizes) < LEAST_VALUES:
            return True
        return not self.assumptions.hold and least_rank_p(sizes, bool(self.blocks)) >= ALPHA

    @property
    def p(self) -> float:
        """Of the test that decides: ANOVA, or a rank test where its assumptions fail. 1 for too small a sample."""
        if self.too_small:
            return 1.0
        if self.assumptions.hold:
            return self.anova.p
        return self.rank_test.pairs[0].p if len(self.groups) == 2 else self.rank_test.p

    @property
    def _test(self) -> str:
        if self.assumptions.hold:
            return "ANOVA and Tukey"
        pairs = "signed-rank" if self.blocks else "Mann-Whitney"
        tests = f"{pairs} test" if len(self.groups) == 2 else f"{self.rank_test.name} and {pairs} tests"
        return f"{tests}, since ANOVA's assumptions fail"

    def evidence(self, *pair: str) -> str:
        """The deciding test and its p-value, overall or for two groups."""
        if self.too_small:
            return "too few results for a test"
        if pair and self.p < ALPHA:
            return f"{self._test}; {_p_text(self.pair_p(*pair))} for this pair"
        return f"{self._test}; {_p_text(self.p)}"

    def _pair(self, a: str, b: str) -> Pair | RankPair | None:
        pairs: Sequence[Pair | RankPair] = self.tukey if self.assumptions.hold else self.rank_test.pairs
        return next((pair for pair in pairs if {pair.a, pair.b} == {a, b}), None)

    def pair_p(self, a: str, b: str) -> float:
        """This pair's p-value. It is never significant unless the overall test is."""
        pair = self._pair(a, b)
        p = 1.0 if pair is None else pair.p
        return p if self.p < ALPHA else max(p, self.p)

    def differ(self, a: str, b: str) -> bool:
        return self.pair_p(a, b) < ALPHA

    def is_ahead(self, a: str, b: str) -> bool:
        """Whether a is significantly better than b, or higher where `better` is unknown. One test says both."""
        pair = self._pair(a, b)
        if pair is None or not self.differ(a, b):
            return False
        higher = pair.a if (pair.diff if isinstance(pair, Pair) else pair.effect) > 0 else pair.b
        return (higher == a) != (self.better == "lower")

    @property
    def ranking(self) -> list[str]:
        """The groups, the best first. Under rank tests, the pairs that each loses and wins count before its rank."""
        names = [group.name for group in self.groups]
        if self.assumptions.hold:
            return names
        sign = 1 if self.better == "lower" else -1

        def standing(name: str) -> tuple[int, int, float]:
            losses = sum(self.is_ahead(other, name) for other in names)
            wins = sum(self.is_ahead(name, other) for other in names)
            return losses, -wins, sign * self.rank_test.mean_ranks[name]

        return sorted(names, key=standing)

    def _finding(self) -> str:
        if self.too_small:
            unit = f"values of {', '.join(self.blocks)}" if self.blocks else "runs a group"
            count = max(group.n for group in self.groups)
            return f"No significant difference in {self.response} can be shown with only {count} {unit}. Add more."
        if self.p >= ALPHA:
            return f"No significant difference in {self.response} by {self.factor} ({self.evidence()})."
        first, *others = self.ranking
        beaten = [name for name in others if self.is_ahead(first, name)]
        lost = [name for name in others if self.is_ahead(name, first)]
        tied = [name for name in others if not self.differ(first, name)]
        if not beaten:
            return f"The groups differ overall in {self.response} ({self.evidence()}), but no two of them clearly do."
        ahead, behind, top = ("ahead of", "behind", "best") if self.better else ("above", "below", "highest")
        means = [group.name for group in self.groups]
        upset = [name for name in beaten if means.index(name) < means.index(first)]
        is_top = not (lost or upset or first in self.failures)
        lead = f"{first} is {top} in {self.response}," if is_top else f"In {self.response}, {first} is"
        p_values = [_p_text(self.pair_p(first, name)) for name in beaten]
        if len(beaten) > 1:
            p_values = [f"{p} against {name}" for p, name in zip(p_values, beaten, strict=True)]
        text = f"{lead} significantly {ahead} {', '.join(beaten)} ({self._test}; {', '.join(p_values)})."
        if lost:
            text += f" It is significantly {behind} {', '.join(lost)}."
        if tied:
            text += f" It does not differ significantly from {', '.join(tied)}."
        return text + self._disagreement(first, beaten, upset)

    def _disagreement(self, first: str, beaten: list[str], upset: list[str]) -> str:
        ranks, sign = self.rank_test.mean_ranks, 1 if self.better == "lower" else -1
        word = "better" if self.better else "higher"
        if upset:
            return f" Means and ranks disagree: {', '.join(upset)} has the {word} mean."
        if outranking := [name for name in beaten if sign * ranks[name] < sign * ranks[first]]:
            return f" Means and ranks disagree: {', '.join(outranking)} has the {word} mean rank."
        return ""

    @property
    def verdict(self) -> str:
        finding = self._finding()
        if not self.failures:
            return finding
        return f"{failures_text(self.failures)}, so this holds for the other runs alone: {finding}"

    def to_dict(self) -> dict[str, Any]:
        """JSON has no infinity, so `f` is null where the groups differ and nothing else varies."""
        data: dict[str, Any] = dataclasses.asdict(self) | {"verdict": self.verdict, "significant": self.p < ALPHA}
        data["anova"]["f"] = self.anova.f if math.isfinite(self.anova.f) else None
        return data
