import dataclasses
import json
import os
import pickle
import signal
import time

import numpy as np
import pytest

import metaloc
import oracles
from metaloc.exact import session
from metaloc.processes import Worker
from metaloc_mcflp import MCFLP, generate, write_instance
from metaloc_mcflp.exact.tight import Tight
from strategies import awkward_instance
from support import start, wait_for, write

FAULTY = """
import os, pathlib, time
from metaloc.processes import notify
from metaloc_mcflp.exact.tight import Tight

class Faulty(Tight):
    name = "faulty"

    def start(self, solution):
        {fault}
"""


@pytest.fixture(scope="module")
def exact():
    with Worker(silent=True) as worker:
        yield lambda instance, **options: metaloc.solve_exact(MCFLP(instance), _worker=worker, **options)


@pytest.mark.parametrize("formulation", ["tight", "paper"])
@pytest.mark.parametrize("seed", range(25))
def test_both_solvers_agree_with_enumeration(exact, formulation, seed):
    instance = awkward_instance(seed, sites=3, services=2, plain=formulation == "paper")
    expected = oracles.optimum(instance)
    for solver in ("highs", "cbc"):
        result = exact(instance, solver=solver, formulation=formulation, warm_start=seed % 3 == 0)
        if expected is None:
            assert (result.status, result.bound) == ("infeasible", None)
        else:
            assert result.status == "optimal", result
            assert result.objective == pytest.approx(expected, rel=1e-6, abs=1e-9)
            assert result.bound >= expected * (1 - 1e-9) - 1e-9


def test_closing_can_win_and_never_loses(exact):
    gains = []
    for seed in range(6):
        free = generate(family="closing", areas=6, sites=3, services=2, periods=4, budget_shape="decreasing", seed=seed)
        gains.append(exact(free).objective - exact(dataclasses.replace(free, closing_cost=None)).objective)
    assert min(gains) > -1e-3 and max(gains) > 1


@pytest.mark.parametrize("seed", range(3))
def test_with_the_papers_costs_lower_levels_and_closing_gain_nothing(exact, seed):
    """The paper's formulation has no top-level presolve, so it is an independent witness."""
    options = {"areas": 5, "sites": 4, "periods": 3, "seed": seed}
    witness = exact(generate(**options, closing_share=0.1), formulation="paper", warm_start=False)
    assert exact(generate(**options), warm_start=False).objective == pytest.approx(witness.objective, rel=1e-6)


def test_an_infeasible_instance_names_the_period_and_the_shortfall(cli, tmp_path):
    base = generate(sites=2, periods=3, budget_shape="decreasing")
    write_instance(
        dataclasses.replace(base, initial_levels=np.array([1, 0]), running_cost=np.full((3, 2, 3), 12_000.0)),
        tmp_path / "a.json",
    )
    for command in ("exact", "solve"):
        assert (
            "period 3 needs 12,000 of a budget of 10,000, a shortfall of 2,000"
            in cli.json(command, tmp_path / "a.json", status=1)["message"]
        )


def test_what_cannot_be_done_is_said(cli, instance_file):
    assert "cannot express opening costs" in cli.refusal("exact", instance_file, "--formulation", "paper")
    assert "'highs', 'cbc' or 'gurobi'" in cli.refusal("exact", instance_file, "--solver", "higs")


@pytest.mark.parametrize(
    ("fault", "status", "seconds"),
    [("os.abort()", "error", 60), ("time.sleep(600)", "time", 2), ("notify(('bound', 1.0)); os.abort()", "error", 60)],
)
def test_a_crash_a_hang_or_a_false_bound_leaves_a_plan_and_a_valid_bound(
    exact, problem, tmp_path, fault, status, seconds
):
    plugin = write(tmp_path / "faulty.py", FAULTY.format(fault=fault))
    result = metaloc.solve_exact(problem, formulation="faulty", plugins=[plugin], time_limit=seconds)
    assert (result.status, result.feasible) == (status, True)
    assert result.bound > exact(problem.instance).objective >= result.objective * (1 - 1e-6)


def test_ctrl_c_returns_the_best_known_and_ends_the_solver(instance_file, tmp_path):
    marker = tmp_path / "pid"
    fault = f"pathlib.Path({str(marker)!r}).write_text(str(os.getpid())); time.sleep(600)"
    plugin = write(tmp_path / "faulty.py", FAULTY.format(fault=fault))
    process = start("exact", instance_file, "--plugin", plugin, "--formulation", "faulty", "--json")
    wait_for(lambda: marker.exists() and marker.read_text())
    process.send_signal(signal.SIGINT)
    result = json.loads(process.communicate(timeout=60)[0])
    assert result["status"] == "interrupted" and result["bound"] >= result["objective"] > 0
    with pytest.raises(ProcessLookupError):
        os.kill(int(marker.read_text()), 0)


def test_certify_adds_a_bound(cli, instance_file):
    assert (
        "That is proven optimal."
        in cli("solve", instance_file, "--iterations", 5, "--certify", 60, "--out", instance_file.parent).stdout
    )
    assert metaloc.Result.load(instance_file.parent / "result.json").gap <= 1e-6


def test_every_bound_on_the_way_is_valid(monkeypatch):
    """A time-out reports the last one. None may come from a sub-problem that HiGHS solves to find a start."""
    messages = []
    monkeypatch.setattr(session, "notify", messages.append)
    for seed in range(6):
        messages.clear()
        problem = MCFLP(generate(family="tiered", areas=8, sites=6, periods=4, seed=seed))
        session.optimise([], pickle.dumps((problem, Tight)), "highs", None, time.time() + 600)
        best = metaloc.solve(problem, iterations=30).objective
        assert min(value for kind, value in messages if kind == "bound") >= best * (1 - 1e-6)
