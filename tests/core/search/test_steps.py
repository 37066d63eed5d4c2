import numpy as np
import pytest

import metaloc
import toy
from metaloc import Change
from metaloc.testing import check_plugins
from shaped import Adjacent, ordering
from walking import long_walk, walk


def counts(result, name):
    row = next(row for row in result.components if row["name"] == name)
    return row["calls"], row["improvements"]


@pytest.mark.parametrize(("improvement", "steps"), [("first", 20), ("best", 8)])
def test_first_and_best_improvement_take_the_expected_steps(improvement, steps):
    result = walk({"moves": ["steps"], "improvement": improvement}, iterations=0)
    assert result.solution == [20]
    assert counts(result, "steps") == (steps + 1, steps)


def test_the_two_tiers_mix_and_the_search_returns_to_the_first_move():
    result = walk({"moves": ["stride", "steps"]}, toy.Walk(goal=22), iterations=0)
    assert (counts(result, "stride"), counts(result, "steps")) == ((5, 2), (3, 2))
    assert [point[2] for point in result.trace] == [22, 12, 2, 1, 0]


@pytest.mark.parametrize(("after", "values"), [("next", [22, 12, 11]), ("stop", [22, 12])])
def test_an_improvement_may_lead_on_to_the_next_move_or_end_the_local_search(after, values):
    result = walk({"moves": ["stride", "steps"], "after_improvement": after}, toy.Walk(goal=22), iterations=0)
    assert [point[2] for point in result.trace] == values


def test_the_deadline_is_checked_inside_local_search():
    @metaloc.move
    def endless(position, context):
        while True:
            yield position

    assert walk({"moves": ["endless"]}, plugins=[endless], time_limit=0.02).iterations == 0


def offering(error, built):
    @metaloc.move(problems="walk")
    def offers(position, context):
        for step in (-2, -1, 1, 2):
            delta = abs(position[0] + step - context.problem.goal) - abs(position[0] - context.problem.goal)
            yield Change(delta + error, lambda step=step: built.append(step) or [position[0] + step])

    return offers


def test_a_change_is_built_only_if_it_is_taken_and_check_verifies_its_delta():
    built = []
    result = long_walk({"moves": offering(0, built)}, toy.Walk(goal=5), iterations=0)
    assert (result.solution, built, result.evaluations) == ([5], [1] * 5, 1 + 5 * 3 + 4)
    assert not check_plugins([toy, offering(0, [])], names=["offers"]).faults
    assert "misreports a delta" in check_plugins([toy, offering(0.5, [])], names=["offers"]).faults[0]


def bubbling(resumes, offers_changes):
    @metaloc.move(name="bubble", resumes=resumes)
    def bubble(order, context):
        for place in range(len(order) - 1):
            neighbour = order.copy()
            neighbour[[place, place + 1]] = order[[place + 1, place]]
            delta = Adjacent().delta(context.problem.data, order, place)
            reply = yield metaloc.Change(delta, neighbour.copy) if offers_changes else neighbour
            order = reply if resumes else order

    return bubble


@pytest.mark.parametrize("offers_changes", [False, True])
@pytest.mark.parametrize("improvement", ["first", "best"])
def test_a_move_that_resumes_reaches_a_local_optimum_with_fewer_evaluations(offers_changes, improvement):
    problem, keys = ordering(100), {"verify": True, "improvement": improvement}
    again, resumed = (
        metaloc.solve(problem, keys | {"moves": bubbling(each, offers_changes)}, iterations=0) for each in (False, True)
    )
    order = np.array(resumed.solution)
    assert (problem.data[order[1:], order[:-1]] <= problem.data[order[:-1], order[1:]]).all()
    if improvement == "first":
        assert resumed.evaluations < again.evaluations / 2
    else:
        assert resumed.solution == again.solution


def test_check_notices_a_resuming_move_that_ignores_what_it_is_sent():
    sound, deaf = bubbling(True, True), metaloc.move(resumes=True)(bubbling(False, True))
    found = [check_plugins([each], instances=[ordering()], problem="pmedian").faults for each in (sound, deaf)]
    assert "misreports a delta" in found[1][0] and "ordering" in found[1][0] and "ordering" not in "".join(found[0])
