"""Is a difference real? The tests together, and their verdict in a sentence."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np

from metaloc import InputError
from metaloc.files import fold
from metaloc_tuning.stats.anova import Anova, Pair
from metaloc_tuning.stats.letters import letter_groups
from metaloc_tuning.stats.ranks import Assumptions, RankPair, RankTest, check_assumptions, least_rank_p, rank_test
from metaloc_tuning.stats.rows import Row, lengthen, read_rows, without_summaries
from metaloc_tuning.stats.samples import collect, failures_text
from metaloc_tuning.stats.ties import dense_ranks

ALPHA = 0.05
#: With fewer values than this in every group, nothing tells chance from a difference.
LEAST_VALUES = 3
LOWER_IS_BETTER = ("gap_percent", "seconds", "seconds_to_best")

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
class Comparison:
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


def _good_end(rows: Sequence[Row], response: str) -> Better | None:
    """Known for the columns that experiments write."""
    if fold(response) in LOWER_IS_BETTER:
        return "lower"
    senses = {row.get("sense") for row in rows}
    if fold(response) != "objective" or senses not in ({"min"}, {"max"}):
        return None
    return "lower" if senses == {"min"} else "higher"


def compare(
    results: str | Path | Sequence[Row] | Any,
    factor: str | None = None,
    response: str | None = None,
    block: str | Sequence[str] | None = None,
    *,
    better: Better | None = None,
    decimal: Literal[".", ","] | None = None,
    wide: bool = False,
    where: Mapping[str, Any] | None = None,
) -> Comparison:
    """Test whether `response` depends on `factor`, in a table file, a data frame or rows, at the 5% level.

    `block` names the column or columns that pair the rows, such as the instance. `where` keeps the rows with these
    values. A `wide` table has a column for each method, and `factor` and `response` are then only words.
    """
    blocks, where = [block] if isinstance(block, str) else list(block or []), dict(where or {})
    if not wide and (factor is None or response is None):
        raise InputError("Name the columns with --factor and --response, or say --wide for a column for each method.")
    if better not in (None, "lower", "higher"):
        raise InputError(f"better: expected 'lower' or 'higher' (found {better!r}).")
    factor, response = factor or "method", response or "value"
    if len({factor, response, *blocks}) < 2 + len(blocks):
        raise InputError("The factor, the response and the block must be different columns.")
    rows = read_rows(results, blocks if wide else [factor, *blocks], None if wide else response, where, decimal)
    # A wide table without blocks has its labels in the first column.
    rows, notes = without_summaries(rows, blocks or (list(rows[0])[:1] if wide and rows else []))
    if wide:
        rows, chosen = lengthen(rows, [*blocks, *where], factor, response)
        notes += chosen
    better = better or _good_end(rows, response)
    try:
        samples, failures, sampling_notes = collect(rows, factor, response, blocks)
    except InputError as error:
        raise InputError(f"{results if isinstance(results, str | Path) else 'Cannot compare'}: {error}") from None
    notes += sampling_notes
    anova = Anova(samples, bool(blocks))
    if not anova.ss_within:
        notes.append(
            "Nothing varies but the groups, so the intervals have no width."
            if anova.ss_between
            else "All results are equal."
        )
    tukey = anova.tukey(ALPHA)
    places = dense_ranks(anova.means if better == "lower" else -anova.means, anova.noise)
    ordered = [anova.names[index] for index in np.argsort(places, kind="stable")]
    letters = letter_groups(ordered, [(pair.a, pair.b) for pair in tukey if pair.p < ALPHA])
    groups = [
        Group(
            name,
            len(values),
            float(values.mean()),
            float(values.std(ddof=1)) if len(values) > 1 else None,
            letters[name],
        )
        for name, values in ((name, samples[name]) for name in ordered)
    ]
    table = AnovaTable(anova.f, anova.p, anova.df_between, anova.df_within, anova.eta_squared)
    checks, ranks = check_assumptions(anova), rank_test(samples, bool(blocks), anova.noise)
    return Comparison(
        factor, response, blocks, better, table, groups, tukey, anova.scheffe(ALPHA), checks, ranks, notes, failures
    )
