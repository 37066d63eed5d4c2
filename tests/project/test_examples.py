"""The notebook, the flow shop and the tours in examples/."""

import itertools
import os

import numpy as np
import pytest

import metaloc
from shaped import counts, optimum, short
from support import ROOT, write

TSP = ROOT / "examples" / "tsp.py"
FLOWSHOP = ROOT / "examples" / "flowshop.py"


@pytest.mark.slow
def test_the_notebook_runs_in_a_real_kernel():
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    notebook = nbformat.read(ROOT / "examples" / "new_operator.ipynb", as_version=4)
    client = nbclient.NotebookClient(notebook, timeout=600, resources={"metadata": {"path": ROOT / "examples"}})
    client.execute(env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"})
    shown = [output["data"] for cell in notebook.cells for output in cell.get("outputs", []) if "data" in output]
    assert "faults=[]" in shown[0]["text/plain"] and "remove_block" in shown[0]["text/plain"]
    assert 'alt="Chart: Weights"' in shown[1]["text/html"] and "image/svg+xml" in shown[-2]
    assert "significant" in shown[-1]["text/html"]


def test_iterated_greedy_reaches_the_optimum_of_taillards_first_instance(cli, tmp_path):
    def makespan(order):
        done = np.zeros(shop.machines + 1)
        for job, machine in itertools.product(order, range(shop.machines)):
            done[machine + 1] = max(done[machine : machine + 2]) + shop.times[job, machine]
        return done[-1]

    shop = type(metaloc.load(FLOWSHOP.with_suffix(".txt"), problem="flowshop", plugins=[FLOWSHOP])).taillard(
        20, 5, 873654221
    )
    assert (
        metaloc.solve(shop, {"moves": []}, plugins=[FLOWSHOP], iterations=0).objective == 1286
    )  # NEH's published value
    result = metaloc.solve(shop, {"stop": {"target": 1278, "iterations": 5000}, "verify": True}, plugins=[FLOWSHOP])
    assert result.objective == makespan(result.solution) == 1278
    assert len(cli.json("check", "--plugin", FLOWSHOP)["passed"]) == 5


def tours(size, seed, folder):
    points = np.random.default_rng(seed).integers(40, size=(size, 2))
    lines = [f"{number} {x} {y}" for number, (x, y) in enumerate(points, 1)]
    path = write(folder / "cities.tsp", "\n".join(["NODE_COORD_SECTION", *lines]))
    return metaloc.load(path, problem="tsp", plugins=[TSP])


@pytest.mark.parametrize("size", [3, 4, 5, 9, 30])
def test_the_tour_examples_deltas_are_right(size, tmp_path):
    result = metaloc.solve(tours(size, size, tmp_path), short("ils", 500, verify=True), iterations=2, plugins=[TSP])
    assert result.message == "" and counts(result)["three_opt"]["tries"] > 0


@pytest.mark.slow
def test_the_tour_example_is_short_and_finds_the_enumerated_optimum(tmp_path):
    problem = tours(7, 0, tmp_path)
    assert metaloc.solve(problem, iterations=1, plugins=[TSP]).objective == optimum(problem)
    assert len(TSP.read_text(encoding="utf-8").splitlines()) < 80
