"""`overlap: nearest` through every part of the plugin, against its definition. The oracles know no bands."""

import functools
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import metaloc
import metaloc_mcflp
import oracles
from mcflp.cases.instances import KINDS, about, close_to, contested, lagrangian_bound, planted_cover, two_sites
from metaloc.processes import Worker
from metaloc_mcflp import MCFLP, Standard, edit, generate, planning
from metaloc_mcflp.io.plan.plan_tables import served
from metaloc_mcflp.model.access import Floors, access_of
from metaloc_mcflp.search.weighting.walks import CoverWalk, build_walk
from strategies import awkward_instance, random_plan, seeds, with_aims

tiny_cases = st.tuples(st.integers(0, 4), st.sampled_from([(False, None), *KINDS]))


def nearest(instance):
    return instance.with_changes(overlap="nearest")


@functools.cache
def enumerated(seed, kind):
    """A tiny problem whose sites overlap, and the objective of each of its feasible plans."""
    seed = 10 * seed + [(False, None), *KINDS].index(kind)
    instance = with_aims(awkward_instance(seed, areas=4, sites=3, services=2, periods=2), seed, *kind)
    shares = np.random.default_rng(seed).choice([0, 0.2, 0.3, 0.5, 0.5, 0.8, 1], (instance.areas, instance.sites))
    instance = nearest(instance.with_changes(attractiveness=shares))
    return MCFLP(instance), oracles.objectives_of_every_plan(instance)


def assert_obeys_the_definition(problem, plan, flows):
    instance, amounts = problem.instance, np.zeros((*problem.instance.demand.shape, problem.instance.sites))
    amounts[flows.period, flows.area, flows.service, flows.site] = flows.amount
    assert amounts.sum() == close_to(flows.amount.sum()), "a pair is listed twice"
    assert amounts.sum(axis=(0, 1, 3)) @ instance.service_weight == close_to(problem.evaluate(plan).objective)
    assert (amounts.sum(axis=1).transpose(0, 2, 1) <= instance.capacity + 1e-9).all()
    assert (plan[flows.site, flows.period] > flows.service).all()
    for area, shares in enumerate(instance.attractiveness):
        for share in shares:
            assert (amounts[:, area][..., shares <= share].sum(axis=2) <= share * instance.demand[:, area] + 1e-9).all()


@settings(max_examples=40)
@given(seeds)
def test_every_way_to_value_a_plan_agrees_with_the_lp(seed):
    problem = MCFLP(nearest(contested(seed, areas=8, sites=7).instance))
    plan = random_plan(problem.instance, np.random.default_rng(seed))
    problem.tracker.follow(plan)
    expected = oracles.plan_value(problem.instance, plan)
    for value in (problem.evaluate(plan), problem.evaluator.cached(plan), problem.tracker.value):
        assert (value.objective if value.feasible else None) == (expected and about(expected))
    assert problem.evaluator.nearest(plan).objective <= problem.evaluate(plan).objective + 1e-9
    assert_obeys_the_definition(problem, plan, problem.allocation(plan))
    assert_obeys_the_definition(problem, plan, problem.even_allocation(plan))


@settings(max_examples=25)
@given(seeds, st.sampled_from(["add", "nearest"]))
def test_the_tracker_stays_exact_where_full_sites_share_many_areas(seed, overlap):
    """Each site is full, roomy or unlimited. Costs are equal or in a few tiers, and money is never short."""
    rng, shape = np.random.default_rng(seed), (1, 14, 1)
    instance = generate(areas=25, sites=14, services=1, periods=1, eta=0.03, cutoff=45, seed=seed).with_changes(
        capacity=rng.choice([300, 700, 1500, 4000, np.inf][: rng.integers(2, 6)], shape),
        service_cost=1.0 + rng.integers(0, rng.integers(1, 4), shape),
        budget=np.array([1e9]),
        overlap=overlap,
    )
    problem, plan = MCFLP(instance), np.zeros((14, 1), np.int64)
    for site in rng.integers(0, 14, 60):
        plan[site] = 1 - plan[site]
        problem.tracker.follow(plan)
        flows, loads = problem.allocation(plan), problem.tracker.tracked.flows.offers["load"][0]
        assert loads.sum() == close_to(flows.amount.sum())
        assert loads @ instance.service_cost.ravel() == close_to(flows.amount @ instance.service_cost[0, flows.site, 0])
    assert problem.tracker.value.objective == about(oracles.plan_value(instance, plan))


@pytest.mark.slow
@settings(max_examples=80)
@given(seeds)
def test_the_even_allocation_levels_areas_as_a_sequence_of_lps_does(seed):
    instance, rng = nearest(awkward_instance(seed, periods=1)), np.random.default_rng(seed)
    plan = edit.legalise(MCFLP(instance), random_plan(instance, rng))
    money = rng.choice([5, 20, 40, 1000.0])
    problem = MCFLP(instance.with_changes(budget=instance.step_costs(plan).sum(axis=0) + money))
    shares = served(instance, problem.even_allocation(plan)) / np.where(instance.demand > 0, instance.demand, 1)
    assert shares[0] == pytest.approx(oracles.even_shares(instance, 0, plan[:, 0], money), abs=1e-5)


def test_a_full_site_gives_a_near_and_a_far_area_the_same_share():
    shares = np.array([[1, 0.9], [0.6, 0]])
    problem = two_sites(attractiveness=shares, overlap="nearest")
    flows = problem.even_allocation(np.array([[1], [0]]))
    assert (flows.area.tolist(), flows.amount.tolist()) == ([0, 1], [close_to(5), close_to(5)])


def test_the_papers_rule_sends_people_to_their_nearest_site_and_not_to_the_first():
    """Area 0 fills site 1, which is nearer, and so leaves site 0 to area 1."""
    problem = two_sites(attractiveness=np.array([[0.9, 1], [1, 0]]), overlap="nearest")
    assert problem.evaluator.nearest(np.ones((2, 1), int)).objective == close_to(20)


@settings(max_examples=40)
@given(seeds)
def test_access_is_the_largest_share_and_both_kinds_of_floors_are_met_as_the_definition_says(seed):
    instance = nearest(with_aims(awkward_instance(seed), seed, aim=[None, "expected"][seed % 2]))
    plan, futures = random_plan(instance, np.random.default_rng(seed)), oracles.futures_of(instance)
    largest = (instance.attractiveness * (plan[:, 0] > 0)).max(axis=1)
    assert access_of(instance, plan)[0, 0].tolist() == largest.tolist()
    expected = [oracles.meets_standards(instance, futures, *each) for each in enumerate(plan.T)]
    for floors in (Floors(instance), Floors(instance, as_covers=True)):
        assert (floors.lack(plan) <= 0).all(axis=(0, 2, 3)).tolist() == expected
    problem = MCFLP(instance)
    problem.tracker.follow(plan)
    assert problem.tracker.value == close_to(problem.evaluate(plan))


@settings(max_examples=12)
@given(tiny_cases)
def test_the_bound_is_never_below_the_enumerated_optimum(case):
    problem, objectives = enumerated(*case)
    assert lagrangian_bound(problem, 80) >= max(objectives.values(), default=-np.inf) - 1e-9


@pytest.mark.slow
@pytest.mark.parametrize("search", ["town", "mixed", "city", "alns", "paper"])
@settings(max_examples=12)
@given(case=tiny_cases)
def test_every_search_reports_true_values_and_all_but_the_papers_find_the_optimum(search, case):
    problem, objectives = enumerated(*case)
    result = metaloc.solve(problem, search, iterations=30, overrides={"verify": True})
    if result.feasible:
        assert result.objective == about(objectives[tuple(map(tuple, result.solution))])
    if search != "paper":
        assert result.objective == (about(max(objectives.values())) if objectives else None)


@pytest.mark.slow
def test_both_models_prove_the_enumerated_optimum():
    with Worker(silent=True) as worker:
        for seed, kind in ((seed, kind) for seed in range(3) for kind in [(False, None), *KINDS]):
            problem, objectives = enumerated(seed, kind)
            start = np.array(min(objectives)) if objectives and seed % 2 else None
            result = metaloc.solve_exact(problem, warm_start=False, start=start, _worker=worker)
            assert result.status == ("optimal" if objectives else "infeasible"), result.message
            assert result.objective == (about(max(objectives.values())) if objectives else None)
        for seed in range(8):
            instance = nearest(awkward_instance(seed, areas=4, sites=3, services=2, periods=2, plain=True))
            result = metaloc.solve_exact(MCFLP(instance), formulation="paper", _worker=worker)
            assert (result.status, result.objective) == ("optimal", about(oracles.optimum(instance)))


def test_a_standard_for_each_area_is_a_set_cover_of_the_sites_that_are_near_enough():
    cover = planted_cover(areas=40, sites=20, planted=4)
    shares = np.where(cover.attractiveness > 0, 0.7, 0.6)
    instance = nearest(cover.with_changes(attractiveness=shares, standards=(Standard(0.7, by="id"),)))
    walk = build_walk(instance, instance.budget, np.random.default_rng(0))
    walk.go_to(instance.status_quo())
    assert isinstance(walk, CoverWalk) and walk.advance(5000)
    assert MCFLP(instance).evaluate(walk.plan).feasible


@pytest.mark.slow
def test_the_planners_questions_keep_the_overlap():
    base = generate(family="tiered", areas=4, sites=3, services=1, periods=2, zeta=30, eta=0.01, seed=5)
    instance = nearest(base.with_changes(service_cost=0 * base.service_cost, budget=2 * base.budget))
    problem, best, search = MCFLP(instance), oracles.optimum(instance), {"iterations": 10}
    assert best < 0.95 * oracles.optimum(instance.with_changes(overlap="add"))
    answers = [
        planning.versus(problem, **search),
        planning.replan(problem, instance.status_quo(), 1, **search),
        planning.look_ahead(problem, [1], **search),
        planning.what_if(problem, [50, 100], **search),
        planning.consistency(problem, **search),
        planning.fairness(problem, [50], by="id", **search),
        planning.least_budget(problem, 50, by="id", certify=0, **search),
        planning.futures(MCFLP(with_aims(instance, 1, False, "regret")), **search),
    ]
    assert max(case.objective for case in answers[0].cases) == about(best)
    for case in (case for answer in answers for case in answer.cases if case.plan is not None):
        assert case.problem.instance.overlap == "nearest"
        if case.problem.instance.is_plain and case.objective is not None:
            assert case.objective == about(oracles.plan_value(case.problem.instance, case.plan))


def test_users_see_areas():
    added = MCFLP(generate(family="crowded"))
    problem = pickle.loads(pickle.dumps(MCFLP(nearest(added.instance))))
    assert len(problem.instance.bands) > problem.instance.areas
    assert problem.factors() == added.factors() | {"overlap": "nearest"}
    assert problem.neighbours(0).tolist() == added.neighbours(0).tolist()


def test_the_default_time_grows_with_the_pairs_that_bands_add():
    """The areas have 2 pairs each. Their bands have 1 + 2 and 2."""
    shares = np.array([[1, 0.5], [0.5, 0.5]])
    problems = [two_sites(attractiveness=shares, overlap=overlap) for overlap in ("add", "nearest")]
    assert [each.searches()["default"]["stop"]["time"] for each in problems] == [0.2, 0.25]


def test_the_known_values_of_a_suite_do_not_hold_for_another_overlap():
    instance = generate(**next(iter(MCFLP.suite("hard").values())))
    assert MCFLP(instance).known_values() and not MCFLP(nearest(instance)).known_values()


def test_an_unknown_overlap_and_too_many_bands_are_refused():
    with pytest.raises(metaloc.InputError, match="overlap: expected 'add' or 'nearest'"):
        two_sites(overlap="closest")
    instance = nearest(generate(areas=100, sites=2000, services=1, periods=1))
    with pytest.raises(metaloc.InputError, match=r"2,000 sites in reach .* fewer `steps`"):
        MCFLP(instance).evaluate(instance.status_quo())


def test_no_search_or_bound_reads_the_areas_own_shares():
    """They must take them from the network, the floors or `instance.bands`, or they would add shares up."""
    root, reading = Path(metaloc_mcflp.__file__).parent, re.compile(r"\.attractiveness\b|instance\.(reach|areas)\b")
    files = [file for folder in ("search", "bounds", "evaluation") for file in (root / folder).rglob("*.py")]
    assert files and not [file.name for file in files if reading.search(file.read_text(encoding="utf-8"))]
