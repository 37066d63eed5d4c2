import dataclasses
import json

import numpy as np
import pytest

import metaloc
from metaloc.alns import AlnsProblem


def alns_knapsack():
    @dataclasses.dataclass
    class Bag:
        prices: np.ndarray
        taken: np.ndarray
        moves: tuple = ()

        def objective(self):
            return -self.prices[self.taken].sum()

    def drop(state, rng, room):
        return Bag(state.prices, state.taken & (rng.random(len(state.taken)) < 0.7), ("drop", {room}))

    def fill(state, rng, room):
        state.taken[rng.permutation(np.flatnonzero(~state.taken))[: room - state.taken.sum()]] = True
        return state

    return Bag(np.arange(10.0), np.zeros(10, bool)), drop, fill


@pytest.mark.parametrize("workers", [1, 2])
def test_operators_for_alns_run_unchanged_and_give_their_state_back(workers):
    first, drop, fill = alns_knapsack()
    problem = AlnsProblem(first, [drop], [fill], room=3)
    result = metaloc.solve(problem, plugins=problem.plugins, iterations=500, workers=workers)
    best = problem.decode(json.loads(json.dumps(result.solution)))
    assert (result.objective, best.taken.nonzero()[0].tolist(), best.moves) == (-24, [7, 8, 9], ("drop", {3}))
    assert type(best) is type(first) and best.prices is first.prices
    with pytest.raises(metaloc.InputError, match="not a state"):
        problem.decode({"class": "Popen", "attributes": {}})


def test_the_same_operators_run_under_alns_itself():
    alns = pytest.importorskip("alns")
    first, drop, fill = alns_knapsack()
    search = alns.ALNS(np.random.default_rng(0))
    search.add_destroy_operator(drop)
    search.add_repair_operator(fill)
    rules = alns.select.RandomSelect(1, 1), alns.accept.HillClimbing(), alns.stop.MaxIterations(500)
    assert search.iterate(first, *rules, room=3).best_state.objective() == -24
