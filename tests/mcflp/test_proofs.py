"""An exact answer does not depend on units, and says no more than was shown."""

import pickle
import time

import mip
import numpy as np
import pytest

import metaloc
import oracles
from metaloc.exact import session
from metaloc.processes import Worker
from metaloc_mcflp import MCFLP, generate
from metaloc_mcflp.exact.tight import Tight
from strategies import awkward_instance
from support import write

COSTS = ("budget", "opening_cost", "upgrade_cost", "running_cost", "closing_cost")
LYING = """
from metaloc_mcflp.exact.tight import Tight

class Lying(Tight):
    name = "lying"

    def __init__(self, problem, model):
        super().__init__(problem, model)
        if model.solver_name.lower() in {solvers}:
            model.add_constr(model.vars[0] >= 2)
"""


@pytest.fixture(scope="module")
def exact():
    with Worker(silent=True) as worker:
        yield lambda instance, **options: metaloc.solve_exact(
            MCFLP(instance), warm_start=False, time_limit=60, _worker=worker, **options
        )


def in_units(instance, money, people, weight):
    return instance.with_changes(
        **{key: getattr(instance, key) * money for key in COSTS if getattr(instance, key) is not None},
        demand=instance.demand * people,
        capacity=instance.capacity * people,
        service_cost=instance.service_cost * money / people,
        service_weight=instance.service_weight * weight,
    )


def with_a_wide_range(instance, rng):
    """Some areas, sites and services are many orders of magnitude from the others."""

    def sizes(*shape):
        return 10.0 ** (rng.integers(-6, 7, shape) * (rng.random(shape) < 0.4))

    areas, sites = sizes(instance.areas, instance.services), sizes(instance.sites, 1)
    return instance.with_changes(
        demand=instance.demand * areas,
        capacity=instance.capacity * sizes(instance.sites, 1),
        opening_cost=instance.opening_cost * sites,
        service_cost=instance.service_cost * sizes(instance.sites, instance.services),
    )


@pytest.mark.parametrize("formulation", ["tight", "paper"])
@pytest.mark.parametrize("seed", range(100, 112))
def test_the_optimum_does_not_depend_on_the_units(exact, formulation, seed):
    instance = awkward_instance(seed, sites=3, services=2, plain=formulation == "paper")
    money, people, weight = 10.0 ** np.random.default_rng(seed).integers(-12, 13, 3)
    weight = 1 if formulation == "paper" else weight
    expected = oracles.optimum(instance)
    for solver in ("highs", "cbc"):
        result = exact(in_units(instance, money, people, weight), solver=solver, formulation=formulation)
        assert result.status == ("infeasible" if expected is None else "optimal")
        if expected is not None:
            assert result.objective / people / weight == pytest.approx(expected, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("formulation", ["tight", "paper"])
@pytest.mark.parametrize("seed", range(8))
def test_a_wide_range_gives_a_valid_bound_and_no_false_proof(exact, formulation, seed):
    plain = awkward_instance(seed, sites=3, services=2, periods=2, plain=formulation == "paper")
    instance = with_a_wide_range(plain, np.random.default_rng(seed))
    expected = oracles.optimum_by(MCFLP(instance).evaluate, instance)
    for solver in ("highs", "cbc"):
        result = exact(instance, solver=solver, formulation=formulation)
        assert result.status in (("infeasible",) if expected is None else ("optimal", "unproven"))
        if expected is not None:
            assert result.bound >= expected * (1 - 1e-6)


def test_a_false_infeasible_is_caught_by_the_other_solver_or_by_the_search(exact, problem, tmp_path):
    def answer(*solvers):
        plugin = write(tmp_path / "lying.py", LYING.format(solvers=solvers))
        return exact(problem.instance, formulation="lying", plugins=[plugin])

    assert (answer("highs").status, answer("highs").objective) == ("optimal", exact(problem.instance).objective)
    assert (answer("highs", "cbc").status, answer("highs", "cbc").feasible) == ("unproven", True)


def _read_back(path, solver):
    model = mip.Model(solver_name=solver)
    model.verbose, model.threads, model.max_mip_gap = 0, 1, 0
    model.read(str(path))
    model.optimize()
    return model.objective_value


@pytest.mark.parametrize("ending", [".lp", ".mps"])
@pytest.mark.parametrize(("money", "people"), [(1, 1), (1e7, 1e6)])
def test_both_solvers_read_an_exported_model_back_to_the_optimum(tmp_path, ending, money, people):
    instance = generate(family="crowded", areas=5, sites=3, services=2, periods=2, eta=0.005)
    path = tmp_path / "new" / f"model{ending}"
    metaloc.export_model(MCFLP(in_units(instance, money, people, 1)), path)
    for solver in ("HIGHS", "CBC"):
        assert _read_back(path, solver) / people == pytest.approx(oracles.optimum(instance), rel=1e-6)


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
