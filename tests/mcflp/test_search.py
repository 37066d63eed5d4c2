import itertools

import numpy as np
import pytest
from hypothesis import given, settings

import metaloc
import oracles
from metaloc_mcflp import MCFLP, edit, generate
from metaloc_mcflp.search.beam.replanning import FROM_GUESS, guess_prices, price_sites
from metaloc_mcflp.search.paths.components import trajectory
from strategies import awkward_instance, random_plan, seeds


def context_for(instance, seed=0):
    return metaloc.Context(MCFLP(instance), np.random.default_rng(seed))


@settings(max_examples=60)
@given(seeds)
def test_the_default_search_finds_the_enumerated_optimum(seed):
    instance = awkward_instance(seed, sites=3, services=2)
    expected, result = oracles.optimum(instance), metaloc.solve(MCFLP(instance), iterations=40)
    assert result.objective == (None if expected is None else pytest.approx(expected, rel=1e-7, abs=1e-9))


@settings(max_examples=40)
@given(seeds)
def test_trajectory_leaves_no_site_a_better_row(seed):
    context = context_for(awkward_instance(seed, sites=3, services=2), seed)
    problem, instance = context.problem, context.problem.instance
    plan = edit.legalise(problem, instance.status_quo())
    while (better := trajectory(plan, context)) is not None:
        plan = better
    reached = problem.evaluate(plan)
    for site, row in itertools.product(range(instance.sites), np.ndindex((instance.services + 1,) * instance.periods)):
        other = plan.copy()
        other[site] = row
        value = problem.evaluate(other)
        assert not value.feasible or (reached.feasible and value.objective <= reached.objective + 1e-7)


@given(seeds)
def test_every_edit_obeys_the_level_rules_and_spares_its_input(seed):
    instance, rng = awkward_instance(seed), np.random.default_rng(seed)
    problem, plan = MCFLP(instance), random_plan(instance, rng)
    plan.flags.writeable = False
    site, other, period = rng.integers([instance.sites, instance.sites, instance.periods])
    edits = [
        edit.open(problem, plan, site, period),
        edit.close(problem, plan, site, period),
        edit.upgrade(problem, plan, site, period, 2),
        edit.set_level(problem, plan, site, period, rng.integers(instance.services + 1)),
        edit.delay(problem, plan, site, rng.integers(-4, 5)),
        edit.swap(problem, plan, site, other),
        edit.legalise(problem, rng.integers(-1, 6, plan.shape)),
        edit.repair(problem, plan, rng),
    ]
    for changed, at in itertools.product(edits, range(instance.periods)):
        assert oracles.money_left(instance, at, instance.before(changed)[:, at], changed[:, at]) > -np.inf
    if instance.running_cost is None and instance.min_level is None:
        assert problem.evaluate(edits[-1]).feasible


def test_edits_do_what_their_names_say():
    problem, plan = MCFLP(generate(sites=2)), np.array([[0, 1, 2, 2], [0, 0, 0, 0]])
    assert edit.delay(problem, plan, 0)[0].tolist() == [0, 0, 1, 2]
    assert edit.delay(problem, plan, 0, -1)[0].tolist() == [1, 2, 2, 2]
    assert edit.upgrade(problem, plan, 0, 2)[0].tolist() == [0, 1, 3, 3]
    assert edit.set_level(problem, plan, 0, 2, 0)[0].tolist() == [0, 0, 0, 2]
    assert edit.close(problem, plan, 0, 2)[0].tolist() == [0, 1, 1, 1]
    assert edit.open(problem, plan, 1, 2)[1].tolist() == [0, 0, 3, 3]
    assert edit.swap(problem, plan, 0, 1).tolist() == plan[::-1].tolist()


def test_a_price_never_falls_below_what_the_last_of_the_budget_buys():
    """Without capacities, sites stand in for each other, which would drive the prices to 0."""
    context = context_for(generate(areas=50, sites=20, periods=6, layout="normal", zeta=float("inf")))
    instance, everyone = context.problem.instance, np.arange(20)
    plan = np.full((20, 6), instance.services)
    outlook = price_sites(context, plan, everyone, instance.useful_change, guess_prices(context.problem), FROM_GUESS)
    for period, (budget, price) in enumerate(zip(instance.budget, outlook.price, strict=True)):
        less, full = (oracles.period_value(instance, period, plan[:, period], money) for money in (budget - 1, budget))
        assert price >= (full - less) * (1 - 1e-4)


@pytest.mark.parametrize("seed", [1, 4, 7])
def test_the_default_leaves_a_plan_that_only_another_site_and_several_changes_improve(seed):
    """Prices mislead without capacities, so rebuilding alone stays at 197,922.66 for about half the seeds."""
    sizes = {"areas": 50, "sites": 20, "services": 10, "periods": 10}
    trap = generate(family="tiered", **sizes, seed=3, layout="multimodal", zeta=np.inf, budget_shape="increasing")
    result = metaloc.solve(MCFLP(trap), iterations=500, seed=seed, overrides={"stop.target": 198_182.92})
    assert result.status == "target"


@pytest.mark.parametrize("family", ["tiered", "crowded", "closing"])
@pytest.mark.parametrize("repair", ["greedy_repair", "beam_repair"])
def test_destroying_and_repairing_comes_close_to_the_enumerated_optimum(family, repair):
    instance = generate(family=family, areas=5, sites=3, services=2, periods=2, seed=4)
    search = {"extends": "alns", "initialiser": "status_quo", "repair": repair, "verify": True}
    found = metaloc.solve(MCFLP(instance), search, iterations=40).objective
    assert found == pytest.approx(oracles.optimum(instance), rel=1e-9 if repair == "beam_repair" else 0.1)
