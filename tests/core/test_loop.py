import dataclasses
import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import metaloc
import toy
from metaloc.processes import Worker
from support import start, wait_for, write


def walk(search=None, problem=None, plugins=(), **options):
    return metaloc.solve(problem or toy.Walk(), search or {}, plugins=[toy, *plugins], **options)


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


@pytest.mark.parametrize("rule", ["always", "better", "rho", "annealing", "record_to_record", "late_acceptance"])
@pytest.mark.parametrize("offset", [-50, -5, 0])
def test_every_rule_works_with_zero_and_negative_objectives_in_both_senses(rule, offset):
    search = {"acceptance": rule, "moves": ["steps"]}
    assert walk(search, toy.Walk(offset=offset)).objective == offset
    assert walk(search, toy.Climb(offset=offset)).objective == -offset


@pytest.mark.parametrize("rule", ["rho", "annealing", "record_to_record", "late_acceptance"])
def test_shifting_the_objective_changes_no_decision(rule):
    paths = [walk({"acceptance": rule}, toy.Walk(200, offset), iterations=300).trace for offset in (-100, 1000)]
    assert [point[1] for point in paths[0]] == [point[1] for point in paths[1]]


def test_only_a_feasible_solution_is_reported():
    result = walk({"moves": ["steps"], "penalty": 0.1}, toy.Walk(goal=-10, floor=-3))
    assert (result.solution, result.objective) == ([-3], 7)


def test_finding_nothing_feasible_says_why():
    result = walk(problem=toy.Walk(floor=500), iterations=0)
    assert (result.feasible, result.objective, result.solution) == (False, None, None)
    assert "by 500" in result.message


def test_each_stopping_rule_can_end_a_mix():
    limits = {"iterations": 10**6, "time": 600}
    assert walk({"stop": limits | {"iterations": 7}}).iterations == 7
    assert walk({"stop": limits | {"time": 0.01}}).status == "time"
    reached = walk({"stop": limits | {"target": 15}})
    assert (reached.status, reached.trace[-2][2] > 15 >= reached.objective) == ("target", True)
    stale = walk({"stop": limits | {"stagnation": 40}})
    assert stale.iterations == stale.trace[-1][1] + 40


def test_the_deadline_is_checked_inside_local_search():
    @metaloc.move
    def endless(position, context):
        while True:
            yield position

    assert walk({"moves": ["endless"]}, plugins=[endless], time_limit=0.02).iterations == 0


def test_restart_goes_back_to_the_best():
    seen = []

    @metaloc.perturbation
    def drift(position, context):
        seen.append(position[0])
        return [position[0] - 1]

    walk({"perturbations": ["drift"], "acceptance": "always", "restart_after": 3}, plugins=[drift], iterations=7)
    assert seen == [0, -1, -2, 0, -1, -2, 0]


def test_observers_see_outcomes_and_progress():
    path, seen = iter([5, 3, 4, -100]), []
    scripted = metaloc.perturbation(name="scripted")(lambda position, context: [next(path)])
    lenient = metaloc.acceptance_rule(name="lenient")(lambda candidate, current, context: candidate < 50)
    note = metaloc.observer(name="note")(lambda outcome, context: seen.append((outcome, context.progress)))
    search = {"perturbations": "scripted", "acceptance": "lenient", "observers": "note"}
    walk(search, plugins=[scripted, lenient, note], iterations=4)
    assert seen == [("best", 0), ("accepted", 0.25), ("better", 0.5), ("rejected", 0.75)]


def test_perturbations_are_drawn_by_weight():
    stay = metaloc.perturbation(name="stay")(lambda position, context: list(position))
    result = walk({"perturbations": [{"name": "stay", "weight": 3}, "jump"]}, plugins=[stay], iterations=2000)
    assert counts(result, "stay")[0] == pytest.approx(1500, abs=80)


@pytest.mark.parametrize("search", ["default", "paper"])
def test_the_same_seed_and_iterations_give_the_same_run(problem, search):
    def run(seed):
        result = metaloc.solve(problem, search, iterations=15, seed=seed)
        return result.solution, result.evaluations, [point[1:] for point in result.trace]

    first, _, again = run(1), run(2), run(1)
    assert first == again


def test_workers_keep_the_best_of_their_seeds():
    options = {"problem": toy.Walk(goal=500), "iterations": 50}
    best = min((walk(seed=seed, **options) for seed in (4, 5, 6)), key=lambda result: result.objective)
    together = metaloc.solve(toy.Walk(goal=500), iterations=50, seed=4, workers=3, plugins=["toy"])
    assert (together.seed, together.solution) == (best.seed, best.solution)


def test_a_result_survives_its_file_and_its_config_repeats_it(tmp_path):
    result = walk({"acceptance": "annealing"}, seed=3, out=tmp_path)
    assert metaloc.Result.load(tmp_path / "result.json") == result
    assert walk(result.config, seed=3).trace[-1][1:] == result.trace[-1][1:]
    assert {"metaloc", "python", "numpy"} <= set(result.versions)


def test_a_failing_component_is_named_and_the_best_is_saved(cli, tmp_path):
    instance = write(tmp_path / "a.walk", "20")
    trouble = "observers={name: trouble, kind: raise, goal: 20}"
    outcome = cli(
        "solve", instance, "--plugin", "toy", "--set", "moves=steps", "--set", trouble, "--out", tmp_path, status=1
    )
    assert "observer 'trouble' from toy" in outcome.stderr
    assert "toy.py" in outcome.stderr and "ZeroDivisionError" in outcome.stderr
    assert metaloc.Result.load(tmp_path / "result.json").solution == [20]


@pytest.mark.parametrize(("workers", "number"), [(1, signal.SIGINT), (1, signal.SIGTERM), (2, signal.SIGINT)])
def test_ctrl_c_and_sigterm_keep_and_save_the_best(tmp_path, workers, number):
    log, instance = tmp_path / "log", write(tmp_path / "a.walk", "20")
    settings = ["--set", "moves=steps", "--set", f"observers={{name: trouble, log: '{log}'}}", "--workers", workers]
    process = start(
        "solve", instance, "--plugin", toy.__file__, "--time-limit", 500, *settings, "--out", tmp_path, "--json"
    )
    wait_for(lambda: log.exists() and len(log.read_text().splitlines()) == workers)
    process.send_signal(number)
    printed = json.loads(process.communicate(timeout=60)[0])
    assert (printed["status"], printed["solution"]) == ("interrupted", [20])
    assert metaloc.Result.load(tmp_path / "result.json").solution == [20]


def test_sigterm_saves_a_scripts_run_and_then_ends_the_script(tmp_path):
    script = f"""
import os, signal, metaloc, toy
end = metaloc.observer(name="end")(lambda outcome, context: os.kill(os.getpid(), signal.SIGTERM))
metaloc.solve(toy.Walk(), dict(observers="end"), plugins=[toy, end], time_limit=500, out={str(tmp_path)!r})
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=Path(toy.__file__).parent).returncode == -signal.SIGTERM
    assert metaloc.Result.load(tmp_path / "result.json").status == "interrupted"


def test_ctrl_c_reaches_workers_that_are_still_starting(monkeypatch):
    begin = Worker._start

    def interrupted_start(worker):
        process = begin(worker)
        worker.interrupt()
        return process

    monkeypatch.setattr(Worker, "_start", interrupted_start)
    result = metaloc.solve(toy.Walk(), time_limit=500, workers=2, plugins=["toy"])
    assert (result.status, result.feasible) == ("interrupted", True)


def boaster(directly):
    @metaloc.perturbation
    def boast(position, context):
        if context.iteration != 2:
            return [position[0] + 1]
        wrong = metaloc.Evaluation(-5.0)
        return metaloc.Scored([-9], *wrong, -5.0) if directly else context.score([-9], known=wrong)

    return boast


@pytest.mark.parametrize("directly", [False, True])
def test_a_false_claim_is_named_and_loses_no_good_solution(directly):
    result = walk({"perturbations": "boast", "stop": {"target": 0, "iterations": 99}}, plugins=[boaster(directly)])
    assert (result.status, result.objective) == ("target", 0)
    assert "perturbation 'boast' from boast claimed -5 for a solution whose value is 29" in result.message


def test_verifying_finds_a_claim_that_hides_a_good_solution():
    modest = metaloc.move(name="modest")(lambda position, context: context.score([20], metaloc.Evaluation(99)))
    assert walk({"moves": "modest"}, plugins=[modest], iterations=0).objective == 20
    with pytest.raises(metaloc.ComponentError, match=r"(?s)move 'modest'.*claimed 99") as failure:
        walk({"moves": "modest", "verify": True}, plugins=[modest], iterations=0)
    assert failure.value.result.objective == 0


@pytest.mark.parametrize("search", ["town", "city", "paper"])
def test_the_shipped_searches_pass_verification(problem, search):
    options = {"iterations": 5, "search": search}
    assert (
        metaloc.solve(problem, overrides={"verify": True}, **options).solution
        == metaloc.solve(problem, **options).solution
    )


@pytest.mark.parametrize(
    ("objective", "bound", "gap"), [(80, 100, 0.2), (100, 80, 0.25), (0, 5, 1), (5, 0, None), (1, -1, None)]
)
def test_the_certified_gap_is_a_share_of_the_optimum(objective, bound, gap):
    assert dataclasses.replace(walk(), objective=objective, bound=bound).gap == gap


def test_a_sigterm_that_lands_in_a_finaliser_is_not_lost():
    code = """
import signal, sys, time
from metaloc import interrupts
signal.signal(signal.SIGTERM, interrupts.as_ctrl_c)
sys.unraisablehook = interrupts.repeat_lost_interrupts
class Brief:
    def __del__(self): signal.raise_signal(signal.SIGTERM)
Brief()
for _ in range(3000): time.sleep(0.01)
"""
    ended = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert ended.returncode != 0 and ended.stderr.strip().endswith("KeyboardInterrupt")
