import numpy as np
import pytest

import metaloc
from shaped import Adjacent, ordering, short


@pytest.mark.slow
@pytest.mark.parametrize("named", [True, False])
def test_each_step_is_the_best_one_that_does_not_undo_the_last(named):
    made = []

    class Noted:
        draw, moves, delta = Adjacent.draw, Adjacent.moves, Adjacent.delta
        if named:
            adds, drops = Adjacent.adds, Adjacent.drops
        apply = Adjacent.apply

    @metaloc.observer
    def watch(outcome, context):
        made.append((context.current.solution, context.candidate.solution))

    problem = ordering(8)
    problem.data += np.random.default_rng(0).random((8, 8))  # no ties
    keys = short("tabu", 1, neighbourhoods=metaloc.neighbourhood(Noted), observers=watch)
    metaloc.solve(problem, keys | {"perturbations.tabu_search.tenure": 1e-9}, iterations=60)
    places = [int(np.flatnonzero(before != after)[0]) for before, after in made]
    for step in range(2, len(made)):
        order = made[step][0]
        gains = problem.data[order[1:], order[:-1]] - problem.data[order[:-1], order[1:]]
        assert places[step] != places[step - 1]
        gains[places[step - 2 : step]] = -np.inf  # the tenure is one step or two
        assert problem.evaluate(made[step][1]).objective - problem.evaluate(order).objective >= gains.max() - 1e-9
    assert any(problem.evaluate(after) < problem.evaluate(before) for before, after in made)
