import itertools

import numpy as np
import pytest
from hypothesis import given

import metaloc
from metaloc_pmedian import PMedian
from metaloc_pmedian.interchange import descend
from strategies import seeds
from support import shared, write


def random_problem(seed, nodes=9):
    rng = np.random.default_rng(seed)
    points = rng.integers(6, size=(nodes, 2))
    return PMedian(np.abs(points[:, None] - points).sum(axis=2), int(rng.integers(1, nodes + 1)))


def cost(problem, medians):
    return sum(min(row[median] for median in medians) for row in problem.distance)


@given(seeds)
def test_the_kernel_makes_the_best_swap(seed):
    problem = random_problem(seed)
    medians = np.arange(problem.medians)
    swapped = [[*medians[:slot], node, *medians[slot + 1 :]] for slot in range(len(medians)) for node in range(9)]
    total, _ = descend(problem.tables, medians, 1)
    assert total == cost(problem, medians) == min(cost(problem, each) for each in swapped)
    assert len(set(medians)) == problem.medians


@pytest.mark.parametrize(("seed", "solver"), [(1, "highs"), (4, "cbc")])
def test_search_and_exact_model_find_the_enumerated_optimum(seed, solver):
    problem = PMedian(random_problem(seed, 12).distance, 3)
    best = min(cost(problem, each) for each in itertools.combinations(range(12), 3))
    exact = metaloc.solve_exact(problem, solver=solver, warm_start=False)
    assert (exact.status, exact.objective, metaloc.solve(problem, iterations=30).objective) == ("optimal", best, best)


def test_a_results_solution_can_be_evaluated_and_started_from():
    problem = PMedian.samples()[1]
    result = metaloc.solve(problem, "interchange", iterations=2)
    assert metaloc.evaluate(problem, result.solution).objective == result.objective
    again = metaloc.solve(problem, {"extends": "interchange", "moves": []}, iterations=0, start=result.solution)
    assert again.solution == result.solution


def test_the_last_cost_of_a_repeated_edge_counts(tmp_path):
    problem = metaloc.load(write(tmp_path / "p.txt", " 3 3 1\n1 2 1\n2 3 0\n2 1 5\n"))
    assert problem.distance.tolist() == [[0, 5, 5], [5, 0, 0], [5, 0, 0]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("3 2 1\n1 2 1\n", "announces 2"),
        ("3 1 1\n1 2 1\n", "no path"),
        ("2 1 1\n1 3 1\n", "line 2"),
        ("2 1 1\n1 2 -1\n", "line 2"),
        ("2 1 5\n1 2 1\n", "p must"),
    ],
)
def test_a_wrong_file_is_refused(cli, tmp_path, text, expected):
    assert expected in cli.refusal("solve", write(tmp_path / "p.txt", text))


def test_a_published_optimum_is_reached():
    assert metaloc.solve(shared("data", "orlib-pmed", "pmed5.txt"), iterations=200).objective == 1355


@pytest.mark.slow
def test_run_tune_compare_and_report_need_no_special_case(cli, tmp_path):
    for seed in range(4):
        edges = [f"{a} {b} {(a * b * (seed + 3)) % 17 + 1}" for a, b in itertools.combinations(range(1, 13), 2)]
        write(tmp_path / f"g{seed}.txt", "\n".join(["12 66 3", *edges]))
    common = "instances: g*.txt\nstop: {iterations: 3}\n"
    cli(
        "run",
        write(tmp_path / "e.yaml", common + "searches: {default: default, blind: {moves: []}}"),
        "--out",
        tmp_path / "e",
    )
    cli("tune", write(tmp_path / "s.yaml", common), "--trials", 3, "--out", tmp_path / "s")
    answer = cli.json(
        "compare",
        tmp_path / "e" / "results.csv",
        "--factor",
        "search",
        "--response",
        "gap_percent",
        "--block",
        "instance",
    )
    assert answer["groups"][0]["name"] == "default"
    for folder in "es":
        cli("report", tmp_path / folder)
        assert "ANOVA" in (tmp_path / folder / "report.html").read_text()
