"""The finalists against the default."""

import numpy as np
import pytest
from scipy import stats

from metaloc_tuning.study.confirmation import compare_finalists, judge
from tuning_support import weak_baselines


def test_the_verdict_quotes_the_p_value_of_its_own_pair():
    """A far worse finalist makes the overall test significant, which says nothing about the winner."""
    gaps = {"default": [2, 3, 1, 2], "near": [3, 1, 2, 1.5], "far": [20, 22, 19, 21]}
    rows = [{"search": name, "instance": at, "gap_percent": gap} for name in gaps for at, gap in enumerate(gaps[name])]
    winner, significant, verdict = judge(rows, {name: {} for name in gaps})
    assert (winner, significant) == ("near", False)
    assert float(verdict.split("p = ")[1].split()[0]) > 0.5


def test_a_wild_finalist_does_not_hide_the_winners_gain():
    groups = weak_baselines(8)
    gaps = {"default": groups["rival"], "near": groups["new"], "wild": groups["greedy"], "wilder": groups["grasp"]}
    rows = [{"search": name, "instance": at, "gap_percent": gap} for name in gaps for at, gap in enumerate(gaps[name])]
    assert judge(rows, {name: {} for name in gaps})[:2] == ("near", True)


def test_the_defaults_pairs_are_corrected_for_their_own_number():
    default = np.array([10.0, 20.0, 15.0, 19.0])
    gaps = {"default": default, "a": default / 2, "b": default / 4, "c": default / 8}
    rows = [{"search": name, "instance": at, "gap_percent": gap} for name in gaps for at, gap in enumerate(gaps[name])]
    assert compare_finalists(rows).pair_p("default", "c") == pytest.approx(
        3 * stats.ttest_rel(default, gaps["c"]).pvalue
    )


@pytest.mark.parametrize(("shift", "expected"), [(0.1, "raced"), (1.5, "default")])
def test_the_races_winner_survives_bad_luck_but_not_a_clear_lead_of_the_default(shift, expected):
    gaps = {"default": [5, 5, 5, 5], "raced": np.array([7, 3, 6, 4]) + shift}
    rows = [{"search": name, "instance": at, "gap_percent": gap} for name in gaps for at, gap in enumerate(gaps[name])]
    assert judge(rows, {name: {} for name in gaps}, favourite="raced")[:2] == (expected, False)
    assert judge(rows, {name: {} for name in gaps})[0] == "default"
