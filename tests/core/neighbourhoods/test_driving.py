import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import metaloc
from metaloc.neighbourhoods import driving
from shaped import COMPONENTS, Adjacent, Pack, Slide, counts, course, knapsack, optimum, ordering, short
from strategies import seeds

BOTH = {"neighbourhoods": [Slide, Adjacent], "kicks": []}


@pytest.mark.slow
@pytest.mark.parametrize("search", COMPONENTS)
@settings(max_examples=8)
@given(seeds, st.integers(1, 12))
def test_compiled_uncompiled_and_checked_runs_are_the_same(search, seed, size):
    problem, keys = ordering(size, seed), short(search, 150, **BOTH)
    ways = ({}, {"compiled": False}, {"verify": True})
    first, *others = (course(metaloc.solve(problem, keys | way, iterations=3, seed=seed)) for way in ways)
    assert others == [first, first]


@pytest.mark.parametrize("search", COMPONENTS)
@pytest.mark.parametrize("limit", [{"iterations": 3}, {"evaluations": 5000}, {"iterations": 3, "time": 1e6}])
def test_a_run_does_not_depend_on_the_clock(search, limit, monkeypatch):
    keys = short(search, 2000, **BOTH, stop=limit)
    usual = course(metaloc.solve(ordering(20), keys))
    monkeypatch.setattr(driving, "SLICE_SECONDS", 0)
    monkeypatch.setattr(driving, "REPORT_SECONDS", 0)
    assert course(metaloc.solve(ordering(20), keys)) == usual


@pytest.mark.parametrize("search", COMPONENTS)
def test_each_move_that_is_valued_counts_as_an_evaluation(search):
    result = metaloc.solve(ordering(20), short(search, 10**6, **BOTH, stop={"evaluations": 3000}))
    rows = [row for row in result.components if "tries" in row]
    assert result.evaluations == 1 + sum(row["tries"] for row in rows) and 3000 <= result.evaluations < 3020
    assert all(row["tries"] > row["acceptances"] >= row["gains"] > 0 for row in counts(result).values())


@pytest.mark.slow
@pytest.mark.parametrize("search", COMPONENTS)
@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_constraints_are_met_in_any_unit(search, unit):
    problem = knapsack(unit=unit)
    result = metaloc.solve(problem, short(search, neighbourhoods=Pack), iterations=60)
    assert (result.objective, result.message) == (pytest.approx(optimum(problem)), "")


def test_no_feasible_solution_is_said_to_be_none():
    problem = knapsack()
    problem.data = problem.data._replace(capacity=-1.0)
    result = metaloc.solve(problem, short("annealing", neighbourhoods=Pack), iterations=60)
    assert not result.feasible and "constraints by 1." in result.message


@metaloc.perturbation
def reverse_all(order, context):
    return order[::-1]


def test_they_mix_with_python_components_and_a_selection():
    seen = []

    @metaloc.observer
    def watch(outcome, context):
        seen.append(context.problem.evaluate(context.candidate.solution).objective == context.candidate.objective)

    perturbations = [reverse_all, *({"name": name, "tries": 100} for name in COMPONENTS.values())]
    keys = BOTH | {"perturbations": perturbations, "selection": "roulette", "observers": watch, "acceptance": "better"}
    result = metaloc.solve(ordering(), keys, iterations=40)
    assert result.objective == optimum(ordering()) and seen == [True] * 40
    assert all(row["calls"] for row in counts(result, "perturbation").values())


@metaloc.neighbourhood(problems="ordering")
class Hopeful(Slide):
    def delta(self, weight, order, move):
        return 1.0


def test_a_wrong_delta_is_noticed_without_verify_and_the_result_is_true(monkeypatch):
    monkeypatch.setattr(driving, "REPORT_SECONDS", 0.01)  # the descent would never end
    problem = ordering()
    result = metaloc.solve(problem, short("ils", neighbourhoods=Hopeful, kicks=[], compiled=False), iterations=2)
    assert "some `delta` or `apply` is wrong" in result.message
    assert result.objective == problem.evaluate(np.array(result.solution)).objective


def test_an_interrupt_ends_an_iteration_that_would_take_years():
    class Interrupt:
        def before_search(self, context):
            threading.Timer(0.05, setattr, (context, "interrupted", True)).start()

        def __call__(self, outcome, context):
            pass

    keys = short("annealing", 10**17, **BOTH, observers=metaloc.observer(Interrupt))
    assert metaloc.solve(ordering(), keys, iterations=5).status == "interrupted"


@pytest.mark.slow
def test_a_notebooks_classes_reach_the_workers():
    @metaloc.neighbourhood(problems="ordering")
    class Local(Adjacent):
        pass

    keys = short("ils", neighbourhoods=Local, kicks=[])
    alone = [metaloc.solve(ordering(20), keys, iterations=2, seed=seed).objective for seed in (0, 1)]
    assert metaloc.solve(ordering(20), keys, iterations=2, workers=2).objective == max(alone)
