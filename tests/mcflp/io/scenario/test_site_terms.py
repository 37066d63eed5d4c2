import math

import pytest

import metaloc
from mcflp.cases.scenarios import load


def test_defaults_become_the_models_tables(scenario):
    instance = load(scenario())
    assert instance.labels.area_ids == ["01", "1"]
    assert instance.capacity[0].tolist() == [[80, math.inf]] * 2
    assert instance.change[0, 1].tolist() == [[0, 10, 25], [math.inf, 0, 15], [math.inf, math.inf, 0]]
    assert (instance.initial_levels.tolist(), instance.budget.tolist()) == ([1, 0], [100, 100])


def test_the_most_specific_override_wins(scenario):
    overrides = (
        "site,service,period,capacity,upgrade_cost,closing_cost\nB,lunch,2031.0,7,,\nB,,,40,,\nA,care,,,3,\nA,,,,,2\n"
    )
    instance = load(scenario(overrides=overrides))
    assert instance.capacity[:, 1].tolist() == [[40, 40], [7, 40]]
    assert instance.change[0, :, 1, 2].tolist() == [3, 15]
    assert instance.closing_cost[0].tolist() == [2, 0]


@pytest.mark.parametrize(
    "solve",
    [
        lambda path: metaloc.solve(path, iterations=10),
        lambda path: metaloc.solve(path, "paper", iterations=30),
        metaloc.solve_exact,
    ],
)
def test_forced_and_ruled_out_sites_are_honoured(scenario, solve):
    sites = "id,x,y,forced,forced_from,ruled_out\nA,0,0,,,yes\nB,6,8,,,no\nC,900,900,care,2031,\n"
    assert solve(scenario({"budget": 26}, sites=sites)).solution == [[0, 0], [2, 2], [0, 2]]
