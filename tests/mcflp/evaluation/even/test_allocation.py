import numpy as np
import pytest
from hypothesis import given, settings

import metaloc
import oracles
from metaloc_mcflp import MCFLP, edit, generate
from metaloc_mcflp.io.plan.plan_tables import served
from strategies import awkward_instance, random_plan, seeds
from support import shared


def shares(problem, plan):
    demand = problem.instance.demand
    return served(problem.instance, problem.even_allocation(plan)) / np.where(demand > 0, demand, 1)


@pytest.mark.slow
@settings(max_examples=120)
@given(seeds)
def test_shares_are_those_of_a_sequence_of_lps_and_the_flows_obey_the_model(seed):
    instance, rng = awkward_instance(seed, periods=1), np.random.default_rng(seed)
    plan = edit.legalise(MCFLP(instance), random_plan(instance, rng))
    steps = -oracles.money_left(instance.with_changes(budget=np.zeros(1)), 0, instance.initial_levels, plan[:, 0])
    money = rng.choice([0, 5, 20, 40, 1000.0])
    problem = MCFLP(instance.with_changes(budget=np.array([steps + money])))
    assert shares(problem, plan)[0] == pytest.approx(oracles.even_shares(instance, 0, plan[:, 0], money), abs=1e-5)
    _, service, area, site, amount = problem.even_allocation(plan)
    assert amount @ instance.service_weight[service] == pytest.approx(problem.evaluate(plan).objective)
    assert amount @ instance.service_cost[0, site, service] <= money + 1e-9 and (plan[site, 0] > service).all()
    assert (amount <= instance.attractiveness[area, site] * instance.demand[0, area, service] + 1e-9).all()
    loads = np.zeros(instance.capacity[0].shape)
    np.add.at(loads, (site, service), amount)
    assert (loads <= instance.capacity[0] + 1e-9).all()


def test_services_that_tie_but_for_rounding_share_the_last_money():
    instance = generate(areas=1, sites=1, services=2, periods=1).with_changes(
        demand=np.array([[[100.0, 10.0]]]),
        attractiveness=np.ones((1, 1)),
        capacity=np.full((1, 1, 2), np.inf),
        service_weight=np.array([1.0, 3.0]),
        service_cost=np.array([[[0.1, 0.3]]]),
        initial_levels=np.array([2]),
        budget=np.array([6.5]),
    )
    assert shares(MCFLP(instance), np.array([[2]])).ravel() == pytest.approx([0.5, 0.5])


def test_the_order_of_singapores_sites_changes_no_share():
    problem = metaloc.load(shared("data", "singapore", "scenario.yaml"))
    instance, plan = problem.instance, problem.read_solution(shared("reference", "singapore-plan.json"))
    tables = {
        key: getattr(instance, key)[:, ::-1] for key in ("capacity", "opening_cost", "upgrade_cost", "service_cost")
    }
    mirrored = instance.with_changes(
        **tables, attractiveness=instance.attractiveness[:, ::-1], initial_levels=instance.initial_levels[::-1]
    )
    assert shares(MCFLP(mirrored), plan[::-1]) == pytest.approx(shares(problem, plan), abs=1e-8)
