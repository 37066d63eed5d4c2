import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings

import metaloc
import oracles
from mcflp.cases.instances import two_sites
from metaloc_mcflp import MCFLP
from strategies import awkward_instance, random_plan, seeds


@settings(max_examples=300)
@given(seeds)
def test_evaluation_equals_the_lp(seed):
    instance = awkward_instance(seed, areas=8, sites=7)
    instance = dataclasses.replace(instance, budget=instance.budget + 150 * (seed % 4))
    problem, plan = MCFLP(instance), random_plan(instance, np.random.default_rng(seed))
    expected = oracles.plan_value(instance, plan)
    for value in (problem.evaluate(plan), problem.estimate(plan)):
        assert value.feasible == (expected is not None)
        assert expected is None or value.objective == pytest.approx(expected, rel=1e-7, abs=1e-9)


@given(seeds)
def test_the_allocation_obeys_every_constraint_and_nearest_never_beats_it(seed):
    instance = awkward_instance(seed)
    instance = dataclasses.replace(instance, budget=instance.budget + 250)
    problem, plan = MCFLP(instance), random_plan(instance, np.random.default_rng(seed))
    people, flows = (
        problem.allocation(plan),
        np.zeros((instance.periods, instance.areas, instance.sites, instance.services)),
    )
    flows[people.period, people.area, people.site, people.service] = people.amount
    offered = plan.T[:, None, :, None] > np.arange(instance.services)
    assert (flows <= instance.attractiveness[:, :, None] * instance.demand[:, :, None] * offered + 1e-9).all()
    assert (flows.sum(axis=2) <= instance.demand + 1e-9).all()
    assert (flows.sum(axis=1) <= instance.capacity + 1e-9).all()
    left = np.maximum(0, instance.budget - instance.step_costs(plan).sum(axis=0))
    assert ((flows.sum(axis=1) * instance.service_cost).sum(axis=(1, 2)) <= left + 1e-9).all()
    value = problem.evaluate(plan).objective
    assert (flows * instance.service_weight).sum() == pytest.approx(value)
    assert problem.evaluator.nearest(plan).objective <= value + 1e-9


def test_a_budget_that_is_met_exactly_is_feasible_despite_rounding():
    problem = two_sites(opening_cost=np.array([[[0.1], [0.2]]]), budget=np.array([0.3]))
    assert metaloc.evaluate(problem, [[1], [1]]) == (19, 0)
