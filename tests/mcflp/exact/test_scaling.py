import mip
import numpy as np
import pytest

import metaloc
import oracles
from metaloc_mcflp import MCFLP, generate
from strategies import awkward_instance

COSTS = ("budget", "opening_cost", "upgrade_cost", "running_cost", "closing_cost")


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


def _read_back(path, solver):
    model = mip.Model(solver_name=solver)
    model.verbose, model.threads, model.max_mip_gap = 0, 1, 0
    model.read(str(path))
    model.optimize()
    return model.objective_value


@pytest.mark.slow
@pytest.mark.parametrize("formulation", ["tight", "paper"])
@pytest.mark.parametrize("seed", range(100, 112))
def test_the_optimum_does_not_depend_on_the_units(exact_without_start, formulation, seed):
    instance = awkward_instance(seed, sites=3, services=2, plain=formulation == "paper")
    money, people, weight = 10.0 ** np.random.default_rng(seed).integers(-12, 13, 3)
    weight = 1 if formulation == "paper" else weight
    expected = oracles.optimum(instance)
    for solver in ("highs", "cbc"):
        result = exact_without_start(in_units(instance, money, people, weight), solver=solver, formulation=formulation)
        assert result.status == ("infeasible" if expected is None else "optimal")
        if expected is not None:
            assert result.objective / people / weight == pytest.approx(expected, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("formulation", ["tight", "paper"])
@pytest.mark.parametrize("seed", range(8))
def test_a_wide_range_gives_a_valid_bound_and_no_false_proof(exact_without_start, formulation, seed):
    plain = awkward_instance(seed, sites=3, services=2, periods=2, plain=formulation == "paper")
    instance = with_a_wide_range(plain, np.random.default_rng(seed))
    expected = oracles.optimum_by(MCFLP(instance).evaluate, instance)
    for solver in ("highs", "cbc"):
        result = exact_without_start(instance, solver=solver, formulation=formulation)
        assert result.status in (("infeasible",) if expected is None else ("optimal", "unproven"))
        if expected is not None:
            assert result.bound >= expected * (1 - 1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("ending", [".lp", ".mps"])
@pytest.mark.parametrize(("money", "people"), [(1, 1), (1e7, 1e6)])
def test_both_solvers_read_an_exported_model_back_to_the_optimum(tmp_path, ending, money, people):
    instance = generate(family="crowded", areas=5, sites=3, services=2, periods=2, eta=0.005)
    path = tmp_path / "new" / f"model{ending}"
    metaloc.export_model(MCFLP(in_units(instance, money, people, 1)), path)
    for solver in ("HIGHS", "CBC"):
        assert _read_back(path, solver) / people == pytest.approx(oracles.optimum(instance), rel=1e-6)
