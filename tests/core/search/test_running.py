import time

import metaloc
import toy
from metaloc.files import Document
from metaloc.registry import Registry
from metaloc.search.config import resolve_search
from metaloc.search.running import run_search
from support import write


def test_a_failing_component_is_named_and_the_best_is_saved(cli, tmp_path):
    instance = write(tmp_path / "a.walk", "20")
    trouble = "observers={name: trouble, kind: raise, goal: 20}"
    outcome = cli(
        "solve", instance, "--plugin", "toy", "--set", "moves=steps", "--set", trouble, "--out", tmp_path, status=1
    )
    assert "observer 'trouble' from toy" in outcome.stderr
    assert "toy.py" in outcome.stderr and "ZeroDivisionError" in outcome.stderr
    assert metaloc.Result.load(tmp_path / "result.json").solution == [20]


def test_a_component_is_prepared_before_the_clock_starts(problem):
    moments = []

    @metaloc.observer(prepare=lambda: moments.append(time.perf_counter()))
    def watch(outcome, context):
        moments.append(context.started)

    metaloc.solve(problem, iterations=1, plugins=[watch], overrides={"observers": "watch"})
    assert len(moments) == 2 and moments[0] <= moments[1]


def test_a_run_that_is_cut_short_keeps_its_best_and_its_schedule():
    problem, registry = toy.Walk(goal=10**9), Registry([toy])
    config = resolve_search([Document({"stop": {"time": 600}}, "search")], problem, registry)
    result = run_search(problem, config, registry, 0, cutoff=0.05)
    assert (result.status, result.feasible, result.config["stop"]) == ("capped", True, {"time": {"seconds": 600}})
