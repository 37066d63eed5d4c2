import time

import metaloc
import toy
from metaloc.experiments import run_experiment
from support import write
from walking import forget, forwards, long_walk, walk


def test_each_stopping_rule_can_end_a_mix():
    limits = {"iterations": 10**6, "time": 600}
    assert walk({"stop": limits | {"iterations": 7}}).iterations == 7
    assert walk({"stop": limits | {"time": 0.01}}).status == "time"
    reached = walk({"stop": limits | {"target": 15}})
    assert (reached.status, reached.trace[-2][2] > 15 >= reached.objective) == ("target", True)
    stale = walk({"stop": limits | {"stagnation": 40}})
    assert stale.iterations == stale.trace[-1][1] + 40


def test_evaluations_and_cpu_time_end_a_search_inside_its_local_search():
    @metaloc.move
    def endless(position, context):
        while True:
            context.count_evaluations(9)
            yield position

    counted = long_walk({"moves": endless, "stop": {"evaluations": 501}})
    assert (counted.status, counted.evaluations, counted.iterations) == ("evaluations", 501, 0)
    sleeper = metaloc.initialiser(name="sleeper")(lambda context: time.sleep(0.2) or [0])
    timed = long_walk({"initialiser": sleeper, "moves": endless, "stop": {"cpu_time": 0.05}})
    assert timed.status == "cpu_time" and timed.cpu_seconds >= 0.05 and timed.evaluations > 10


def test_an_experiment_stops_at_its_reference_and_scales_a_users_own_time_rule(tmp_path):
    @metaloc.stopping_rule
    def patience(context, seconds: float = 1000):
        used = context.limit_time(seconds)
        context.record("limit", round(context.deadline - context.started))
        return used

    best = write(tmp_path / "best.csv", "instance,best\nnear,12\nfar,47\n")
    config = {
        "plugins": ["toy", patience],
        "instances": {"near": toy.Walk(goal=20), "far": toy.Walk(goal=50)},
        "searches": {"steps": {"perturbations": [], "destroy": forget, "repair": forwards}},
        "reference": {"file": str(best), "column": "best"},
        "stop": {"target": "reference", "patience": 1000},
        "time_scale": 0.25,
    }
    rows = run_experiment(config, tmp_path / "out").rows
    assert [(row["status"], row["objective"], row["limit"]) for row in rows] == [
        ("target", 12, 250),
        ("target", 47, 250),
    ]
