import numpy as np
import pytest

import metaloc
from metaloc.testing import check_plugins
from shaped import COMPONENTS, Given, Ordering, course, cut, knapsack, optimum, ordering, short

PROBLEMS = {"permutation": ordering, "subset": knapsack, "three": lambda: knapsack(count=3), "assignment": cut}


@pytest.mark.parametrize("search", COMPONENTS)
@pytest.mark.parametrize("shape", PROBLEMS)
def test_the_ready_made_searches_find_the_enumerated_optimum(shape, search):
    problem = PROBLEMS[shape]()
    result = metaloc.solve(problem, short(search, 100, compiled=False), iterations=25)
    assert (result.objective, result.message) == (pytest.approx(optimum(problem)), "")


@pytest.mark.slow
@pytest.mark.parametrize("search", COMPONENTS)
@pytest.mark.parametrize("shape", PROBLEMS)
def test_the_ready_made_searches_are_the_same_compiled(shape, search):
    runs = (metaloc.solve(PROBLEMS[shape](), short(search, compiled=each), iterations=4) for each in (True, False))
    assert course(next(runs)) == course(next(runs))


@pytest.mark.slow
def test_the_ready_made_components_pass_the_check():
    result = check_plugins(names=["metaloc"], instances=[ordering(), knapsack(), cut()], problem="pmedian")
    assert not result.faults and sum(title.startswith("neighbourhood") for title in result.passed) == 7


@pytest.mark.parametrize("search", COMPONENTS)
@pytest.mark.parametrize(
    "problem", [ordering(1), ordering(2), knapsack(1), knapsack(3, count=0), cut(1), cut(3, choices=1)]
)
def test_the_smallest_instances_stay_in_range(problem, search):
    assert metaloc.solve(problem, short(search, 20, verify=True), iterations=10).objective == optimum(problem)


@pytest.mark.parametrize("shape", PROBLEMS)
def test_a_solution_survives_its_file(shape):
    problem = PROBLEMS[shape]()
    solution = problem.random_solution(np.random.default_rng(3))
    assert problem.decode(problem.encode(solution)).tolist() == solution.tolist()


@pytest.mark.parametrize(
    ("problem", "solution", "expected"),
    [
        (ordering(3), [0, 1, 1], "2 is missing"),
        (ordering(3), [0, 1, -1], "2 is missing"),
        (ordering(3), [0, 1], r"shape \(3,\)"),
        (ordering(3), [0, 1, 2.5], "float64"),
        (ordering(3), [0, [1], 2], "solution"),
        (ordering(3), "012", "solution must be"),
        (knapsack(3), [1, 1], "each once"),
        (knapsack(3), [3], "from 0 to 2"),
        (knapsack(3, count=2), [1], "2 items must be chosen"),
        (cut(3), [0, 3, 1], "item 1 has 3"),
        (cut(3), [0, 1, -1], "item 2 has -1"),
    ],
)
def test_a_malformed_solution_is_refused(problem, solution, expected):
    with pytest.raises(metaloc.InputError, match=expected):
        metaloc.evaluate(problem, solution) if isinstance(solution, list) else problem.decode(solution)


def test_a_neighbourhood_of_another_shape_is_refused():
    with pytest.raises(metaloc.InputError, match="'flip' is for any Subset, not for ordering"):
        metaloc.solve(ordering(), {"neighbourhoods": "flip"})
    with pytest.raises(metaloc.InputError, match="Use `exchange`"):
        metaloc.solve(knapsack(count=2), {"neighbourhoods": "flip"})


def test_an_authors_own_neighbourhood_replaces_a_ready_made_one():
    @metaloc.neighbourhood(problems="ordering")
    class Swap:
        def draw(self, weight, order, rng):
            return None

        def apply(self, weight, order, move):
            pass

    result = metaloc.solve(ordering(), short("annealing", compiled=False), iterations=1, plugins=[Swap])
    assert [row["name"] for row in result.components if row.get("tries") == 0] == ["swap"]


class Unstatic(Ordering):
    def objective(self, order):
        return 0.0


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (lambda: Ordering(0), "`size` must be"),
        (lambda: Ordering(2, [[1, 2], [3, 4]]), "Convert lists"),
        (lambda: Unstatic(2), "@staticmethod"),
        (lambda: knapsack(3, count=4), "`count` must be"),
    ],
)
def test_a_faulty_problem_is_refused(make, expected):
    with pytest.raises(metaloc.InputError, match=expected):
        make()


class Grid(Given, metaloc.ArrayProblem):
    """Real numbers in two dimensions."""

    name, sense, neighbourhoods = "grid", "min", ("nudge",)

    def random_solution(self, rng):
        return rng.normal(size=self.data.shape)

    @staticmethod
    def objective(aim, cells):
        total = 0.0
        for row, column in np.ndindex(cells.shape):
            total += (cells[row, column] - aim[row, column]) ** 2
        return total


@metaloc.neighbourhood(problems="grid")
class Nudge:
    def draw(self, aim, cells, rng):
        return rng.integers(len(cells)), rng.choice((0, 1)), rng.normal(0.0, 0.1)

    def apply(self, aim, cells, move):
        cells[move[0], move[1]] += move[2]


def test_a_problem_of_another_shape_uses_neighbourhoods():
    aim = np.arange(6.0).reshape(3, 2)
    assert metaloc.solve(Grid(3, aim), iterations=2, plugins=[Nudge]).solution == pytest.approx(aim, abs=0.01)
