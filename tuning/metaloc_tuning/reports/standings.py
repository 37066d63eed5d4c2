"""The sections that set searches against each other over the instances, as papers do."""

import math
import statistics
from collections.abc import Callable
from operator import methodcaller
from typing import Any

import numpy as np

from metaloc import sign_of, some_of
from metaloc.report import COLOURS, Section, chart
from metaloc_tuning.reports.courses import Run, step_curves, target_text
from metaloc_tuning.stats.sections import shortened
from metaloc_tuning.stats.standings import CriticalDifference, critical_difference, performance_ratios, places
from metaloc_tuning.stats.ties import Floats
from metaloc_tuning.stats.verdict import ALPHA

LEAST_INSTANCES = 2


def _cost(run: Run) -> float:
    return sign_of(run.row["sense"]) * run.row["objective"] if run.course else math.inf


class Standings:
    """Only the instances that every search has run count."""

    def __init__(self, searches: dict[str, list[Run]]) -> None:
        self.names = list(searches)
        cells: dict[str, dict[str, list[Run]]] = {}
        for name, runs in searches.items():
            for run in runs:
                cells.setdefault(run.row["instance"], {}).setdefault(name, []).append(run)
        self.cells = {instance: own for instance, own in cells.items() if len(own) == len(searches)}
        self.mean_costs = self._table(_cost, statistics.fmean)

    def _table(self, measure: Callable[[Run], float], over_seeds: Callable[[list[float]], float]) -> Floats:
        table = [[over_seeds(list(map(measure, own[name]))) for name in self.names] for own in self.cells.values()]
        return np.reshape(table, (len(self.cells), len(self.names)))

    @property
    def _has_rivals(self) -> bool:
        return len(self.names) > 1 and len(self.cells) >= LEAST_INSTANCES

    def results(self) -> list[Section]:
        """One row an instance and one column a search."""
        text = "The winners are in bold. An empty cell means that {} failed or found nothing feasible."
        sections = [self._results("Mean objective", text.format("a run"), self.mean_costs)]
        if any(len(runs) > 1 for own in self.cells.values() for runs in own.values()):
            sections.append(self._results("Best objective", text.format("every run"), self._table(_cost, min)))
        return sections if self.cells else []

    def _results(self, title: str, text: str, costs: Floats) -> Section:
        section = Section(f"{title} by instance", text)
        taken = ("instance", "best known", "bound")
        headings = [f"{name} (search)" if name in taken else name for name in self.names]
        for line, ((instance, own), row, place) in enumerate(
            zip(self.cells.items(), costs, places(costs), strict=True)
        ):
            runs = [run for each in own.values() for run in each]
            first, sign = runs[0].row, sign_of(runs[0].row["sense"])
            known = (
                first["reference"] if first["reference_kind"] in ("table", "optimum", "best known") else runs[0].best
            )
            bounds = [
                each for run in runs for each in (run.row["bound"], run.row.get("known_bound")) if each is not None
            ]
            cells = {"instance": instance, "best known": known}
            cells["bound"] = max(bounds, key=lambda bound: sign * bound, default=None)
            values = [float(sign * cost) if np.isfinite(cost) else None for cost in row]
            section.table.append(cells | dict(zip(headings, values, strict=True)))
            if len(headings) > 1:
                section.bold |= {(line, headings[index]) for index in np.flatnonzero(place == 0)}
        if all(cells["bound"] is None for cells in section.table):
            section.table = [{key: cells[key] for key in cells if key != "bound"} for cells in section.table]
        return section

    def quality_profile(self) -> list[Section]:
        if not self._has_rivals or not np.isfinite(self.mean_costs).any():
            return []
        least = self.mean_costs.min(axis=1, keepdims=True)
        least[np.isinf(least)] = 0.0
        behind = 100 * (self.mean_costs - least) / np.where(least == 0, 1.0, np.abs(least))
        behind[places(self.mean_costs) == 0] = 0.0
        labels = {"xlabel": "behind the best search on the instance, at most (%)", "ylabel": "instances (%)"}
        end = max(0.01, 2 * behind[np.isfinite(behind)].max())
        picture = step_curves(dict(zip(self.names, behind.T, strict=True)), 0.0, end, labels, "symlog")
        text = "By the mean objective over the seeds. Higher is better, and the left end is the share of wins."
        return [Section("Performance profile: quality", text, [picture], self._wins(behind == 0, behind))]

    def time_profile(self, targets: list[float]) -> list[Section]:
        """For the hardest target that some search reaches on half the instances."""
        for percent in sorted(targets) if self._has_rivals else []:
            ratios = performance_ratios(self._table(methodcaller("seconds_to", percent), statistics.median))
            if np.isfinite(ratios).any(axis=1).mean() >= 0.5:
                labels = {"xlabel": "time over that of the fastest search, at most", "ylabel": "instances (%)"}
                end = 2 * ratios[np.isfinite(ratios)].max()
                picture = step_curves(dict(zip(self.names, ratios.T, strict=True)), 1.0, end, labels)
                text = (
                    f"By the median time to reach {target_text(percent)}. The right end is the share that gets there."
                )
                return [Section("Performance profile: time", text, [picture], self._wins(ratios == 1, ratios))]
        return []

    def _wins(self, wins: Any, values: Floats) -> list[dict[str, Any]]:
        shares = zip(self.names, wins.mean(axis=0).tolist(), np.isfinite(values).mean(axis=0).tolist(), strict=True)
        return [{"search": name, "wins or ties %": 100 * won, "solves %": 100 * solved} for name, won, solved in shares]

    def critical_difference(self) -> list[Section]:
        if not self._has_rivals:
            return []
        test = critical_difference(self.names, self.mean_costs)
        finding = f"p = {test.friedman_p:.2g}" + ("" if test.friedman_p < ALPHA else ", so it tells no two apart")
        text = (
            f"Mean ranks over {len(self.cells)} instances, 1 being the best (Friedman's test: {finding}). A bar joins "
            f"searches that Nemenyi's test at 5% cannot tell apart; its critical difference is {test.distance:.3g}. "
            "It sees only ranks, so the test below may find more."
        )
        if test.hidden:
            wins = some_of([f"{winner} beats {loser}" for winner, loser in test.hidden])
            text += f" A bar hides a difference here: by sign tests of each pair, with Holm's correction, {wins}."
        table = [{"search": name, "mean rank": rank} for name, rank in test.mean_ranks.items()]
        return [Section("Critical difference", text, [_diagram(test)], table)]


def _diagram(test: CriticalDifference) -> str:
    """The ranks run along the top. The better half is named on the left, and the rest on the right."""
    count, ranks = len(test.mean_ranks), test.mean_ranks
    half, below_bars, margin = (count + 1) // 2, 1.2 + 0.5 * len(test.cliques), 0.03 * (count - 1)

    def draw(axes: Any) -> None:
        for index, (name, rank) in enumerate(ranks.items()):
            is_left = index < half
            depth, edge = below_bars + min(index, count - 1 - index), 1 - margin if is_left else count + margin
            axes.plot([rank, rank, edge], [0, depth, depth], "-", color=COLOURS[6], lw=1, clip_on=False)
            axes.text(edge, depth, f" {shortened(name)} ({rank:.2f}) ", ha="right" if is_left else "left", va="center")
        for index, clique in enumerate(test.cliques):
            ends = [ranks[clique[0]] - margin / 4, ranks[clique[-1]] + margin / 4]
            axes.plot(ends, [0.7 + 0.5 * index] * 2, "-", color=COLOURS[0], lw=4, clip_on=False)
        axes.set(xlim=(1, count), ylim=(below_bars + half - 0.5, 0), yticks=[])
        axes.set_xticks(np.linspace(1, 2, 5) if count == 2 else range(1, count + 1))
        axes.xaxis.tick_top()
        axes.xaxis.set_label_position("top")
        axes.set_xlabel(f"mean rank (critical difference {test.distance:.3g})")
        axes.spines[["left", "bottom"]].set_visible(False)
        axes.spines["top"].set_visible(True)
        axes.grid(visible=False)

    return chart(draw, 0.7 + 0.24 * (below_bars + half))
