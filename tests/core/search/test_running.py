import time

import metaloc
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
