import numpy as np
import pytest
from hypothesis import given, settings

from mcflp.cases.instances import close_to, contested
from metaloc_mcflp import edit
from metaloc_mcflp.evaluation.incremental.state import EVERYWHERE, copy_tracked, tracked_value
from metaloc_mcflp.search.annealing.metropolis import Parameters, anneal, build_state
from metaloc_mcflp.search.annealing.proposals import build_proposals
from strategies import random_plan, seeds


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
