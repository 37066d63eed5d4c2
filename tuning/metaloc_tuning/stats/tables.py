"""A comparison as text and tables, for the terminal and for pages."""

import itertools
from typing import Any

from metaloc_tuning.stats.letters import letter_groups
from metaloc_tuning.stats.verdict import TestResults


def _p(p: float | None) -> str:
    return "not tested" if p is None else f"p = {p:.2g}"


def _spread(comparison: TestResults) -> str:
    checks = comparison.assumptions
    if not comparison.blocks:
        return f" Equal spread: {_p(checks.equal_spread_p)} (Brown-Forsythe), {_p(checks.bartlett_p)} (Bartlett)."
    if len(comparison.groups) == 2:
        return ""
    is_short = comparison.groups[0].n < len(comparison.groups)
    found = "too few blocks to test" if is_short else _p(checks.equal_spread_p)
    return f" Equal spread of all pairs' differences (Mauchly's sphericity): {found}."


def why_not_pooled(comparison: TestResults) -> str:
    """What a reader must know about Tukey's table where it does not decide."""
    if not comparison.assumptions.hold:
        why = "the checks do not support that"
    elif comparison.blocks and any(pair.n > comparison.groups[0].n for pair in comparison.own_pairs):
        why = "they see only the blocks that every group has"
    else:
        why = "no pair's own test bears out the ANOVA"
    return f"Tukey's and Scheffé's tests assume one normal error for all pairs. They do not decide here, since {why}."


def method(comparison: TestResults) -> str:
    """The ANOVA, the checks of its assumptions, and the notes."""
    anova, ranks = comparison.anova, comparison.rank_test
    design = f"ANOVA blocked by {', '.join(comparison.blocks)}" if comparison.blocks else "One-way ANOVA"
    sentences = [
        f"{design}: F({anova.df_between}, {anova.df_within}) = {anova.f:.5g}, p = {anova.p:.4g}, "
        f"effect size (eta squared) {anova.eta_squared:.3f}.",
        f"Normal residuals: {_p(comparison.assumptions.normality_p)}.{_spread(comparison)} "
        f"{ranks.name}: p = {ranks.p:.3g}.",
    ]
    return "\n".join(sentences + comparison.notes)


def group_rows(comparison: TestResults) -> list[dict[str, Any]]:
    """Where the pairs' own tests decide, their letters stand beside Tukey's."""
    ranks, names = comparison.rank_test.mean_ranks, [group.name for group in comparison.groups]
    own = {}
    if not comparison.is_pooled:
        own = letter_groups(names, [pair for pair in itertools.combinations(names, 2) if comparison.differ(*pair)])
    return [
        {"group": each.name, "n": each.n, "mean": each.mean, "sd": each.sd, "mean rank": ranks[each.name]}
        | {"Tukey letters": each.letters}
        | ({"verdict's letters": own[each.name]} if own else {})
        for each in comparison.groups
    ]


def own_rows(comparison: TestResults) -> list[dict[str, Any]]:
    """Each pair's own test."""
    return [
        {"a": pair.a, "b": pair.b, "n": pair.n, "a - b": pair.diff, "95% low": pair.low, "95% high": pair.high}
        | {"test": pair.test, "Holm p": pair.p}
        for pair in comparison.own_pairs
    ]


def pair_rows(comparison: TestResults) -> list[dict[str, Any]]:
    """Tukey's, Scheffé's and the rank tests."""
    return [
        {"a": tukey.a, "b": tukey.b, "a - b": tukey.diff, "95% low": tukey.low, "95% high": tukey.high}
        | {"Tukey p": tukey.p, "Scheffé p": scheffe.p, "rank p": ranked.p}
        for tukey, scheffe, ranked in zip(comparison.tukey, comparison.scheffe, comparison.rank_test.pairs, strict=True)
    ]
