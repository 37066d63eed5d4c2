"""Problems and components without a file, results in a notebook, the flow shop example and the alns adapter."""

import dataclasses
import itertools
import json
import os
import subprocess
import sys

import numpy as np
import pytest

import metaloc
import toy
from metaloc.alns import AlnsProblem
from metaloc.experiments import run_experiment
from metaloc_mcflp import MCFLP, generate
from metaloc_tuning import tune
from support import ROOT, write

FLOWSHOP = ROOT / "examples" / "flowshop.py"
SCRIPT = """
from __future__ import annotations
import json, sys
from dataclasses import dataclass
from typing import Annotated
import metaloc
from metaloc.experiments import run_experiment
from metaloc_tuning import tune

STRIDE = int(sys.argv[1])

class Count(metaloc.Problem):
    name, sense, load = "count", "max", None
    def __init__(self, top): self._top = top
    def evaluate(self, solution): return metaloc.Evaluation(min(solution, self._top))
    def decode(self, data): return data
    def searches(self): return {"default": {"initialiser": "zero", "perturbations": "up", "stop": {"iterations": 3}}}

@metaloc.initialiser
def zero(context): return 0

@metaloc.perturbation
@dataclass
class Up:
    by: Annotated[int, metaloc.Range(1, 9)] = 1
    def __call__(self, solution, context): return solution + STRIDE * self.by

config = {"plugins": [zero, Up], "instances": [Count(5), Count(50), Count(500)]}
found = [[row["objective"] for row in run_experiment(config, "e", workers=2).rows]]
if sys.argv[2:]:
    from distributed import LocalCluster
    found.append(metaloc.solve(Count(99), plugins=[sys.modules["__main__"]], workers=2).objective)
    found.append(len(tune(config, "t", trials=3).trials))
    with LocalCluster(n_workers=1, processes=False, host="127.0.0.1", protocol="tcp", dashboard_address=None) as local:
        found.append([row["objective"] for row in run_experiment(config, "d", scheduler=local.scheduler_address).rows])
print(json.dumps(found))
"""


def test_what_a_script_defines_reaches_workers_and_resumes_until_it_changes(tmp_path):
    pytest.importorskip("distributed")
    script = write(tmp_path / "script.py", SCRIPT)

    def run(*arguments):
        return subprocess.run([sys.executable, script, *arguments], cwd=tmp_path, capture_output=True, text=True)

    first = run("2", "everything")
    assert json.loads(first.stdout or "null") == [[5, 6, 6], 6, 3, [5, 6, 6]], first.stderr
    stored = {path: path.read_bytes() for path in (tmp_path / "e" / "runs").iterdir()}
    assert json.loads(run("2").stdout) == [[5, 6, 6]] and all(path.read_bytes() == stored[path] for path in stored)
    assert "plugin code in memory changed" in run("3").stderr


def test_an_instance_in_memory_is_known_by_its_data(tmp_path):
    def run(problem):
        return run_experiment({"instances": {"town": problem}, "stop": {"iterations": 1}}, tmp_path)

    used = MCFLP(generate(seed=1))
    first = run(used)
    metaloc.solve(used, iterations=1)
    assert run(used).rows == run(MCFLP(generate(seed=1))).rows == first.rows
    with pytest.raises(metaloc.InputError, match="instance changed"):
        run(MCFLP(generate(seed=2)))


def test_the_notebook_runs_in_a_real_kernel():
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    notebook = nbformat.read(ROOT / "examples" / "new_operator.ipynb", as_version=4)
    client = nbclient.NotebookClient(notebook, timeout=600, resources={"metadata": {"path": ROOT / "examples"}})
    client.execute(env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"})
    shown = [output["data"] for cell in notebook.cells for output in cell.get("outputs", []) if "data" in output]
    assert "faults=[]" in shown[0]["text/plain"] and "remove_block" in shown[0]["text/plain"]
    assert 'alt="Chart: Weights"' in shown[1]["text/html"] and "image/svg+xml" in shown[-2]
    assert "significant" in shown[-1]["text/html"]


def test_a_study_shows_itself_and_gives_frames_and_figures(tmp_path):
    pytest.importorskip("pandas")
    instances = {f"<b>{goal}</b>": toy.Walk(goal) for goal in (90, 200, 300, 400, 500)}
    study = tune({"name": "<i>x</i>", "plugins": "toy", "instances": instances, "trials": 4}, tmp_path)
    assert "&lt;i&gt;x" in study._repr_html_() and "<i>" not in study._repr_html_()
    assert study.to_frame()["score"].tolist() == [trial["score"] for trial in study.trials]
    assert study.figures()["Trials"].axes[0].get_xlabel() == "trial"
    with pytest.raises(metaloc.InputError, match="Did you mean 'confirmation'"):
        study.to_frame("confirmations")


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


def alns_knapsack():
    @dataclasses.dataclass
    class Bag:
        prices: np.ndarray
        taken: np.ndarray
        moves: tuple = ()

        def objective(self):
            return -self.prices[self.taken].sum()

    def drop(state, rng, room):
        return Bag(state.prices, state.taken & (rng.random(len(state.taken)) < 0.7), ("drop", {room}))

    def fill(state, rng, room):
        state.taken[rng.permutation(np.flatnonzero(~state.taken))[: room - state.taken.sum()]] = True
        return state

    return Bag(np.arange(10.0), np.zeros(10, bool)), drop, fill


@pytest.mark.parametrize("workers", [1, 2])
def test_operators_for_alns_run_unchanged_and_give_their_state_back(workers):
    first, drop, fill = alns_knapsack()
    problem = AlnsProblem(first, [drop], [fill], room=3)
    result = metaloc.solve(problem, plugins=problem.plugins, iterations=500, workers=workers)
    best = problem.decode(json.loads(json.dumps(result.solution)))
    assert (result.objective, best.taken.nonzero()[0].tolist(), best.moves) == (-24, [7, 8, 9], ("drop", {3}))
    assert type(best) is type(first) and best.prices is first.prices
    with pytest.raises(metaloc.InputError, match="not a state"):
        problem.decode({"class": "Popen", "attributes": {}})


def test_the_same_operators_run_under_alns_itself():
    alns = pytest.importorskip("alns")
    first, drop, fill = alns_knapsack()
    search = alns.ALNS(np.random.default_rng(0))
    search.add_destroy_operator(drop)
    search.add_repair_operator(fill)
    rules = alns.select.RandomSelect(1, 1), alns.accept.HillClimbing(), alns.stop.MaxIterations(500)
    assert search.iterate(first, *rules, room=3).best_state.objective() == -24
