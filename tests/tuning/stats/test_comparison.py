"""`compare` as a whole, and how often it is wrong."""

import math

import numpy as np
import pytest
from scipy import stats

from metaloc_tuning import compare
from support import write
from tuning_support import as_rows, table, verdict

pytestmark = pytest.mark.usefixtures("quick_pairs")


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


@pytest.mark.slow
@pytest.mark.parametrize("noise", ["normal", "exponential"])
def test_identical_configs_are_called_different_about_one_time_in_twenty(noise):
    rng, alarms = np.random.default_rng(0), 0
    for _ in range(500):
        # Instances differ, and each suits each config differently, which more seeds cannot average away.
        cells = 10 * rng.normal(size=16) + getattr(rng, noise)(size=(3, 16))
        rows = [row for _ in range(3) for row in as_rows(cells + 0.3 * rng.normal(size=cells.shape))]
        alarms += compare(rows, "g", "y", "b").p < 0.05
    assert stats.binom.ppf(0.005, 500, 0.05) <= alarms <= stats.binom.ppf(0.975, 500, 0.05)


@pytest.mark.slow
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


def simulated(rng, means, spreads, count=12):
    values = np.array(means)[:, None] + np.array(spreads)[:, None] * rng.normal(size=(4, count))
    return compare(as_rows(values + 10 * rng.normal(size=count)), "g", "y", "b", better="lower")


@pytest.mark.slow
@pytest.mark.parametrize("spreads", [[1, 1, 1, 10], [1, 1, 30, 30]])
def test_unequal_spreads_raise_no_more_false_alarms(spreads):
    rng, tables = np.random.default_rng(0), 200
    alarms = sum(simulated(rng, [0, 0, 0, 0], spreads).p < 0.05 for _ in range(tables))
    assert alarms <= stats.binom.ppf(0.975, tables, 0.05)


def test_beside_weak_baselines_a_pair_keeps_the_power_of_its_own_t_test():
    rng, tables, gain = np.random.default_rng(0), 100, 4 * math.sqrt(2 / 12)
    found = sum(simulated(rng, [-gain, 0, 100, 100], [1, 1, 30, 30]).is_ahead("g0", "g1") for _ in range(tables))
    # The baselines' four pairs are clear, so Holm's method tests this one at half the level.
    power = stats.nct.sf(stats.t.isf(0.05 / 4, 11), 11, 4)
    assert found >= stats.binom.ppf(0.01, tables, power) > 75
