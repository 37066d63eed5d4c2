"""Adaptive selection, destroy and repair, changes, budgets and starts."""

import json
import time

import pytest

import metaloc
import toy
from metaloc import Change, InputError
from metaloc.experiments import run_experiment
from metaloc.testing import check_plugins
from support import TOWN, write


def walk(search=None, problem=None, **options):
    return metaloc.solve(problem or toy.Walk(goal=10**6), search or {}, plugins=[toy], **options)


def row(result, name):
    return next(row for row in result.components if row["name"] == name)


@metaloc.perturbation
def useful(position, context):
    return [position[0] + int(context.rng.integers(-2, 2))]


@metaloc.perturbation
def useless(position, context):
    return list(position)


@metaloc.destroy_operator
def forget(position, context):
    return {"was": position[0]}


@metaloc.repair_operator
def forwards(partial, context):
    return [partial["was"] + 1]


@metaloc.repair_operator
def backwards(partial, context):
    return [partial["was"] - 1]


@pytest.mark.parametrize("name", ["roulette", "bandit"])
@pytest.mark.parametrize("acceptance", ["better", "always"])
@pytest.mark.parametrize("per_second", [False, True])
def test_adaptive_selections_learn_to_prefer_the_useful_operator(name, acceptance, per_second):
    search = {"perturbations": [useless, useful], "selection": {"name": name, "per_second": per_second}}
    result = walk(search | {"acceptance": acceptance}, iterations=1000)
    assert row(result, "useful")["calls"] > 800
    assert result.weights["useful"][-1] > 4 * result.weights["useless"][-1] > 0
    assert 100 <= len(result.weights["iteration"]) < 200


@pytest.mark.parametrize("name", ["roulette", "bandit"])
def test_a_selection_notices_when_the_other_operator_becomes_the_useful_one(name):
    def useful_in(half):
        return metaloc.perturbation(name=f"half {half}")(
            lambda p, context: [p[0] + (context.iteration // 1001 == half)]
        )

    result = walk({"perturbations": [useful_in(0), useful_in(1)], "selection": name}, iterations=2000)
    assert result.solution[0] > 1600


def test_rewarding_gain_per_second_prefers_the_quicker_of_two_equals():
    def taking(seconds):
        def step(position, context):
            context.shared["seconds"] = seconds
            return [position[0] + 1]

        return metaloc.perturbation(name=f"takes {seconds}")(step)

    @metaloc.acceptance_rule
    def clock(candidate, current, context):
        context.iteration_seconds = context.shared["seconds"]
        return True

    for name in ("roulette", "bandit"):
        search = {"perturbations": [taking(9), taking(1)], "selection": {"name": name, "per_second": True}}
        assert row(walk(search | {"acceptance": clock}, iterations=500), "takes 1")["calls"] > 400


def test_destroy_and_repair_operators_pair_up_and_each_has_its_outcomes(cli, tmp_path):
    search = {"perturbations": [], "destroy": forget, "repair": [backwards, forwards], "selection": "roulette"}
    result = walk(search, iterations=300, out=tmp_path)
    good, bad = row(result, "forwards"), row(result, "backwards")
    assert (good["best"], bad["rejected"]) == (good["calls"], bad["calls"]) and good["calls"] > 250
    assert (row(result, "forget")["best"], row(result, "forget")["calls"]) == (result.solution[0], 300)
    cli("report", tmp_path)
    assert all(f'alt="Chart: {title}"' in (tmp_path / "report.html").read_text() for title in ("Operators", "Weights"))
    only = walk(search | {"destroy": {"name": forget, "pairs_with": "forwards"}}, iterations=9)
    assert only.solution == [9]
    with pytest.raises(InputError, match="work in pairs"):
        walk({"destroy": forget})


def test_components_see_the_iteration_and_record_measures_that_reach_the_table(tmp_path):
    @metaloc.observer
    def watch(outcome, context):
        step = context.candidate.solution[0] - context.current.solution[0]
        assert (context.operators, step) in [(("forget", "forwards"), 1), (("forget", "backwards"), -1)]
        context.shared["back"] = context.shared.get("back", 0) + (step < 0)
        context.record("steps_back", context.shared["back"])

    search = {"perturbations": [], "destroy": forget, "repair": [forwards, backwards], "observers": watch}
    config = {"plugins": ["toy"], "instances": toy.Walk(goal=100), "searches": {"pair": search}}
    (run,) = run_experiment(config, tmp_path).rows
    assert 0 < run["steps_back"] == 30 - (100 - run["objective"])
    header = (tmp_path / "results.csv").read_text().split("\n")[0].split(",")
    assert {"steps_back", "cpu_seconds", "evaluations", "seconds_to_best"} <= set(header)


def offering(error, built):
    @metaloc.move(problems="walk")
    def offers(position, context):
        for step in (-2, -1, 1, 2):
            delta = abs(position[0] + step - context.problem.goal) - abs(position[0] - context.problem.goal)
            yield Change(delta + error, lambda step=step: built.append(step) or [position[0] + step])

    return offers


def test_a_change_is_built_only_if_it_is_taken_and_check_verifies_its_delta():
    built = []
    result = walk({"moves": offering(0, built)}, toy.Walk(goal=5), iterations=0)
    assert (result.solution, built, result.evaluations) == ([5], [1] * 5, 1 + 5 * 3 + 4)
    assert not check_plugins([toy, offering(0, [])], names=["offers"]).faults
    assert "misreports a delta" in check_plugins([toy, offering(0.5, [])], names=["offers"]).faults[0]


def test_check_tries_a_destroy_operator_with_a_repair_operator():
    @metaloc.destroy_operator(problems="walk")
    def spoil(position, context):
        return {"was": position.pop()}

    outcome = check_plugins([toy, forget, spoil, forwards], names=["forget", "spoil"], problem="walk")
    assert (
        len(outcome.passed) == 1
        and "'spoil' from spoil, with the repair operator 'forwards', changes" in outcome.faults[0]
    )


@pytest.mark.parametrize("start", [1e-4, 1e4])
def test_the_penalty_adapts_to_the_share_of_feasible_candidates(start):
    """Below the floor the objective falls by 1 a step, so a penalty of about 1 holds the search at the edge."""
    search = {"penalty": start, "add_observers": {"name": "adaptive_penalty", "feasible": 0.4}}
    result = walk(search, toy.Walk(goal=-30, floor=0), iterations=3000)
    assert 0.01 < result.measures["final_penalty"] < 100
    assert walk({"penalty": "adaptive"}).config["observers"][0]["name"] == "adaptive_penalty"


def test_evaluations_and_cpu_time_end_a_search_inside_its_local_search():
    @metaloc.move
    def endless(position, context):
        while True:
            context.count_evaluations(9)
            yield position

    counted = walk({"moves": endless, "stop": {"evaluations": 501}})
    assert (counted.status, counted.evaluations, counted.iterations) == ("evaluations", 501, 0)
    sleeper = metaloc.initialiser(name="sleeper")(lambda context: time.sleep(0.2) or [0])
    timed = walk({"initialiser": sleeper, "moves": endless, "stop": {"cpu_time": 0.05}})
    assert timed.status == "cpu_time" and timed.cpu_seconds >= 0.05 and timed.evaluations > 10


def test_a_limit_may_be_a_formula_of_the_instances_factors(problem):
    def stop(formula):
        return metaloc.solve(problem, "paper", overrides={"stop": {"time": formula, "iterations": "sites / 3"}}).config[
            "stop"
        ]

    assert stop("areas × sites * 0.5 + max(1, 2)^3") == {"time": {"seconds": 38}, "iterations": {"count": 2}}
    for formula, message in {
        "aeras * 2": "Did you mean 'areas'",
        "__import__('os').getpid()": "is no number",
        "sites.real": "is no number",
        "9 ** 9 ** 9": "no finite value",
        "reference": "needs an experiment",
        "-sites": "greater than 0",
    }.items():
        with pytest.raises(InputError, match=message):
            stop(formula)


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


def test_a_search_starts_from_a_result_a_solution_or_a_schedule(cli, tmp_path):
    schedule, out = TOWN.parent / "hand-made-plan.csv", tmp_path / "out"
    as_is = ("--iterations", 0, "--set", "moves=[]")
    first = cli.json("solve", TOWN, "--start", schedule, *as_is, "--out", out)
    assert first["objective"] == metaloc.evaluate(TOWN, schedule).objective
    bare, stored = write(tmp_path / "bare.json", json.dumps(first["solution"])), (out / "result.json").read_bytes()
    run = write(tmp_path / "run.yaml", f"instance: {TOWN}\nstart: bare.json\nmoves: []\nstop: {{iterations: 0}}\n")
    for again in (["solve", TOWN, "--start", out / "result.json", *as_is, "--out", out], ["run", run]):
        assert cli.json(*again)["solution"] == first["solution"]
    assert (out / "result.kept.json").read_bytes() == stored
    assert "bare.json" in cli.refusal("solve", TOWN, "--start", write(bare, "[[1]]"))


def test_an_experiment_gives_each_instance_its_own_start(tmp_path):
    for name, position in (("a", 3), ("b", 8)):
        write(tmp_path / f"{name}.walk", "20")
        write(tmp_path / "starts" / f"{name}.json", f'{{"solution": [{position}]}}')
    config = write(
        tmp_path / "e.yaml", "plugins: toy\ninstances: '*.walk'\nstart: starts/{instance}.json\nstop: {iterations: 0}"
    )
    assert [row["objective"] for row in run_experiment(config, tmp_path / "out").rows] == [17, 12]
