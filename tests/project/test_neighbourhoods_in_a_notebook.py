"""A problem and a neighbourhood that exist only in a notebook's cells."""

import pytest

DEFINE = """
from collections import namedtuple
from typing import Annotated
import numpy as np
import metaloc

Data = namedtuple("Data", "score")

class Lineup(metaloc.Permutation):
    name, sense, neighbourhoods, kicks = "lineup", "max", ("trade",), ()
    default_search = {"extends": "ils", "perturbations.iterated_descent.tries": 500}

    @classmethod
    def load(cls, path): ...

    @staticmethod
    def objective(data, order):
        total = 0.0
        for place in range(len(order)):
            total += data.score[order[place], place]
        return total

def gain(data, item, old, new):
    return data.score[item, new] - data.score[item, old]

@metaloc.neighbourhood(problems="lineup")
class Trade:
    reach: Annotated[int, metaloc.Range(2, 9)] = 9

    def draw(self, data, order, rng):
        return rng.integers(len(order)), rng.integers(len(order))

    def moves(self, data, order, one):
        for other in range(max(0, one - self.reach), one):
            yield one, other

    def delta(self, data, order, move):
        one, other = move
        return gain(data, order[one], one, other) + gain(data, order[other], other, one)

    def apply(self, data, order, move):
        order[move[0]], order[move[1]] = order[move[1]], order[move[0]]

problems = [Lineup(9, Data(np.random.default_rng(seed).random((9, 9)))) for seed in range(3)]
"""
USE = """
from distributed import LocalCluster
from scipy.optimize import linear_sum_assignment
from metaloc.experiments import run_experiment
from metaloc_tuning import tune

optima = [each.data.score[linear_sum_assignment(each.data.score, maximize=True)].sum() for each in problems]
found = [metaloc.solve(each, iterations=20, plugins=[Trade]).objective for each in problems]
assert np.allclose(found, optima)
config = {"plugins": [Trade], "instances": problems, "stop": {"iterations": 20}}
assert [row["objective"] for row in run_experiment(config, "local", workers=2).rows] == found
with LocalCluster(n_workers=1, processes=False, host="127.0.0.1", protocol="tcp", dashboard_address=None) as cluster:
    rows = run_experiment(config, "dask", scheduler=cluster.scheduler_address).rows
assert [row["objective"] for row in rows] == found
study = tune(config | {"space": {"neighbourhoods.trade.reach": "auto"}}, "study", trials=3)
assert len({str(trial["overrides"]) for trial in study.trials}) > 1
"""
EDIT = """
def gain(data, item, old, new):
    return 0.5 * (data.score[item, new] - data.score[item, old])

assert "is wrong" in metaloc.solve(problems[0], iterations=1, plugins=[Trade]).message
"""


@pytest.mark.slow
def test_it_is_solved_sent_to_workers_and_dask_tuned_and_compiled_again_after_an_edit(tmp_path):
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    pytest.importorskip("distributed")
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, (DEFINE, USE, EDIT))))
    nbclient.NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    assert all(cell.execution_count for cell in notebook.cells)
