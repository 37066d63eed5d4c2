"""Every value that is kept up to date change by change, against the exact evaluation or an LP."""

import numpy as np
import pytest
from hypothesis import given, settings

import oracles
from metaloc_mcflp import MCFLP, edit, generate
from metaloc_mcflp.evaluation.incremental.load_tree import soft_value_of, value_of
from metaloc_mcflp.evaluation.incremental.state import EVERYWHERE, copy_tracked, tracked_value
from metaloc_mcflp.search.annealing.metropolis import Parameters, anneal, build_state
from metaloc_mcflp.search.annealing.proposals import build_proposals
from metaloc_mcflp.search.covering.basin_hopping import build_hopping, hop
from metaloc_mcflp.search.covering.heat_bath import build_heat_bath, sample
from metaloc_mcflp.search.covering.model import CoverModel
from strategies import awkward_instance, random_plan, seeds


def close_to(value):
    return pytest.approx(value, rel=1e-9, abs=1e-9)


def contested(seed, **sizes):
    """With enough money that most plans are feasible, and enough sites that people must be re-routed."""
    instance = awkward_instance(seed, **{"areas": 14, "sites": 12} | sizes)
    return MCFLP(instance.with_changes(budget=instance.budget * (1 + seed % 10)))


@settings(max_examples=300)
@given(seeds)
def test_the_tracker_follows_any_changes_exactly(seed):
    problem, rng = contested(seed), np.random.default_rng(seed)
    tracker, plan = problem.tracker, random_plan(problem.instance, rng)
    tracker.follow(plan)
    for _ in range(8):
        sites, other = np.flatnonzero(rng.random(len(plan)) < 0.2), plan.copy()
        other[sites] = random_plan(problem.instance, rng)[sites] if rng.random() < 0.9 else 0  # which may be forbidden
        rows = {site: other[site] for site in sites}
        assert tracker.value_with(rows) == close_to(problem.evaluate(other))
        assert tracker.value == close_to(problem.evaluate(plan)) and (tracker.plan == plan).all()
        tracker.change(rows)
        plan = other


@settings(max_examples=25)
@given(seeds)
def test_the_tracker_agrees_with_the_lp(seed):
    problem = contested(seed)
    plan = random_plan(problem.instance, np.random.default_rng(seed))
    problem.tracker.follow(plan)
    value, expected = problem.tracker.value, oracles.plan_value(problem.instance, plan)
    assert (value.objective if value.feasible else None) == (expected and pytest.approx(expected, rel=1e-7))


def test_a_prohibitive_cost_leaves_no_trace_in_the_running_sums():
    base = generate(family="crowded")
    opening, service = base.opening_cost.copy(), base.service_cost.copy()
    opening[:, 5], service[:, 5] = 1e15 / 3, 1e15 / 3
    problem = MCFLP(base.with_changes(opening_cost=opening, service_cost=service, budget=base.budget / 7))
    problem.tracker.follow(base.status_quo())
    problem.tracker.change({5: [3, 3, 3, 3]})
    assert not problem.tracker.value.feasible
    problem.tracker.change({5: [0, 0, 0, 0]})
    assert problem.tracker.value == close_to(problem.evaluate(base.status_quo()))


@pytest.mark.parametrize("rows", [{-1: [0] * 4}, {6: [0] * 4}, {0: [0] * 3}, {0: [0, 0, 0, 4]}, {0: [0, 0, 0, 0.5]}])
def test_the_tracker_refuses_rows_that_a_kernel_could_not_survive(problem, rows):
    with pytest.raises(ValueError, match="site"):
        problem.tracker.value_with(rows)


@given(seeds)
def test_a_soft_budget_is_exceeded_by_the_best_amount(seed):
    problem, rng = contested(seed), np.random.default_rng(seed)
    problem.tracker.follow(random_plan(problem.instance, rng))
    loads, money, price, weight = problem.tracker.tracked.flows.loads, *rng.uniform([-30, 0, 0.01], [90, 3, 1])
    buys = np.vectorize(lambda spent: value_of.py_func(loads, 0, spent))
    value, excess = soft_value_of.py_func(loads, 0, money, price, weight)
    excesses = np.append(np.linspace(-money, 300, 200), excess)
    values = buys(np.maximum(0, money + excesses)) - price * excesses - weight * excesses**2 / 2
    assert value == close_to(values[-1]) and value >= values.max() - 1e-9


@settings(max_examples=150)
@given(seeds)
@pytest.mark.parametrize("radius", [1, EVERYWHERE])
def test_annealing_values_its_plans_exactly_and_with_a_short_radius_never_too_high(radius, seed):
    problem, rng = contested(seed), np.random.default_rng(seed)
    instance, lagrangian = problem.instance, problem.lagrangian
    start = edit.legalise(problem, random_plan(instance, rng))
    problem.tracker.follow(start)
    lagrangian.survey()
    tracked, movable = copy_tracked(problem.tracker.tracked, None), np.arange(1, instance.sites)
    proposals = build_proposals(lagrangian.relaxation, lagrangian.step_prices, movable, [1] * 7, rng)
    state = build_state(start, lagrangian.prices.money, np.ones(1))
    for _ in range(4):
        anneal(tracked, proposals, state, Parameters(20.0, 0.01, 1e3, radius), 30.0)
        tracked.recount_spending()
        claims = [(tracked.plan, tracked_value(tracked))]
        if (best := state.status.best_value) > -np.inf:
            claims.append((state.best, (best, 0.0)))
        for plan, claimed in claims:
            exact = problem.evaluate(plan)
            assert claimed[0] <= exact.objective + 1e-7 and claimed[1] == close_to(exact.violation)
            assert radius == 1 or claimed == close_to(exact)
            assert (plan[0] == start[0]).all() and np.isfinite(instance.step_costs(plan)).all()
    assert problem.tracker.value == close_to(problem.evaluate(start))


@settings(max_examples=200)
@given(seeds)
def test_a_cover_values_its_plans_exactly_where_there_is_nothing_to_share_out(seed):
    """That is without capacities and service costs: in one period and service, or else with whole shares."""
    rng, is_single = np.random.default_rng(seed), seed % 2
    base = contested(seed, **{"services": 1, "periods": 1} if is_single else {}).instance
    shares = base.attractiveness if is_single else np.ceil(base.attractiveness)
    instance = base.with_changes(
        attractiveness=shares, capacity=base.capacity + np.inf, service_cost=0 * base.capacity.clip(max=1)
    )
    problem, unlimited = MCFLP(instance), MCFLP(instance.with_changes(budget=instance.budget + 1e9))
    start = edit.legalise(problem, random_plan(instance, rng) * (rng.random((instance.sites, 1)) < 0.4))
    row = np.sort(rng.integers(1, instance.services + 1, instance.periods))
    model = CoverModel(problem, start, row)
    if not len(free := np.flatnonzero(model.has_choice)):
        return
    covered = model.cover(free, np.ones(instance.periods), rng)
    bath, hopping, status = build_heat_bath(len(free)), build_hopping(covered), covered.status
    for turn in range(6):
        if turn % 2 and status.count:
            hop(covered, hopping, 10.0, 5.0)
        else:
            sample(covered, bath, 10.0, 10.0)
        assert sorted(covered.chosen[: status.count]) == np.flatnonzero(covered.is_open).tolist()
        plan = start.copy()
        plan[free] = covered.is_open[:, None] * row
        gain = unlimited.evaluate(plan).objective - unlimited.evaluate(start).objective
        assert status.value == pytest.approx(gain, abs=1e-7)
        if is_single:
            assert status.money == pytest.approx(instance.budget[0] - instance.step_costs(plan).sum(), abs=1e-7)


@given(seeds)
def test_a_sites_neighbours_are_those_that_share_an_area_by_falling_overlap(seed):
    problem = MCFLP(awkward_instance(seed, areas=4, sites=9))
    overlap = problem.instance.attractiveness.T @ problem.instance.attractiveness
    for site, row in enumerate(overlap):
        near = problem.neighbours(site)
        assert set(near) == set(np.flatnonzero(row)) - {site} and (np.diff(row[near]) <= 1e-12).all()
