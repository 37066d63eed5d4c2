"""Gaps and comparisons as sections of a page."""

from collections.abc import Sequence, Sized
from typing import Any

from metaloc.experiments import grouped
from metaloc.report import COLOURS, Section, chart
from metaloc_tuning.stats import tables
from metaloc_tuning.stats.anova import Pair
from metaloc_tuning.stats.own_pairs import OwnPair
from metaloc_tuning.stats.verdict import TestResults

Rows = list[dict[str, Any]]

#: With more pairs than this, a chart shows only those of the leading group.
MOST_PAIRS_DRAWN = 15


def shortened(label: str, most: int = 40) -> str:
    """Cut in the middle, since the labels of a grid differ at their ends."""
    return label if len(label) <= most else f"{label[: most // 2]}…{label[1 - most // 2 :]}"


def legend_height(names: Sized) -> float:
    return max(3.2, 0.3 + 0.2 * len(names))


def _label_rows(axes: Any, labels: list[str]) -> None:
    axes.set_yticks(range(len(labels)), [shortened(label, 60) for label in labels])
    axes.set_ylim(len(labels) - 0.5, -0.5)
    axes.grid(axis="y", visible=False)


def gap_boxes(rows: Rows, keys: Sequence[str], column: str = "gap_percent", label: str = "gap (%)") -> list[str]:
    """A box plot of the gap, or of another column, for each group, coloured by the last key."""
    groups = grouped([row for row in rows if row.get(column) is not None], keys)
    shades = list(dict.fromkeys(key[-1] for key in groups))

    def draw(axes: Any) -> None:
        parts = axes.boxplot(
            [[row[column] for row in group] for group in groups.values()],
            positions=range(len(groups)),
            orientation="horizontal",
            widths=0.6,
            patch_artist=True,
            medianprops={"color": "black"},
            flierprops={"markersize": 3},
        )
        for box, key in zip(parts["boxes"], groups, strict=True):
            box.set(facecolor=COLOURS[shades.index(key[-1]) % len(COLOURS)], alpha=0.7)
        _label_rows(axes, [" · ".join(map(str, key)) for key in groups])
        axes.set_xlabel(label)

    return [chart(draw, 0.9 + 0.26 * len(groups))] if 0 < len(groups) <= 100 else []


def _intervals(comparison: TestResults, every: Sequence[Pair | OwnPair]) -> tuple[str, str]:
    """A chart of the pairs' differences, and how to read it."""
    best = comparison.groups[0].name
    pairs = [pair for pair in every if len(every) <= MOST_PAIRS_DRAWN or best in (pair.a, pair.b)]

    def draw(axes: Any) -> None:
        for row, pair in enumerate(pairs):
            colour = COLOURS[5] if comparison.differ(pair.a, pair.b) else COLOURS[6]
            half = None if pair.high is None else pair.high - pair.diff
            axes.errorbar(pair.diff, row, xerr=half, fmt="o", color=colour, capsize=3)
        axes.axvline(0, color="black", linewidth=0.8)
        _label_rows(axes, [f"{pair.a} − {pair.b}" for pair in pairs])
        axes.set_xlabel(f"difference in {comparison.response}")

    reading = "A pair that differs significantly is drawn in orange."
    reading += "" if len(pairs) == len(every) else " The chart shows the pairs with the leading group."
    reading += " This sample is too small for any of them to count." if comparison.too_small else ""
    return chart(draw, 0.9 + 0.26 * len(pairs)), reading


def comparison_sections(comparison: TestResults, title: str) -> list[Section]:
    """The groups, the tests of pairs that decide, and Tukey's table. `title` begins each section's title."""
    groups = Section(title, f"{comparison.verdict} {tables.method(comparison)}", table=tables.group_rows(comparison))
    tukey = Section(f"{title}: pairs", table=tables.pair_rows(comparison))
    if comparison.is_pooled:
        picture, reading = _intervals(comparison, comparison.tukey)
        tukey.text, tukey.charts = f"Tukey's simultaneous 95% intervals. {reading}", [picture]
        return [groups, tukey]
    tukey.text = tables.why_not_pooled(comparison)
    picture, reading = _intervals(comparison, comparison.own_pairs)
    text = (
        "The verdict rests on these tests, each of which sees only its own pair. The p-values have Holm's correction "
        f"for the number of pairs, and the 95% intervals Bonferroni's. A rank test has no interval. {reading}"
    )
    return [groups, Section(f"{title}: each pair by itself", text, [picture], tables.own_rows(comparison)), tukey]
