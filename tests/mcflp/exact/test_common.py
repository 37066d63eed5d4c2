import dataclasses
import json
import os
import pickle
import signal
import time

import mip
import numpy as np
import pytest

import metaloc
import oracles
from metaloc.exact import session
from metaloc_mcflp import MCFLP, generate, write_instance
from metaloc_mcflp.exact.tight import Tight
from support import start, wait_for, write


class Unbuildable(Tight):
    name = "unbuildable"

    def __init__(self, problem, model):
        raise AssertionError("the model was built")


FAULTY = """
import os, pathlib, time
from metaloc.processes import notify
from metaloc_mcflp.exact.tight import Tight

class Faulty(Tight):
    name = "faulty"

    def start(self, solution):
        {fault}
"""


LYING = """
from metaloc_mcflp.exact.tight import Tight

class Lying(Tight):
    name = "lying"

    def __init__(self, problem, model):
        super().__init__(problem, model)
        if model.solver_name.lower() in {solvers}:
            model.add_constr(model.vars[0] >= 2)
"""


@pytest.mark.parametrize(("cost", "reason"), [((1e9, 0), "its relaxation alone"), ((0, 1e18), "GB of memory")])
def test_a_model_that_cannot_finish_its_root_is_not_built(monkeypatch, cost, reason):
    monkeypatch.setattr(Unbuildable, "root_cost", classmethod(lambda cls, problem: cost))
    problem = MCFLP(generate(family="tiered", areas=8, sites=3, services=2, periods=2, seed=1))
    result = metaloc.solve_exact(problem, formulation="unbuildable", plugins=[Unbuildable])
    assert result.status == "unproven" and reason in result.message
    assert Tight.quick_bound(problem) > result.bound >= oracles.optimum(problem.instance) >= result.objective - 1e-6


def test_a_city_is_certified_without_a_model():
    problem = MCFLP(generate(family="city", areas=2000, sites=800, periods=5))
    quick = {"initialiser.effort": 30, "initialiser.passes": 100}
    result = metaloc.solve(problem, iterations=0, overrides=quick, certify=1)
    assert "was not built" in result.message and result.objective < result.bound < Tight.quick_bound(problem)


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


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.slow
def test_a_false_infeasible_is_caught_by_the_other_solver_or_by_the_search(exact_without_start, problem, tmp_path):
    def answer(*solvers):
        plugin = write(tmp_path / "lying.py", LYING.format(solvers=solvers))
        return exact_without_start(problem.instance, formulation="lying", plugins=[plugin])

    assert (answer("highs").status, answer("highs").objective) == (
        "optimal",
        exact_without_start(problem.instance).objective,
    )
    assert (answer("highs", "cbc").status, answer("highs", "cbc").feasible) == ("unproven", True)


def test_gurobis_relaxation_is_read_before_its_variables_are_whole_again(monkeypatch, problem):
    """HiGHS stands in, with the wrapper's fault: `relax=True` leaves no status."""
    optimize, messages = mip.Model.optimize, []
    monkeypatch.setitem(session.SOLVER_NAMES, "gurobi", "HIGHS")
    monkeypatch.setattr(session, "notify", messages.append)
    monkeypatch.setattr(
        mip.Model,
        "optimize",
        lambda model, relax=False, **limits: mip.OptimizationStatus.LOADED if relax else optimize(model, **limits),
    )
    session.optimise([], pickle.dumps((problem, Tight)), "gurobi", None, time.time() + 600)
    bounds = [value for kind, value in messages if kind == "bound"]
    best = problem.evaluate(problem.decode([value for kind, value in messages if kind == "solution"][-1])).objective
    assert bounds[0] > bounds[-1] * 1.001 and bounds[-1] == pytest.approx(best, rel=1e-6)
