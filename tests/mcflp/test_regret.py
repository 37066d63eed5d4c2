"""The bests from which regret is measured."""

import dataclasses

import numpy as np
import pytest

import metaloc
from metaloc_mcflp import alone, planning
from planning_support import mirrored, villages
from support import write


@pytest.fixture
def blind(monkeypatch):
    """The search for a future alone finds nothing, unless it is given a plan to start from."""
    search = alone.search

    def failing(problem, **options):
        result = search(problem, **options)
        return result if options.get("start") is not None else dataclasses.replace(result, objective=None)

    monkeypatch.setattr(alone, "search", failing)


def test_a_future_without_a_plan_still_counts(blind, tmp_path):
    problem = metaloc.load(mirrored(tmp_path))
    assert all(100 <= best <= 110.001 for best in problem.bests)
    assert problem.evaluate(np.array([[1], [0]])).objective == pytest.approx(1000 / problem.bests[1])
    assert "No plan was found for the future 'east' alone" in planning.versus(problem, iterations=3).verdict


def test_its_search_begins_again_from_a_known_plan(blind, tmp_path):
    problem = metaloc.load(mirrored(tmp_path))
    problem.find_ideal_point(np.inf, np.array([[1], [0]]))
    assert problem.bests == [100, 100] and not problem.ideal_point.notes


def test_one_futures_plan_raises_anothers_given_best(tmp_path):
    problem = metaloc.load(villages(tmp_path, futures=[{"name": "a"}, {"name": "b", "best": 20}], aim="regret"))
    assert problem.bests == [100, 100] and "from 20 to 100 for 'b'" in problem.ideal_point.notes[0]


def test_a_plan_raises_no_best_where_it_misses_the_budget_or_a_standard(tmp_path):
    problem = metaloc.load(mirrored(tmp_path, best=5, standards=[{"share": 0.5}]))
    assert problem.update_ideal_point(np.array([[1], [1]])) == []
    problem.update_ideal_point(np.array([[1], [0]]))
    assert problem.bests == [100, 5]


def test_a_future_in_which_nobody_can_be_served_has_no_regret(tmp_path):
    write(tmp_path / "none.csv", "area,demand\nW,0\nE,0\n")
    path = villages(tmp_path, futures=[{"name": "usual"}, {"name": "empty", "demand": "none.csv"}], aim="regret")
    assert metaloc.solve(path, iterations=3).objective == 100
