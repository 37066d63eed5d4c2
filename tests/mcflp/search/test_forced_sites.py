import numpy as np
import pytest

import metaloc
import oracles
from mcflp.cases.instances import QUICK, small_city
from metaloc_mcflp import MCFLP, generate
from metaloc_mcflp.search import forced_sites


def packing(forced, spare, slack, seed=0, periods=5):
    """Sites that must be open in the last period, whose costs fill the budgets if each is built at the right time."""
    rng, base = (
        np.random.default_rng(seed),
        small_city(areas=forced + spare, sites=forced + spare, services=1, periods=periods),
    )
    cost, lowest = rng.integers(100, 1000, base.sites).astype(float), np.zeros((base.sites, periods), np.int64)
    lowest[:forced, -1] = 1
    budget = np.bincount(rng.permutation(np.arange(forced) % periods), cost[:forced]) + slack
    opening = np.broadcast_to(cost[:, None], base.opening_cost.shape)
    return base.with_changes(opening_cost=opening, budget=budget, min_level=lowest, initial_levels=0 * lowest[:, 0])


@metaloc.initialiser(problems="mcflp")
def everything(context):
    return np.ones_like(context.problem.instance.status_quo())


@pytest.mark.parametrize(("forced", "spare", "slack"), [(10, 2, 30), (40, 20, 30), (600, 900, 100)])
def test_forced_sites_are_built_early_where_they_must(forced, spare, slack):
    context = metaloc.Context(MCFLP(packing(forced, spare, slack)), np.random.default_rng(0))
    assert context.problem.evaluate(forced_sites.status_quo(context)).feasible


def test_a_forced_level_is_built_in_stages_where_it_must():
    base = generate(family="tiered", sites=1, services=3, periods=3)
    opening = np.broadcast_to([10.0, 20, 30], (3, 1, 3))
    upgrade = np.triu(opening[..., None, :] - opening[..., None], 1)
    forced = {"min_level": np.array([[0, 0, 3]]), "budget": np.full(3, 11.0)}
    instance = base.with_changes(**forced, opening_cost=opening, upgrade_cost=upgrade)
    assert metaloc.solve(MCFLP(instance), "city", iterations=1, overrides=QUICK).solution == [[1, 2, 3]]


def test_the_exact_model_stages_what_the_heuristic_cannot(monkeypatch):
    monkeypatch.setattr(forced_sites, "_spread", lambda *_: None)
    context = metaloc.Context(MCFLP(packing(12, 200, slack=0, periods=3)), np.random.default_rng(0))
    assert context.problem.evaluate(forced_sites.status_quo(context)).feasible


def test_spreading_takes_its_share_of_a_limit_on_cpu_time(cpu_clock, monkeypatch):
    def one_second_each(*arguments, cheapest_rows=forced_sites.cheapest_rows):
        cpu_clock.seconds += 1
        return cheapest_rows(*arguments)

    monkeypatch.setattr(forced_sites, "cheapest_rows", one_second_each)
    context = metaloc.Context(MCFLP(packing(12, 2, slack=-1)), np.random.default_rng(0))
    context.most_cpu_seconds = 101
    forced_sites._spread(context, context.problem.instance.min_level.copy(), np.arange(12))
    assert cpu_clock.seconds == 41


@pytest.mark.slow
@pytest.mark.parametrize("slack", [0, -1])
def test_certify_works_when_the_search_found_no_plan(slack):
    problem, search = MCFLP(packing(4, 0, slack, periods=2)), {"initialiser": "everything", "moves": []}
    result = metaloc.solve(problem, search, iterations=0, plugins=[everything], certify=60)
    if slack == 0:
        assert result.objective == pytest.approx(oracles.optimum(problem.instance), abs=1e-6) and result.gap <= 1e-6
    else:
        assert (result.feasible, result.status) == (False, "infeasible")
