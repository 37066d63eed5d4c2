import numpy as np
import pytest
from hypothesis import given, settings

import oracles
from mcflp.cases.instances import close_to, contested
from metaloc_mcflp import MCFLP, Instance, generate
from strategies import random_plan, seeds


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


def test_a_site_that_stays_full_by_rounding_does_not_keep_its_neighbour_from_being_filled_again():
    """Site 3 takes a speck from site 1, and 10 people from site 0. That one must then take those of the dear site 2."""
    shares = np.array([[0, 1, 0, 1], [1, 0, 0, 1], [0, 1, 0, 0], [1, 1, 0, 0], [1, 0, 1, 0]], float)
    nothing = np.zeros((1, 4, 1))
    instance = Instance(
        demand=np.reshape([1e-12, 10, 1e6, 10, 10], (1, 5, 1)),
        attractiveness=shares,
        capacity=np.reshape([20, 1e6, np.inf, np.inf], (1, 4, 1)),
        budget=np.array([1e9]),
        opening_cost=nothing,
        upgrade_cost=nothing[..., None],
        service_cost=np.reshape([2.0, 2, 3, 1], (1, 4, 1)),
        initial_levels=np.zeros(4, int),
        service_weight=np.ones(1),
    )
    tracker = MCFLP(instance).tracker
    tracker.follow(np.ones((4, 1), np.int64))
    assert tracker.tracked.flows.offers["load"][0].tolist() == close_to([20, 1e6, 0, 10])
