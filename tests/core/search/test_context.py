import pytest

import metaloc
import toy
from metaloc.experiments import run_experiment
from walking import backwards, forget, forwards, walk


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
