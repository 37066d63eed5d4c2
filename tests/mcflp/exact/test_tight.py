import dataclasses

import pytest

import oracles
from metaloc_mcflp import generate
from strategies import awkward_instance


@pytest.mark.parametrize("formulation", ["tight", "paper"])
@pytest.mark.parametrize("seed", [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= 6)) for seed in range(25)])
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


@pytest.mark.slow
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
