"""A run that did not finish is never passed over in silence."""

import numpy as np
import pytest

from metaloc_tuning import compare
from support import write
from tuning_support import table, verdict

pytestmark = pytest.mark.usefixtures("quick_pairs")


def runs(status, column="status", usual="SUCCESS", count=3):
    """`new` looks far better than `old`, but its first runs have this status."""
    rows = table(old=100 + np.arange(12) % 5, new=np.arange(12) % 3)
    return [row | {column: status if row["g"] == "new" and row["b"] < count else usual} for row in rows]


def test_a_solver_that_times_out_on_seven_of_eight_is_not_best(cli, tmp_path):
    lines = [f"i{at},old,{100 + 10 * at},SUCCESS\ni{at},new,0,TIMEOUT" for at in range(7)]
    path = write(tmp_path / "t.csv", "\n".join(["instance,solver,cost,status", *lines, "i7,old,172,OK\ni7,new,174,OK"]))
    command = ["compare", path, "--factor", "solver", "--response", "cost", "--block", "instance", "--better", "lower"]
    assert "new failed or was infeasible in 7 of 8 runs (7 with status TIMEOUT)" in cli.refusal(*command)
    assert cli.json(*command, "--finished", "timeout")["verdict"].startswith("new is best")


@pytest.mark.parametrize("column", ["status", "State", "solver status", "outcome", "termination_condition"])
@pytest.mark.parametrize(
    "status",
    ["timeout", "Timed out", "PRUNED", "killed", "TrialState.FAIL", "OUT_OF_MEMORY", "interrupted", "NODE_FAIL"],
)
def test_a_failure_is_left_out_and_named(column, status):
    text = verdict(runs(status, column))
    assert text.startswith(f"new failed or was infeasible in 3 of 12 runs (3 with {column} {status})")
    assert "best" not in text


@pytest.mark.parametrize(
    "status",
    [
        "time",
        "cpu_time",
        "iterations",
        "evaluations",
        "stagnation",
        "target",
        "optimal",
        "unproven",
        "COMPLETE",
        "\uff2f\uff2b",
    ],
)
def test_a_normal_end_needs_no_word(status):
    assert verdict(runs(status)).startswith("new is best")


@pytest.mark.parametrize(
    ("column", "usual", "status"),
    [
        ("status", "ok", "TIME_LIMIT"),
        ("status", "ok", "abgebrochen"),
        ("status", "ok", ""),
        ("status", "ok", "no error"),
        ("exit code", 0, 137),
        ("remark", "", "killed"),
        ("timed_out", False, True),
        ("success", True, False),
    ],
)
def test_a_doubtful_status_is_named_until_the_user_says_what_it_means(column, usual, status):
    rows = runs(status, column, usual)
    result = compare(rows, "g", "y", "b", better="lower")
    assert result.verdict.startswith(f"Some runs of new (3 with {column} {str(status) or '(empty)'})")
    assert "best" not in result.verdict and result.groups[0].n == 12
    assert compare(rows, "g", "y", "b", better="lower", finished=str(status)).verdict.startswith("new is best")
    assert compare(rows, "g", "y", "b", failed=str(status)).failures == {"new": (3, 12)}


@pytest.mark.parametrize(("column", "usual", "other"), [("state", "Ohio", "Utah"), ("file", "a.json", "failover.json")])
def test_a_column_of_labels_holds_no_statuses(column, usual, other):
    assert verdict(runs(other, column, usual)).startswith("new is best")


def test_a_failed_code_is_not_looked_for_among_the_seeds():
    rows = [row | {"seed": 1} for row in runs(1, "exit code", 0)]
    assert compare(rows, "g", "y", "b", failed="1").failures == {"new": (3, 12)}


def test_a_wide_table_has_a_status_for_each_method(tmp_path):
    lines = [f"{at},{100 + at % 5},0,{at % 3},{'timeout' if at < 3 else 'ok'}" for at in range(12)]
    path = write(tmp_path / "t.csv", "\n".join(["instance,old,old status,new,new status", *lines]))
    result = compare(path, block="instance", wide=True)
    assert [group.name for group in result.groups] == ["old", "new"] and result.failures == {"new": (3, 12)}
