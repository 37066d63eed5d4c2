"""No finding is the search's own error."""

import numpy as np
import pytest

import metaloc
from metaloc_mcflp import planning
from planning_support import finding, mirrored, villages


def test_a_failed_or_short_search_is_never_shown_as_a_result(problem):
    good, nothing = problem.decode(metaloc.solve(problem, iterations=5).solution), problem.instance.status_quo()
    assert (
        "ended 100.00% below the plan of 'plan 1'"
        in planning.versus(problem, [good], **finding(lambda _: nothing)).verdict
    )
    answer = planning.what_if(problem, [0, 100], **finding(lambda _: good))
    assert answer.verdict.startswith("The search for '0% of budget' found no feasible plan.")
    assert answer.table[0]["objective"] is None


def test_a_search_that_finds_nothing_begins_again_from_a_known_plan_or_fails(tmp_path):
    problem, overspends = metaloc.load(villages(tmp_path, standards=[{"share": 0.5}])), finding(lambda _: [[1], [1]])
    with pytest.raises(metaloc.MetalocError, match="The search for 'optimised' failed"):
        planning.versus(problem, **overspends)
    answer = planning.versus(problem, [np.array([[1], [0]])], **overspends)
    assert answer.cases[-1].objective == 100
    assert answer.verdict.startswith("The search for 'optimised' found no feasible plan by itself, so it began from")


def test_a_plan_for_more_money_is_tried_with_less(tmp_path):
    search = finding(lambda instance: [[1], [0]] if instance.budget[0] > 10 else [[0], [1]])
    answer = planning.what_if(metaloc.load(villages(tmp_path)), [100, 150], **search)
    assert [case.objective for case in answer.cases] == [100, 100]
    assert "The search for '100% of budget' ended 90.00% below the plan of '150% of budget'" in answer.verdict


def test_closing_gains_nothing_where_the_better_plan_closes_nothing(tmp_path):
    search = finding(lambda instance: [[0], [1]] if instance.closing_cost is None else [[1], [0]])
    answer = planning.consistency(metaloc.load(villages(tmp_path)), **search)
    assert [case.objective for case in answer.cases] == [100, 100] and "gains nothing" in answer.verdict


def test_a_given_plan_that_beats_a_best_raises_it_for_every_row(tmp_path):
    problem = metaloc.load(mirrored(tmp_path, best=50))
    answer = planning.versus(problem, [np.array([[1], [0]]), np.array([[0], [1]])], iterations=3)
    assert [case.objective for case in answer.cases] == pytest.approx([0, 10, 10, 10])
    assert all(f"from 50 to 100 for '{name}'" in answer.verdict for name in ("west", "east"))


def test_several_short_searches_get_one_sentence_and_each_row_names_the_plans_finder(tmp_path):
    search = finding(lambda instance: [[1], [0]] if instance.budget[0] > 13 else [[0], [1]])
    answer = planning.what_if(metaloc.load(villages(tmp_path)), [100, 120, 150], **search)
    assert answer.verdict.startswith("The searches for '100% of budget', '120% of budget' fell short of known plans")
    assert all("below the plan of '150% of budget'" in row["note"] for row in answer.table[:2])
