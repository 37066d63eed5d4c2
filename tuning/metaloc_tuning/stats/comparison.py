"""Is a difference real? From a table of results to a comparison."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np

from metaloc import InputError
from metaloc.files import fold
from metaloc.report import Displayed, Page
from metaloc_tuning.stats import tables
from metaloc_tuning.stats.anova import Anova
from metaloc_tuning.stats.letters import letter_groups
from metaloc_tuning.stats.ranks import check_assumptions, rank_test
from metaloc_tuning.stats.rows import Row, lengthen, read_rows, without_summaries
from metaloc_tuning.stats.samples import collect
from metaloc_tuning.stats.sections import comparison_sections
from metaloc_tuning.stats.ties import dense_ranks
from metaloc_tuning.stats.verdict import ALPHA, AnovaTable, Better, Group, TestResults

LOWER_IS_BETTER = ("gap_percent", "seconds", "cpu_seconds", "seconds_to_best", "primal_integral")


class Comparison(TestResults, Displayed):
    """`groups` are in order of their means, the best first."""

    def _tables(self) -> dict[str, Any]:
        return {"groups": tables.group_rows(self), "pairs": tables.pair_rows(self)}

    def page(self) -> Page:
        groups, pairs = comparison_sections(self, "Test")
        groups.text = tables.method(self)
        return Page(f"{self.response} by {self.factor}", self.verdict, sections=[groups, pairs])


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
