"""ANOVA, Tukey's and Scheffé's tests, against R, NIST, SciPy and the textbook."""

import csv
import re

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

from metaloc_tuning import compare
from strategies import seeds
from support import shared, write
from tuning_support import as_rows


def test_the_blocked_design_matches_r(cli):
    folder = shared("data", "tukey")
    answer = cli.json("compare", folder / "maize.csv", "--factor", "variety", "--response", "yield", "--block", "block")
    assert [answer["anova"]["f"], answer["anova"]["p"]] == pytest.approx([8.8573, 0.0005458], rel=1e-4)
    ours = {f"{pair['a']}-{pair['b']}": [pair[key] for key in ("diff", "low", "high", "p")] for pair in answer["tukey"]}
    for pair, *values in list(csv.reader((folder / "maize-answers.csv").read_text().splitlines()))[1:]:
        assert ours[pair] == pytest.approx(list(map(float, values)), abs=1e-6)


@pytest.mark.parametrize(
    ("name", "within"), [("SiRstv", 1e-11), ("SmLs01", 1e-13), ("AtmWtAg", 1e-9), ("SmLs04", 1e-9), ("SmLs07", 1e-4)]
)
def test_f_matches_nists_certified_value(name, within):
    lines = shared("data", "nist-anova", f"{name}.dat").read_text().splitlines()
    certified = float(next(line for line in lines if re.match(r"Between \w+ +\d", line)).split()[-1])
    rows = [{"g": line.split()[0], "y": float(line.split()[1])} for line in lines[60:] if line.strip()]
    assert compare(rows, "g", "y").anova.f == pytest.approx(certified, rel=within)


@settings(max_examples=8)
@given(seeds)
def test_unequal_groups_match_scipy(seed):
    rng = np.random.default_rng(seed)
    groups = [rng.normal(shift, 1, size).round(1) for shift, size in [(0, 4), (1, 9), (0.5, 6)]]
    ours, tukey = compare(as_rows(groups), "g", "y"), stats.tukey_hsd(*groups)
    assert [ours.anova.f, ours.anova.p] == pytest.approx(list(stats.f_oneway(*groups)))
    assert ours.rank_test.p == pytest.approx(stats.kruskal(*groups).pvalue)
    for pair, at in zip(ours.tukey, [(1, 0), (2, 0), (2, 1)], strict=True):
        assert [pair.p, pair.low] == pytest.approx([tukey.pvalue[at], tukey.confidence_interval().low[at]], abs=1e-6)


def test_blocked_tests_match_the_paired_t_test_and_friedman():
    table = np.random.default_rng(0).normal(size=(3, 12)).round(1) + 10 * np.arange(12)
    two = compare(as_rows(table[:2]), "g", "y", "b")
    assert [two.anova.p, two.tukey[0].p, two.scheffe[0].p] == pytest.approx([stats.ttest_rel(*table[:2]).pvalue] * 3)
    assert compare(as_rows(table), "g", "y", "b").rank_test.p == pytest.approx(stats.friedmanchisquare(*table).pvalue)


def test_scheffe_follows_the_textbook():
    # Means 2, 4 and 9 with a mean square error of 1, and F(0.95; 2, 6) = 5.1433 from the tables.
    pair = compare(as_rows([[1, 2, 3], [3, 4, 5], [8, 9, 10]]), "g", "y").scheffe[0]
    assert (pair.diff, pair.high - pair.diff) == pytest.approx((2, (2 * 5.1433 * 2 / 3) ** 0.5), abs=1e-4)


def test_results_without_variation_have_an_answer(cli, tmp_path):
    def answer(second):
        table = write(tmp_path / "t.csv", "g;y\n" + "a;0,1\n" * 3 + f"b;{second}\n" * 7)
        return cli.json("compare", table, "--factor", "G", "--response", "y")

    assert answer("0,1")["anova"].items() >= {"f": 0, "p": 1}.items()
    assert answer("0,1")["verdict"].startswith("No significant difference")
    assert answer("0,2")["anova"].items() >= {"f": None, "p": 0}.items()
