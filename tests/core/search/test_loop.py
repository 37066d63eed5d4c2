import pytest

import metaloc
import toy
from walking import walk


def test_only_a_feasible_solution_is_reported():
    result = walk({"moves": ["steps"], "penalty": 0.1}, toy.Walk(goal=-10, floor=-3))
    assert (result.solution, result.objective) == ([-3], 7)


def test_finding_nothing_feasible_says_why():
    result = walk(problem=toy.Walk(floor=500), iterations=0)
    assert (result.feasible, result.objective, result.solution) == (False, None, None)
    assert "by 500" in result.message


def test_restart_goes_back_to_the_best():
    seen = []

    @metaloc.perturbation
    def drift(position, context):
        seen.append(position[0])
        return [position[0] - 1]

    walk({"perturbations": ["drift"], "acceptance": "always", "restart_after": 3}, plugins=[drift], iterations=7)
    assert seen == [0, -1, -2, 0, -1, -2, 0]


@pytest.mark.parametrize("search", ["default", "paper"])
def test_the_same_seed_and_iterations_give_the_same_run(problem, search):
    def run(seed):
        result = metaloc.solve(problem, search, iterations=15, seed=seed)
        return result.solution, result.evaluations, [point[1:] for point in result.trace]

    first, _, again = run(1), run(2), run(1)
    assert first == again
