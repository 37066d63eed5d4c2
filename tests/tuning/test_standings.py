"""The anytime measures, and the figures that set searches against each other."""

import csv
import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import metaloc
import toy
from metaloc.experiments import grouped, primal_integral, run_experiment, time_to_target
from metaloc.report import chart
from metaloc_tuning import compare, tune
from metaloc_tuning.stats.standings import critical_difference, performance_ratios, shares_within
from support import write

COSTS = [[3, 5, 4, 9], [1, 2, 2, 3], [7, 6, 9, 8], [2, 4, 3, 5], [1, 3, 5, 5]]
COSTS += [[4, 6, 5, 7], [2, 1, 4, 3], [5, 8, 6, 9], [1, 2, 3, 4], [3, 3, 6, 5]]
#: From posthoc_nemenyi_friedman of scikit-posthocs 0.19.
NEMENYI = {"ab": 0.353059, "ac": 0.022164, "ad": 0.000189, "bc": 0.618912, "bd": 0.058145, "cd": 0.563512}


def test_the_critical_difference_agrees_with_scipy_and_scikit_posthocs():
    test = critical_difference(list("abcd"), np.array(COSTS, float))
    assert test.friedman_p == pytest.approx(stats.friedmanchisquare(*np.transpose(COSTS)).pvalue)
    assert list(test.mean_ranks.values()) == pytest.approx(stats.rankdata(COSTS, axis=1).mean(axis=0))
    assert test.cliques == [["a", "b"], ["b", "c", "d"]]
    error = test.distance / stats.studentized_range.isf(0.05, 4, math.inf)
    for (a, b), p in NEMENYI.items():
        distance = test.mean_ranks[b] - test.mean_ranks[a]
        assert stats.studentized_range.sf(distance / error, 4, math.inf) == pytest.approx(p, abs=1e-6)


@pytest.mark.parametrize(("instances", "cliques"), [(5, [["a", "b"]]), (6, [])])
def test_two_searches_differ_only_where_the_sign_test_says_so(instances, cliques):
    assert critical_difference(["a", "b"], np.tile([1.0, math.inf], (instances, 1))).cliques == cliques


def test_rounding_is_a_tie_between_searches():
    test = critical_difference(list("abc"), np.tile([0.1 + 0.2, 0.3, 0.3], (20, 1)))
    assert test.mean_ranks == dict.fromkeys("abc", 2.0) and test.cliques == [list("abc")]


@given(st.lists(st.lists(st.sampled_from([1.0, 2.0, 3.0, 8.0, math.inf]), min_size=3, max_size=3), min_size=1))
def test_a_profile_is_scipys_distribution_of_the_ratios(times):
    ratios = performance_ratios(np.array(times))[:, 0]
    assert ratios.tolist() == [row[0] / min(row) if row[0] < math.inf else math.inf for row in times]
    steps, shares = shares_within(ratios)
    assert shares == pytest.approx(stats.ecdf(np.minimum(ratios, 1e9)).cdf.evaluate(steps))


@given(st.lists(st.tuples(st.integers(0, 12), st.integers(-50, 200)), max_size=5), st.sampled_from(["min", "max"]))
def test_the_primal_integral_is_the_area_under_bertholds_gap(points, sense):
    values = sorted((value for _, value in points), reverse=sense == "min")
    course, best = (
        list(zip(sorted(seconds for seconds, _ in points), values, strict=True)),
        -60 if sense == "min" else 200,
    )

    def gap(at):
        value = next((value for seconds, value in reversed(course) if seconds <= at), None)
        return 1.0 if value is None or value * best < 0 else abs(best - value) / max(abs(best), abs(value))

    area = integrate.quad(gap, 0, 10, points=range(11))[0]
    assert primal_integral(course, best, sense, 10) == pytest.approx(area)


def test_the_time_to_a_target_is_that_of_the_first_value_within_it():
    course = [(1.0, 90.0), (2.0, 99.0), (5.0, 99.9)]
    assert [time_to_target(course, 100, "max", each) for each in (10, 1, 0.5, 0)] == [1, 2, 5, math.inf]


def test_numbers_sort_as_numbers_and_words_as_they_come():
    rows = [{"size": size, "n": n} for size in ("small", "large") for n in (10, 2, None, 1e-5)]
    assert list(grouped(rows, ["size", "n"])) == [(size, n) for size in ("small", "large") for n in (1e-5, 2, 10, None)]
    tied = [{"rho": rho, "value": value} for rho in (10, 1e-5, -1, 2, -3) for value in (1, 2)]
    assert [group.name for group in compare(tied, "rho", "value").groups] == ["-3", "-1", "1e-05", "2", "10"]


@pytest.mark.parametrize("scale", ["log", "symlog"])
@pytest.mark.parametrize("span", [(0.9, 1.1), (0.3, 3), (1e-4, 1e3), (12, 14), (1e-3, 2e-3)])
def test_every_log_axis_has_three_distinct_labels(scale, span):
    axes = chart(lambda axes: (axes.plot(span, span), axes.set(yscale=scale))).figure.axes[0]
    low, high = axes.get_ylim()
    assert len({each.get_text() for each in axes.get_yticklabels() if low <= each.get_position()[1] <= high}) >= 3


class Benchmark(toy.Walk):
    def known_values(self):
        return metaloc.KnownValues(102, 99)


def test_a_report_has_the_papers_table_and_says_when_a_known_value_is_beaten(cli, tmp_path, real_pdfs):
    instances = {f"g{goal}": Benchmark(goal, 100) for goal in (300, 400, 500)}
    searches = {"instance": {"moves": "steps"}, "blind": "default"}
    experiment = run_experiment({"plugins": [toy], "instances": instances, "searches": searches}, tmp_path)
    assert {(row["reference"], row["reference_kind"], row["known_bound"]) for row in experiment.rows} == {
        (102, "best known", 99)
    }
    assert [(each["search"], each["objective"]) for each in experiment.new_records] == [("instance", 100)] * 3
    rows = list(csv.DictReader((tmp_path / "results.csv").read_text().splitlines()))
    assert all(0 < float(row["primal_integral"]) <= max(float(each["seconds"]) for each in rows) for row in rows)
    cli("report", tmp_path)
    assert "Runs beat the known value on 3 of the instances" in (tmp_path / "report.html").read_text()
    table = tmp_path / "tables" / "mean-objective-by-instance"
    assert re.search(r"\| g300 \| 102 \| 99 \| \*\*100\*\* \| \d+ \|", table.with_suffix(".md").read_text())
    assert table.with_suffix(".tex").read_text().count(r"\textbf{100}") == 3
    for name in (
        "critical-difference",
        "performance-profile-quality",
        "performance-profile-time",
        "time-to-target-within-1",
    ):
        assert (tmp_path / "figures" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert "<svg" in (tmp_path / "figures" / f"{name}.svg").read_text()


@metaloc.perturbation(problems="walk")
def dawdle(position, context, seconds: float = 1000.0):
    """Goes straight to the goal, and puts the clock forward."""
    context.started -= seconds
    return [context.problem.goal]


def test_a_study_of_the_primal_integral_prefers_the_quicker_way_to_the_same_value(tmp_path):
    for goal in range(10, 130, 10):
        write(tmp_path / f"g{goal}.walk", f"{goal} 100")
    search = {"perturbations": "dawdle", "stop": {"target": 100, "iterations": 5}}
    config = {"plugins": [toy, dawdle], "instances": str(tmp_path / "*.walk"), "search": search, "sampler": "grid"}
    config |= {"space": {"perturbations.dawdle.seconds": [0.0]}, "confirmation_seeds": 1}
    result = tune(config | {"measure": "primal_integral"}, tmp_path / "out")
    assert result.trials[1]["score"] < 0 and "mean primal integral" in result.verdict
    assert result.best == {"perturbations.dawdle.seconds": 0.0}
    with pytest.raises(metaloc.InputError, match="measure changed"):
        tune(config, tmp_path / "out")
