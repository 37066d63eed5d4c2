import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import metaloc
import oracles
from mcflp.cases.instances import KINDS, enumerated
from metaloc_mcflp import MCFLP
from metaloc_mcflp.model.rules import legalise
from metaloc_mcflp.thrift.trimming import thrifty_plan
from planning_support import finding, villages
from strategies import awkward_instance


def steps_of(instance, plan):
    columns = [instance.initial_levels, *np.asarray(plan).T]
    return [(period, before, after) for period, (before, after) in enumerate(itertools.pairwise(columns))]


def money(instance, plan):
    return sum(
        oracles.site_cost(instance, period, site, before[site], after[site])
        for period, before, after in steps_of(instance, plan)
        for site in range(instance.sites)
    )


def values_by_stage(instance, plan):
    return np.array(
        [
            oracles.period_value(future, period, after, oracles.money_left(future, period, before, after))
            for future in oracles.futures_of(instance)
            for period, before, after in steps_of(instance, plan)
        ]
    )


def as_key(plan):
    return tuple(map(tuple, plan.tolist()))


def without_one_step(instance, plan):
    """Each opening or upgrade left out, and each put off by a period."""
    for period, before, after in steps_of(instance, plan):
        for site in np.flatnonzero(after > before):
            dropped, delayed = plan.copy(), plan.copy()
            dropped[site, period:] = np.where(plan[site, period:] == after[site], before[site], plan[site, period:])
            delayed[site, period] = before[site]
            yield from (dropped, delayed)


@settings(max_examples=40)
@given(st.tuples(st.integers(0, 2), st.sampled_from(KINDS)), st.randoms(use_true_random=False), st.booleans())
def test_no_period_of_any_future_loses_and_no_more_is_spent(case, random, may_gain):
    problem, objectives = enumerated(*case)
    if not objectives:
        return
    start = np.array(random.choice(sorted(objectives)))
    plan = thrifty_plan(problem, start, may_gain)
    assert as_key(plan) in objectives
    assert (values_by_stage(problem.instance, plan) >= values_by_stage(problem.instance, start) - 1e-7).all()
    assert money(problem.instance, plan) <= money(problem.instance, start) + 1e-9
    if not may_gain:
        assert objectives[as_key(plan)] == pytest.approx(objectives[as_key(start)])


@settings(max_examples=30)
@given(st.integers(0, 10_000))
def test_no_step_is_left_whose_removal_or_delay_is_free(seed):
    instance = awkward_instance(seed, areas=5, sites=4, services=2, periods=3)
    instance = instance.with_changes(service_cost=0 * instance.service_cost, budget=instance.budget + 100)
    problem = MCFLP(instance)
    start = np.sort(np.random.default_rng(seed).integers(0, instance.services + 1, (instance.sites, instance.periods)))
    start = legalise(instance, np.maximum(start, instance.initial_levels[:, None]))
    if oracles.plan_value(instance, start) is None:
        return
    plan = thrifty_plan(problem, start)
    value, spent = oracles.plan_value(instance, plan), money(instance, plan)
    for other in without_one_step(instance, plan):
        is_as_good = (oracles.plan_value(instance, other) or -1) >= value * (1 - 1e-12)
        assert not (is_as_good and money(instance, other) <= spent)


@pytest.mark.parametrize("solve", [metaloc.solve, metaloc.solve_exact])
def test_a_site_that_serves_nobody_new_is_not_opened(tmp_path, solve):
    path = villages(tmp_path, people=(100, 10, 5), budget=30, attraction={"form": "step", "cutoff": 10})
    result = solve(path, **({"iterations": 3} if solve is metaloc.solve else {}))
    assert (result.objective, result.solution) == (115, [[0], [1], [0]])


def test_a_step_waits_until_people_need_it(tmp_path):
    (tmp_path / "demand.csv").write_text("area,period,demand\nW,2030,0\nW,2031,0\nW,2032,100\n")
    path = villages(tmp_path, people=(100,), periods=[2030, 2031, 2032], demand="demand.csv")
    assert metaloc.solve(path, **finding(lambda _: [[1, 1, 1]])).solution == [[0, 0, 1]]
