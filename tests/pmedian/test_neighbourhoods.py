import itertools

import numpy as np
import pytest
from hypothesis import given, settings

import metaloc
from metaloc_pmedian import PMedian
from shaped import course, short
from strategies import seeds


def instance(seed, most=150):
    """A problem with its table of costs. Points coincide, weigh nothing, lie in clusters, and tables are asymmetric."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(1, most))
    medians = int(min(size, rng.choice([1, 2, 3, 10, 40, most])))
    if seed % 4 == 0:
        table = rng.integers(50, size=(size, size)).astype(float)
        return PMedian(table, medians), table
    xy = rng.integers(12, size=(size, 2)) * rng.choice([1, 30], (size, 1)) / 2
    weight, rounding = rng.integers(4, size=size), ["none", "down", "nearest"][seed % 4 - 1]
    lengths = np.sqrt(((xy[:, None] - xy) ** 2).sum(axis=2))
    lengths = {"none": lengths, "down": np.floor(lengths), "nearest": np.floor(lengths + 0.5)}[rounding]
    return PMedian.of_points(xy, medians, weight, rounding), weight[:, None] * lengths


@settings(max_examples=40)
@given(seeds)
def test_every_way_of_valuing_agrees_with_the_table(seed):
    problem, table = instance(seed, 600)
    medians = problem.random_solution(np.random.default_rng(seed))
    problem.prepare({})
    values = [problem.evaluate(medians).objective, problem.estimate(medians).objective]
    assert [*values, problem.objective(problem.data, medians)] == [pytest.approx(table[:, medians].min(1).sum())] * 3
    np.testing.assert_allclose(problem.distance, table)


@settings(max_examples=25)
@given(seeds)
def test_each_delta_and_each_update_of_the_tree_is_right(seed):
    problem, _ = instance(seed, 70)
    assert metaloc.solve(problem, short("annealing", 12, verify=True), iterations=1, seed=seed).message == ""


@pytest.mark.slow
@pytest.mark.parametrize("search", ["annealing", "ils"])
@settings(max_examples=30)
@given(seeds)
def test_the_deltas_of_long_compiled_runs_add_up(search, seed):
    problem, table = instance(seed, 600)
    result = metaloc.solve(problem, short(search, 3000), iterations=3, seed=seed)
    assert (result.message, result.objective) == (
        "",
        pytest.approx(table[:, problem.decode(result.solution)].min(1).sum()),
    )


@pytest.mark.parametrize("search", ["annealing", "ils"])
def test_an_uncompiled_run_is_the_same(search):
    problem = PMedian.samples()[-1]
    compiled, plain = (
        metaloc.solve(problem, short(search, 100, compiled=each), iterations=2) for each in (True, False)
    )
    assert course(compiled) == course(plain)


@settings(max_examples=30)
@given(seeds)
def test_iterated_descent_finds_the_enumerated_optimum(seed):
    problem, table = instance(seed, 12)
    best = min(table[:, each].min(1).sum() for each in itertools.combinations(range(problem.size), problem.medians))
    assert metaloc.solve(problem, short("ils", 2000), iterations=5).objective == pytest.approx(best)


def test_the_keys_of_the_former_default_still_work():
    problem, keys = PMedian.samples()[-1], {"perturbations.relocate.most": 3, "acceptance.start": 1}
    assert metaloc.solve(problem, overrides=keys, iterations=2).config["acceptance"]["name"] == "annealing"
