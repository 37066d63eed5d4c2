import pytest

import metaloc
from walking import long_walk, row, walk


def test_perturbations_are_drawn_by_weight():
    stay = metaloc.perturbation(name="stay")(lambda position, context: list(position))
    result = walk({"perturbations": [{"name": "stay", "weight": 3}, "jump"]}, plugins=[stay], iterations=2000)
    assert row(result, "stay")["calls"] == pytest.approx(1500, abs=80)


@metaloc.perturbation
def useful(position, context):
    return [position[0] + int(context.rng.integers(-2, 2))]


@metaloc.perturbation
def useless(position, context):
    return list(position)


@pytest.mark.parametrize("name", ["roulette", "bandit"])
@pytest.mark.parametrize("acceptance", ["better", "always"])
@pytest.mark.parametrize("per_second", [False, True])
def test_adaptive_selections_learn_to_prefer_the_useful_operator(name, acceptance, per_second):
    search = {"perturbations": [useless, useful], "selection": {"name": name, "per_second": per_second}}
    result = long_walk(search | {"acceptance": acceptance}, iterations=1000)
    assert row(result, "useful")["calls"] > 800
    assert result.weights["useful"][-1] > 4 * result.weights["useless"][-1] > 0
    assert 100 <= len(result.weights["iteration"]) < 200


@pytest.mark.parametrize("name", ["roulette", "bandit"])
def test_a_selection_notices_when_the_other_operator_becomes_the_useful_one(name):
    def useful_in(half):
        return metaloc.perturbation(name=f"half {half}")(
            lambda p, context: [p[0] + (context.iteration // 1001 == half)]
        )

    result = long_walk({"perturbations": [useful_in(0), useful_in(1)], "selection": name}, iterations=2000)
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
        assert row(long_walk(search | {"acceptance": clock}, iterations=500), "takes 1")["calls"] > 400
