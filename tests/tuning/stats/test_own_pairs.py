"""No third group hides the difference between two."""

import re

import numpy as np
import pytest
from scipy import stats

from metaloc_tuning import compare
from support import write
from tuning_support import RESULTS, table, weak_baselines

pytestmark = pytest.mark.usefixtures("quick_pairs")


def own(result, *names):
    return next(pair for pair in result.own_pairs if {pair.a, pair.b} == set(names))


def test_weak_baselines_do_not_hide_a_win_on_every_instance(cli, tmp_path):
    lines = [f"{row['g']},{row['b']},{row['y']}" for row in table(**weak_baselines())]
    path = write(tmp_path / "t.csv", "\n".join(["search,instance,gap_percent", *lines]))
    command = ["compare", path, "--factor", "search", "--response", "gap_percent", "--block", "instance"]
    answer, text = cli.json(*command), cli(*command).stdout
    assert answer["verdict"].startswith("new is best in gap_percent, significantly ahead of rival")
    assert answer["tukey"][-1]["p"] > 0.5 and not answer["is_pooled"]
    assert re.search(r"\nrival .* a +b\n", text) and "Holm p" in text and "Tukey p" in text


@pytest.mark.parametrize("block", ["b", None])
@pytest.mark.parametrize("count", [4, 6, 20])
@pytest.mark.parametrize("scale", [1, 1e12])
def test_a_pairs_test_is_scipys_whatever_else_is_in_the_table(block, count, scale):
    groups = weak_baselines(count)
    result = compare(table(**groups | {"greedy": scale * groups["greedy"]}), "g", "y", block, better="lower")
    pair, both = own(result, "new", "rival"), (groups["rival"], groups["new"])
    expected = stats.ttest_rel(*both) if block else stats.ttest_ind(*both, equal_var=False)
    assert pair.uncorrected_p == pytest.approx(expected.pvalue, rel=1e-6, abs=0)
    assert [pair.low, pair.high] == pytest.approx(list(expected.confidence_interval(1 - 0.05 / 6)))
    assert result.is_ahead("new", "rival")


def test_the_correction_agrees_with_pingouin():
    # From `pairwise_tests` of pingouin 0.7, with padjust="holm".
    expected = [0.0027308345, 0.027705296, 0.0061632524, 0.083003732, 0.021820017, 0.41813702]
    assert [pair.p for pair in compare(table(**RESULTS), "g", "y", "b").own_pairs] == pytest.approx(expected)


def test_an_outlier_gives_only_its_own_pairs_a_rank_test():
    groups = weak_baselines(12)
    groups["greedy"][0] = 1e4
    result = compare(table(**groups), "g", "y", "b")
    assert (own(result, "new", "rival").test, own(result, "new", "greedy").test) == ("paired t", "signed-rank")
    expected = stats.wilcoxon(groups["new"], groups["greedy"]).pvalue
    assert own(result, "new", "greedy").uncorrected_p == pytest.approx(expected)


def test_a_baseline_that_fails_often_takes_no_instances_from_the_others():
    groups = weak_baselines()
    groups["greedy"][2:] = np.nan
    result = compare(table(**groups), "g", "y", "b", better="lower")
    assert (own(result, "new", "rival").n, own(result, "new", "greedy").n) == (20, 2)
    assert result.is_ahead("new", "rival") and "18 of 20 blocks" in " ".join(result.notes)
