"""A comparison as text and tables, for the terminal and for pages."""

from typing import Any

from metaloc_tuning.stats.verdict import TestResults


def method(comparison: TestResults) -> str:
    anova, checks, ranks = comparison.anova, comparison.assumptions, comparison.rank_test
    design = f"ANOVA blocked by {', '.join(comparison.blocks)}" if comparison.blocks else "One-way ANOVA"
    normality, spread = (
        "not tested" if p is None else f"p = {p:.2g}" for p in (checks.normality_p, checks.equal_spread_p)
    )
    sentences = [
        f"{design}: F({anova.df_between}, {anova.df_within}) = {anova.f:.5g}, p = {anova.p:.4g}, "
        f"effect size (eta squared) {anova.eta_squared:.3f}.",
        f"Normal residuals: {normality}. Equal spread: {spread}. {ranks.name}: p = {ranks.p:.3g}.",
    ]
    return "\n".join(sentences + comparison.notes)


def group_rows(comparison: TestResults) -> list[dict[str, Any]]:
    ranks = comparison.rank_test.mean_ranks
    return [
        {
            "group": each.name,
            "n": each.n,
            "mean": each.mean,
            "sd": each.sd,
            "mean rank": ranks[each.name],
            "Tukey letters": each.letters,
        }
        for each in comparison.groups
    ]


def pair_rows(comparison: TestResults) -> list[dict[str, Any]]:
    return [
        {"a": tukey.a, "b": tukey.b, "a - b": tukey.diff, "95% low": tukey.low, "95% high": tukey.high}
        | {"Tukey p": tukey.p, "Scheffé p": scheffe.p, "rank p": ranked.p}
        for tukey, scheffe, ranked in zip(comparison.tukey, comparison.scheffe, comparison.rank_test.pairs, strict=True)
    ]
