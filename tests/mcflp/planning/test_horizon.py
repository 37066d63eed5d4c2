"""Planning a few periods at a time."""

import pytest

import metaloc
import oracles
from metaloc_mcflp import MCFLP, planning
from planning_support import finding, tiny, villages
from support import write


@pytest.mark.slow
def test_a_short_look_ahead_can_lose_and_a_full_one_cannot():
    losses = []
    for seed in range(4):
        short, whole, foresight = (
            case.objective for case in planning.look_ahead(MCFLP(tiny(seed=seed)), [1, 3], iterations=20).cases
        )
        assert whole == foresight == pytest.approx(oracles.optimum(tiny(seed=seed)))
        losses.append(foresight - short)
    assert min(losses) >= 0 and max(losses) > 1


def test_a_windows_own_miss_is_not_blamed_on_the_short_view(tmp_path):
    problem = metaloc.load(villages(tmp_path, periods=[2030, 2031], budget=[10, 0]))
    misses_in_windows = finding(lambda instance: [[1, 1], [0, 0]] if instance.periods == 2 else instance.status_quo())
    answer = planning.look_ahead(problem, [1], **misses_in_windows)
    assert [case.objective for case in answer.cases] == [200, 200]
    assert "A search for '1 period ahead' fell short of a known plan" in answer.verdict


def test_a_tie_lends_the_short_view_no_foresight(tmp_path):
    write(tmp_path / "demand.csv", "area,2030,2031\nW,10,10\nE,10,100\n")
    path = villages(tmp_path, periods=[2030, 2031], budget=[10, 0], demand="demand.csv")
    write(tmp_path / "areas.csv", "id,x,y\nW,0,0\nE,10,0\n")
    west_in_windows = finding(lambda instance: [[0, 0], [1, 1]] if instance.periods == 2 else [[1], [0]])
    assert [case.objective for case in planning.look_ahead(metaloc.load(path), [1], **west_in_windows).cases] == [
        20,
        110,
    ]
