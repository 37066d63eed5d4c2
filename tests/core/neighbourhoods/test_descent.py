import numpy as np
import pytest
from hypothesis import given, settings

import metaloc
from metaloc.neighbourhoods.descent import Awake, Span
from shaped import Adjacent, counts, ordering
from strategies import seeds


def descending(improvement, **keys):
    moves = {"name": "descent", "improvement": improvement}
    return {"neighbourhoods": Adjacent, "moves": moves, "perturbations": "kick", "acceptance": "better", **keys}


def gains(problem, order):
    return problem.data[order[1:], order[:-1]] - problem.data[order[:-1], order[1:]]


@pytest.mark.parametrize("improvement", ["first", "best"])
@settings(max_examples=15)
@given(seeds)
def test_every_descent_ends_in_a_local_optimum(improvement, seed):
    problem, worst = ordering(25, seed), []

    @metaloc.observer
    def watch(outcome, context):
        worst.append(gains(problem, context.candidate.solution).max())

    metaloc.solve(problem, descending(improvement, observers=watch), iterations=30, seed=seed)
    assert len(worst) == 30 and max(worst) <= 0


@settings(max_examples=15)
@given(seeds)
def test_best_improvement_is_the_steepest_descent(seed):
    problem = ordering(15, seed)
    problem.data += np.random.default_rng(seed).random(problem.data.shape)  # no ties
    order, steps = np.arange(15), 0
    while gains(problem, order).max() > 0:
        place, steps = gains(problem, order).argmax(), steps + 1
        order[[place, place + 1]] = order[[place + 1, place]]
    result = metaloc.solve(problem, descending("best"), iterations=0, start=list(range(15)))
    assert (result.solution, counts(result)["adjacent"]["gains"]) == (order.tolist(), steps)


@pytest.mark.parametrize("keys", [descending("first"), {"extends": "ils", "neighbourhoods": Adjacent, "kicks": []}])
def test_after_a_kick_it_looks_only_where_something_changed(keys):
    result = metaloc.solve(ordering(400), keys | {"stop": {"evaluations": 6000}})
    assert result.evaluations / result.measures.get("rounds", result.iterations) < 40


@given(seeds)
def test_the_queue_holds_each_awake_position_once_in_the_order_of_waking(seed):
    rng, expected = np.random.default_rng(seed), []
    ring = rng.permutation(5)
    awake = Awake(ring, np.argsort(ring), Span())
    for position in rng.integers(-3, 5, 60).tolist():
        if position >= 0:
            awake.wake(position)
            expected += [position] * (position not in expected)
        elif expected:
            assert awake.pop() == expected.pop(0)
        assert awake.span.length == len(expected)
