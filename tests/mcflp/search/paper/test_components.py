import numpy as np
import pytest
from hypothesis import given, settings

import metaloc
import oracles
from mcflp.cases.contexts import context_for
from metaloc_mcflp import MCFLP, edit, generate
from metaloc_mcflp.search.paper import components as paper
from strategies import awkward_instance, seeds


@settings(max_examples=40)
@given(seeds)
def test_the_papers_search_reports_only_what_the_lp_confirms(seed):
    instance = awkward_instance(seed)
    result = metaloc.solve(MCFLP(instance), "paper", iterations=5)
    if result.feasible:
        assert result.objective == pytest.approx(oracles.plan_value(instance, result.solution), rel=1e-7, abs=1e-9)
    else:
        assert "shortfall" in result.message


def test_the_papers_search_has_the_papers_settings(problem):
    search = problem.searches()["paper"]
    assert (search["stop"], search["acceptance"]["rho"]) == ({"time": 10 * 4}, 3)


@pytest.mark.parametrize("component", [paper.cross_exchange, lambda *given: list(paper.up_sizing(*given))])
def test_a_level_out_of_range_never_reaches_a_kernels_tables(problem, component):
    with pytest.raises(ValueError, match="levels must be from 0 to 3"):
        component(np.full((6, 4), 99), context_for(problem.instance))


def test_the_compiled_moves_mix_with_one_in_python_and_repeat_with_their_seed(problem):
    @metaloc.move
    def postpone(plan, context):
        yield from (edit.delay(context.problem, plan, site) for site in edit.open_sites(plan))

    search = {"extends": "paper", "add_moves": [postpone], "verify": True}
    first, second = (metaloc.solve(problem, search, iterations=200) for _ in range(2))
    assert (first.solution, first.evaluations) == (second.solution, second.evaluations)
    assert all(each["calls"] for each in first.components if each["kind"] == "move")


@pytest.mark.parametrize("zeta", [1, np.inf])
def test_the_papers_search_finds_the_enumerated_optimum(zeta):
    instance = generate(areas=6, sites=3, services=2, periods=3, zeta=zeta, seed=2)
    assert metaloc.solve(MCFLP(instance), "paper", iterations=300).objective == pytest.approx(oracles.optimum(instance))


def test_the_penalty_keeps_the_search_from_building_everything_at_once():
    """At a weight of 1, one overspent period buys every site, and the search never comes back."""
    problem = MCFLP(generate(areas=50, sites=20, services=5, periods=10, zeta=np.inf, seed=1))
    best = metaloc.solve(problem, iterations=50).objective
    assert metaloc.solve(problem, "paper", iterations=2000).objective > 0.95 * best
