"""A verdict claims no more than its test shows."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from metaloc import InputError
from metaloc_tuning import compare
from metaloc_tuning.stats.anova import Anova
from strategies import seeds
from support import write


@pytest.fixture(autouse=True)
def quick_pairs(monkeypatch):
    monkeypatch.setattr(Anova, "tukey", Anova.scheffe)  # the range distribution is slow, and tested elsewhere


def table(**groups):
    return [{"g": name, "b": at, "y": float(y)} for name, values in groups.items() for at, y in enumerate(values)]


def verdict(rows, block="b", better="lower"):
    return compare(rows, "g", "y", block, better=better).verdict


def awkward_results(seed):
    """Ties, outliers and skew, so that either kind of test may decide."""
    rng = np.random.default_rng(seed)
    shape = (rng.integers(2, 5), rng.choice([3, 5, 7, 16, 25]))
    noise = [rng.normal(size=shape), rng.exponential(size=shape) ** 3, rng.integers(0, 2, shape)][rng.integers(3)]
    values = (noise + rng.choice([0, 0.5, 2], (shape[0], 1)) + rng.integers(0, 3, shape[1])).round(1)
    return dict(zip("ABCD", values, strict=False))


@settings(max_examples=40)
@given(seeds, st.sampled_from(["b", None]), st.sampled_from([1e-9, 0.1, 3, 1e12]), st.sampled_from([0, 0.7, -1e6]))
def test_a_verdict_survives_rescaling_shifting_and_reordering_and_flips_with_better(seed, block, scale, shift):
    groups = awkward_results(seed)
    expected = verdict(table(**groups), block)
    rows = table(**{name: (values + shift) * scale for name, values in groups.items()})
    assert verdict(list(np.random.default_rng(seed).permutation(rows)), block) == expected
    assert verdict(table(**{name: -values for name, values in groups.items()}), block, "higher") == expected
    lower, higher = (compare(rows, "g", "y", block, better=end) for end in ("lower", "higher"))
    assert all(lower.is_ahead(a, b) == higher.is_ahead(b, a) for a in groups for b in groups)


@pytest.mark.parametrize(("count", "block"), [(2, "b"), (3, "b"), (5, "b"), (20, "b"), (3, None), (15, None)])
@pytest.mark.parametrize("kind", ["two optima", "mostly optimal", "normal"])
def test_equal_searches_are_called_different_one_time_in_twenty_at_most(count, block, kind):
    rng, trials = np.random.default_rng(0), 150
    draw = {
        "two optima": lambda: rng.integers(0, 2, count),
        "mostly optimal": lambda: rng.exponential(size=count) * (rng.random(count) < 0.3),
        "normal": lambda: rng.normal(size=count),
    }[kind]
    alarms = sum(not verdict(table(A=draw(), B=draw()), block).startswith("No significant") for _ in range(trials))
    assert alarms <= stats.binom.ppf(0.99, trials, 0.05)


def test_ahead_takes_its_direction_from_the_test_that_gives_its_p_value():
    """A wins 16 of 31 instances by a hair, and so has the better mean rank. B wins the rest by far."""
    a = np.arange(31.0)
    b = a + np.concatenate([np.arange(1, 17) / 100, -1 - np.arange(15) / 10])
    text = verdict(table(A=a, B=b, C=a + 6 + np.arange(31) * 7 % 9))
    assert text.startswith("B is best in y, significantly ahead of A, C")
    assert f"p = {stats.wilcoxon(a, b).pvalue:.2g} against A" in text
    assert "disagree: A has the better mean rank" in text


def test_a_leader_with_the_worse_mean_is_not_called_best():
    base = np.arange(14.0)
    text = verdict(table(A=[*base[:-1], 900], B=base + 1 + base / 50))
    assert "A is significantly ahead of B" in text and "B has the better mean." in text and "best" not in text


def test_differences_that_are_equal_up_to_rounding_share_a_rank():
    a = np.array([0.9, 5.8, 3.1, 2.7, 4.5, 2.1, 4.0, 5.1, 4.9, 1.1])
    b = np.array([1.0, 5.9, 3.2, 2.8, 4.6, 2.2, 4.1, 5.2, 4.8, 5.1])
    # Of the 1,024 sign patterns, 10 have at most one of the nine small differences against the rest.
    assert compare(table(A=a, B=b), "g", "y", "b").p == pytest.approx(2 * 10 / 1024)
    assert verdict(table(A=np.arange(1, 30) * 0.1, B=np.arange(1, 30) * 0.1 * (1 + 1e-13))).startswith("No signif")


@pytest.mark.parametrize(
    ("a", "b", "block"),
    [([0, 0], [1, 1], "b"), ([0, 0], [1, 1.001], "b"), ([0] * 5, [1] * 5, "b"), ([0] * 3, [1] * 3, None)],
)
def test_too_small_a_sample_gets_no_claim(a, b, block):
    result = compare(table(A=a, B=b), "g", "y", block)
    assert "can be shown with only" in result.verdict and not result.to_dict()["significant"]


def test_a_constant_difference_has_the_p_value_of_a_sign_test():
    assert compare(table(A=range(6), B=range(1, 7)), "g", "y", "b").p == pytest.approx(2 / 2**6)


@pytest.mark.parametrize("failure", [{"y": None}, {"y": float("inf")}, {"status": "error"}, {"feasible": False}])
def test_failed_runs_stand_in_the_verdicts_own_sentence(failure):
    rows = table(A=np.arange(10) / 7, B=np.arange(10) % 3 + 5)
    crashed = [row | failure for row in rows if row["g"] == "A"]
    text = verdict([*rows, *crashed])
    assert re.match(r"A failed or was infeasible in 10 of 20 runs[^.]*A is significantly ahead", text)
    assert "best" not in text
    with pytest.raises(InputError, match="A failed or was infeasible in 10 of 10 runs"):
        verdict(crashed + rows[10:])


def test_the_command_and_the_function_agree_on_the_good_end(cli, tmp_path):
    lines = [
        f"{name},{at},{at + at % 2 + gain},{at % 3 + gain},max"
        for name, gain in (("A", 0), ("B", 9))
        for at in range(8)
    ]
    path = write(tmp_path / "t.csv", "\n".join(["search,instance,objective,gap_percent,sense", *lines]))
    for response, leader in (("objective", "B is best"), ("gap_percent", "A is best")):
        said = cli.json("compare", path, "--factor", "search", "--response", response, "--block", "instance")["verdict"]
        assert said == compare(path, "search", response, "instance").verdict and said.startswith(leader)
    write(path, path.read_text().replace("sense", "other"))
    assert compare(path, "search", "objective").verdict.startswith("B is highest in objective, significantly above A")


def test_a_wide_table_and_a_data_frame_give_the_paired_t_test(cli, tmp_path):
    pandas = pytest.importorskip("pandas")
    old, new = [0.8, 0.7, 1.1, 0.6, 0.9, 1.3], [0.5, 0.6, 0.8, 0.4, 0.8, 1.1]
    frame = pandas.DataFrame({"instance": list("abcdef"), "kind": "x", "old": old, "new": new})
    frame.to_csv(tmp_path / "t.csv")
    write(tmp_path / "t.csv", (tmp_path / "t.csv").read_text() + "6,Average,,0.9,0.7\n")
    expected = pytest.approx(stats.ttest_rel(old, new).pvalue)
    assert cli.json("compare", tmp_path / "t.csv", "--wide", "--block", "instance")["anova"]["p"] == expected
    assert compare(frame.set_index("instance"), block="instance", wide=True).p == expected
    assert compare(frame.melt(["instance", "kind"]), "variable", "value", "instance").p == expected


def test_where_picks_one_of_several_measures_and_mixing_them_is_noted(cli, tmp_path):
    labels = [f"{name},{at},{kind}" for name in "AB" for at in range(4) for kind in ("HV", "s")]
    lines = [f"{label},{index % 7}" for index, label in enumerate(labels)]
    path = write(tmp_path / "t.csv", "\n".join(["g,b,measure,y", *lines, "B,0,HV,inf"]))
    command = ["compare", path, "--factor", "g", "--response", "y", "--block", "b"]
    assert "--where measure=HV" in cli(*command).stdout
    answer = cli.json(*command, "--where", "measure=HV")
    assert {group["name"]: group["mean"] for group in answer["groups"]} == {"A": 3, "B": 2.25}
    assert answer["failures"] == {"B": [1, 5]}
    assert "Did you mean 'HV'" in cli.refusal(*command, "--where", "measure=hv2")
