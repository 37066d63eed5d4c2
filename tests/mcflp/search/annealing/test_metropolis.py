import functools

import numpy as np
import pytest
from hypothesis import given, settings

from mcflp.cases.instances import close_to, contested
from mcflp.cases.proposals import Scatter
from metaloc import Context
from metaloc.compiling.random import Random, seeded
from metaloc.registry import Registry
from metaloc.search.steps import Neighbourhood
from metaloc_mcflp import MCFLP, edit
from metaloc_mcflp.evaluation.incremental.state import EVERYWHERE, copy_tracked, tracked_value
from metaloc_mcflp.search.annealing.draft import build_draft, build_neighbours
from metaloc_mcflp.search.annealing.epoch import Epochs
from metaloc_mcflp.search.annealing.metropolis import Parameters, build_state
from strategies import random_plan, seeds


@functools.cache
def epochs():
    """With the built-in neighbourhoods, and one that changes many sites at once."""
    context, registry = Context(MCFLP.samples()[0], None), Registry([Scatter])
    names = [*MCFLP.implied_neighbourhoods, "scatter"]
    context.neighbourhoods = [Neighbourhood(registry.component("neighbourhood", name, "mcflp"), {}) for name in names]
    return Epochs(context, {})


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
    neighbours, random = build_neighbours(instance.sites), Random(seeded(rng))
    draft = build_draft(tracked, lagrangian.relaxation, lagrangian.step_prices, movable, neighbours, random)
    state = build_state(start, lagrangian.prices.money, np.ones(1))
    for _ in range(4):
        epochs().run(draft, tracked, state, Parameters(20.0, 0.01, 1e3, radius), 30.0)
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
