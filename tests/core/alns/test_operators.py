import dataclasses
import functools
import itertools
import json
import pickle
from typing import Annotated

import numpy as np
import pytest

import metaloc
import toy
from metaloc.alns import AlnsProblem, as_destroy, as_repair
from metaloc.experiments import run_experiment
from metaloc.processes import pack
from metaloc.testing import check_plugins
from metaloc_tuning import tune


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


@pytest.mark.parametrize("workers", [1, pytest.param(2, marks=pytest.mark.slow)])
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


class Guess:
    def __init__(self, value):
        self.value = value

    def objective(self):
        return abs(self.value - 42)


def keep(state, rng):
    return Guess(state.value)


def greedy_repair(state, rng, step: Annotated[int, metaloc.Range(1, 42)] = 1, **keywords):
    """MCFLP-BC has an operator of this name."""
    return Guess(state.value + step)


def once(problem, **options):
    return problem.decode(metaloc.solve(problem, iterations=1, **options).solution).value


@pytest.mark.parametrize("with_plugins", [False, True])
def test_an_operator_may_have_the_name_of_one_of_ours(with_plugins):
    problem = AlnsProblem(Guess(0), [keep], [greedy_repair])
    assert once(problem, plugins=problem.plugins if with_plugins else []) == 1


def test_an_adapted_operator_takes_the_place_of_ours_on_any_problem():
    def free_random(position, rng):
        return position[0]

    search = {
        "destroy": as_destroy(free_random),
        "repair": as_repair(lambda at, rng, by: [at + by], "beam_repair", by=2),
    }
    overrides = {"perturbations": [], "repair.beam_repair.by": 3}
    assert metaloc.solve(toy.Walk(), search, overrides=overrides, plugins=[toy], iterations=2).solution == [6]


def every_kind_of_callable():
    def adding(amount):
        def add(state, rng):
            return Guess(state.value + amount)

        return add

    class Adder:
        def __call__(self, state, rng):
            return Guess(state.value + 8)

        def add_2(self, state, rng):
            return Guess(state.value + 9)

    named = functools.partial(greedy_repair, step=3)
    named.__name__ = "v1.5"
    lambdas = [lambda state, rng: Guess(state.value + 6), lambda state, rng: Guess(state.value + 7)]
    partials = [functools.partial(greedy_repair, step=step) for step in (1, 2)]
    return [*partials, named, adding(4), adding(5), *lambdas, Adder(), Adder().add_2]


def test_partials_closures_lambdas_and_methods_each_get_a_name_of_their_own():
    problem = AlnsProblem(Guess(0), {"as it is": keep}, every_kind_of_callable())
    names = ["greedy_repair", "greedy_repair_2", "v1_5", "add", "add_3", "lambda", "lambda_2", "Adder", "add_2"]
    assert [once(problem, overrides={"repair": name}) for name in names] == list(range(1, 10))
    result = metaloc.solve(pickle.loads(pack(problem)), iterations=200, plugins=problem.plugins)  # as a worker gets it
    assert all(row["calls"] for row in result.components if row["name"] in (*names, "as it is"))
    assert len(check_plugins(problem.plugins, instances=[problem]).passed) == 11


@pytest.mark.parametrize("lenders", [0, *(pytest.param(count, marks=pytest.mark.slow) for count in (1, 3))])
def test_each_instance_of_an_experiment_has_its_own_keywords(tmp_path, lenders):
    problems = {f"by {step}": AlnsProblem(Guess(0), [keep], [greedy_repair], step=step) for step in (10, 20, 30)}
    plugins = [each for problem in itertools.islice(problems.values(), lenders) for each in problem.plugins]
    config = {"instances": problems, "plugins": plugins, "stop": {"iterations": 1}}
    assert [row["objective"] for row in run_experiment(config, tmp_path).rows] == [32, 22, 12]
    problems["by 10"] = AlnsProblem(Guess(0), [keep], [greedy_repair], step=11)
    with pytest.raises(metaloc.InputError, match="instance and the search changed"):
        run_experiment(config, tmp_path)


def test_a_keyword_can_be_set_and_any_other_data_arrives_as_it_is():
    table, seen = np.arange(3), []

    def look(state, rng, share: int = 0.5, *, late, **keywords):
        seen.append((share, late, keywords))
        return state

    data = {"table": table, "name": "n", "weight": 2, "copy": True, "limit": float("inf"), "count": np.int8(3)}
    problem = AlnsProblem(Guess(0), [look], [greedy_repair], step=5, **data)
    assert once(problem, overrides={"repair.greedy_repair.step": 7, "destroy.look.late": "x"}) == 7
    ((share, late, keywords),) = seen
    assert (share, late, keywords.pop("step")) == (0.5, "x", 5) and all(keywords[key] is data[key] for key in data)
    with pytest.raises(metaloc.InputError, match="Did you mean 'step'"):
        once(problem, overrides={"repair.greedy_repair.stp": 7})
    with pytest.raises(metaloc.InputError, match="No operator takes the keyword 'stp'"):
        AlnsProblem(Guess(0), [keep], [keep], stp=1)


@pytest.mark.parametrize("values", ["auto", [2, 40]])
@pytest.mark.slow
def test_a_keyword_can_be_tuned(tmp_path, values):
    instances = {f"from {start}": AlnsProblem(Guess(start), [keep], [greedy_repair]) for start in range(-3, 1)}
    config = {"instances": instances, "space": {"repair.greedy_repair.step": values}, "stop": {"iterations": 1}}
    trials = tune(config, tmp_path, trials=5).trials
    steps = {trial["overrides"].get("repair.greedy_repair.step", 1): trial["score"] for trial in trials}
    assert len(steps) > 1 and min(steps, key=steps.get) == max(steps)
