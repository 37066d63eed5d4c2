"""From rows to the groups that are compared."""

import re

import numpy as np
import pytest

from metaloc import InputError
from metaloc.experiments import grouped
from metaloc_tuning import compare
from tuning_support import as_rows, table, verdict, weak_baselines

pytestmark = pytest.mark.usefixtures("quick_pairs")


def test_seeds_on_one_instance_are_not_extra_evidence():
    rows = as_rows(np.random.default_rng(1).normal(size=(2, 5)))
    assert compare(rows * 10, "g", "y", "b").anova == compare(rows, "g", "y", "b").anova


def test_missing_runs_are_left_out_with_a_note():
    rows = as_rows([[1, 2, 4, 9], [2, 4, 5, np.nan]])
    result = compare(rows, "g", "y", "b")
    assert result.anova == compare(as_rows([[1, 2, 4], [2, 4, 5]]), "g", "y", "b").anova
    assert "1 of 4 blocks" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("groups", "block", "expected"),
    [([[1, 2]], None, "only one group"), ([[1], [2]], None, "one value"), ([[1], [2]], "b", "two or more")],
)
def test_too_little_data_gets_a_clear_message(groups, block, expected):
    with pytest.raises(InputError, match=expected):
        compare(as_rows(groups), "g", "y", block)


def test_numbers_sort_as_numbers_and_words_as_they_come():
    rows = [{"size": size, "n": n} for size in ("small", "large") for n in (10, 2, None, 1e-5)]
    assert list(grouped(rows, ["size", "n"])) == [(size, n) for size in ("small", "large") for n in (1e-5, 2, 10, None)]
    tied = [{"rho": rho, "value": value} for rho in (10, 1e-5, -1, 2, -3) for value in (1, 2)]
    assert [group.name for group in compare(tied, "rho", "value").groups] == ["-3", "-1", "1e-05", "2", "10"]


@pytest.mark.parametrize("failure", [{"y": None}, {"y": float("inf")}, {"status": "error"}, {"feasible": False}])
def test_failed_runs_stand_in_the_verdicts_own_sentence(failure):
    rows = table(A=np.arange(10) / 7, B=np.arange(10) % 3 + 5)
    crashed = [row | failure for row in rows if row["g"] == "A"]
    text = verdict([*rows, *crashed])
    assert re.match(r"A failed or was infeasible in 10 of 20 runs[^.]*A is significantly ahead", text)
    assert "best" not in text
    with pytest.raises(InputError, match="A failed or was infeasible in 10 of 10 runs"):
        verdict(crashed + rows[10:])


def test_a_group_with_one_finished_block_does_not_stop_the_others():
    groups = weak_baselines()
    groups["greedy"][1:] = np.nan
    result = compare(table(**groups), "g", "y", "b", better="lower")
    assert result.is_ahead("new", "rival") and result.failures == {"greedy": (19, 20)}
    assert "Left out, with a result in only one block: greedy." in result.notes
