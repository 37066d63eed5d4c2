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
from metaloc_tuning.stats.assumptions import check_assumptions
from metaloc_tuning.stats.letters import letter_groups
from metaloc_tuning.stats.own_pairs import own_pairs
from metaloc_tuning.stats.ranks import rank_test
from metaloc_tuning.stats.rows import Row, lengthen, read_rows, without_summaries
from metaloc_tuning.stats.samples import Samples, collect
from metaloc_tuning.stats.sections import comparison_sections
from metaloc_tuning.stats.statuses import Statuses
from metaloc_tuning.stats.ties import Floats, dense_ranks
from metaloc_tuning.stats.verdict import ALPHA, AnovaTable, Better, Group, TestResults

LOWER_IS_BETTER = ("gap_percent", "seconds", "cpu_seconds", "seconds_to_best", "primal_integral", "time_to_target")


class Comparison(TestResults, Displayed):
    """What `compare` found. `verdict` says it in words, and `groups` are in order of their means, the best first."""

    def _tables(self) -> dict[str, Any]:
        return {"groups": tables.group_rows(self), "pairs": tables.pair_rows(self), "own_pairs": tables.own_rows(self)}

    def page(self) -> Page:
        """The verdict and the tables, as a notebook shows them."""
        groups, *pairs = comparison_sections(self, "Test")
        groups.text = tables.method(self)
        return Page(f"{self.response} by {self.factor}", self.verdict, sections=[groups, *pairs])


def _good_end(rows: Sequence[Row], response: str) -> Better | None:
    """Whether lower or higher results are better. It is known for the columns that experiments write."""
    if fold(response) in LOWER_IS_BETTER:
        return "lower"
    senses = {row.get("sense") for row in rows}
    if fold(response) != "objective" or senses not in ({"min"}, {"max"}):
        return None
    return "lower" if senses == {"min"} else "higher"


def _as_list(words: str | Sequence[str] | None) -> list[str]:
    return [words] if isinstance(words, str) else list(words or [])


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
    finished: str | Sequence[str] = (),
    failed: str | Sequence[str] = (),
) -> Comparison:
    """Test whether `response` depends on `factor`, at the 5% level.

    Args:
        results: One row a run, as a table file, a pandas or Polars data frame, or a list of mappings.
        factor: The column that names the groups, such as the search.
        response: The column of results.
        block: The column or columns that pair the rows, such as the instance.
        better: `lower` or `higher`, whichever results are the good ones. It is known for an experiment's columns.
        decimal: The file's decimal mark, if the table leaves it open.
        wide: Whether the table has a column for each method. `factor` and `response` are then only words.
        where: Keep only the rows that have these values in these columns.
        finished: Statuses that mean a normal end, beside the known ones.
        failed: Statuses that mean a failed run, beside the known ones.
    """
    blocks, where = _as_list(block), dict(where or {})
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
    statuses = Statuses(_as_list(finished), _as_list(failed))
    try:
        samples = collect(rows, factor, response, blocks, statuses)
    except InputError as error:
        raise InputError(f"{results if isinstance(results, str | Path) else 'Cannot compare'}: {error}") from None
    samples.notes[:0] = notes
    return _run_tests(samples, factor, response, blocks, better or _good_end(rows, response))


def _in_whole_blocks(groups: dict[str, Floats]) -> dict[str, Floats]:
    is_whole = np.isfinite(list(groups.values())).all(axis=0)
    return {name: values[is_whole] for name, values in groups.items()}


def _run_tests(samples: Samples, factor: str, response: str, blocks: list[str], better: Better | None) -> Comparison:
    blocked, notes = bool(blocks), samples.notes
    balanced = _in_whole_blocks(samples.groups) if blocked else samples.groups
    anova = Anova(balanced, blocked)
    if not anova.ss_within:
        notes.append(
            "Nothing varies but the groups, so the intervals have no width."
            if anova.ss_between
            else "All results are equal."
        )
    tukey = anova.tukey(ALPHA)
    places = dense_ranks(anova.means if better == "lower" else -anova.means, anova.noise)
    ordered = {anova.names[index]: balanced[anova.names[index]] for index in np.argsort(places, kind="stable")}
    letters = letter_groups(list(ordered), [(pair.a, pair.b) for pair in tukey if pair.p < ALPHA])
    groups = [
        Group(name, len(own), float(own.mean()), float(own.std(ddof=1)) if len(own) > 1 else None, letters[name])
        for name, own in ordered.items()
    ]
    return Comparison(
        factor,
        response,
        blocks,
        better,
        AnovaTable(anova.f, anova.p, anova.df_between, anova.df_within, anova.eta_squared),
        groups,
        tukey,
        anova.scheffe(ALPHA),
        check_assumptions(anova, blocked),
        rank_test(balanced, blocked, anova.noise),
        notes,
        samples.failures,
        own_pairs(samples.groups, blocked, ALPHA),
        samples.failed_statuses,
        samples.doubtful_statuses,
    )
