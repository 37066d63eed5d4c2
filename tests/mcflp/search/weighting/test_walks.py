import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import oracles
from mcflp.cases.instances import enumerated, planted_cover, tiny_cases
from metaloc_mcflp import MCFLP, Standard
from metaloc_mcflp.model.rules import legalise
from metaloc_mcflp.search.weighting.walks import CoverWalk, GeneralWalk, build_walk


def started(instance, seed=0):
    walk = build_walk(instance, instance.least_budget, np.random.default_rng(seed))
    if walk is not None:
        walk.go_to(legalise(instance, instance.status_quo()))
    return walk


def arrives(walk, calls=20):
    return any(walk.advance(2000) for _ in range(calls))


@settings(max_examples=40)
@given(tiny_cases)
def test_it_finds_a_plan_just_if_enumeration_does_and_hops_only_to_such_plans(case):
    problem, objectives = enumerated(*case)
    if (walk := started(problem.instance)) is None:
        return
    assert arrives(walk, calls=2) == bool(objectives)
    plan = walk.plan
    for _ in range(20 if objectives else 0):
        assert tuple(map(tuple, plan)) in objectives
        walk.go_to(plan)
        if walk.kick() and walk.advance(20):
            assert (walk.plan != plan).any()
            plan = walk.plan


@given(st.integers(0, 1000))
def test_a_set_cover_with_given_and_banned_sites_is_met_with_its_least_cost_and_not_with_less(seed):
    rng = np.random.default_rng(seed)
    instance = planted_cover(areas=12, sites=9, planted=3, seed=seed).with_changes(
        opening_cost=rng.integers(0, 6, (1, 9, 1)).astype(float),
        running_cost=rng.integers(0, 2, (1, 9, 1)).astype(float),
        initial_levels=(rng.random(9) < 0.15).astype(np.int64),
        closing_cost=rng.integers(0, 2, (1, 9)).astype(float) if seed % 2 else None,
    )
    least = min(
        instance.step_costs(np.array(levels)[:, None]).sum()
        for levels in itertools.product((0, 1), repeat=9)
        if (instance.attractiveness @ levels >= 1).all()
    )
    walk = started(instance.with_changes(budget=np.array([least])))
    assert isinstance(walk, CoverWalk) and arrives(walk)
    assert oracles.meets_standards(instance, [instance], 0, walk.plan[:, 0])
    assert instance.step_costs(walk.plan).sum() == least
    assert least == 0 or not arrives(started(instance.with_changes(budget=np.array([least - 0.5]))), calls=1)


@pytest.mark.parametrize("standard", [Standard(1.0, by="id", first=2), Standard(1.0, first=2)])
def test_a_planted_cover_is_found_when_it_must_be_spread_over_the_periods(standard):
    instance = planted_cover(areas=150, sites=90, planted=15, periods=3).with_changes(standards=(standard,))
    walk = started(instance)
    assert isinstance(walk, GeneralWalk) and arrives(walk)
    assert MCFLP(instance).evaluate(walk.plan).feasible


def test_there_is_no_walk_without_a_floor():
    instance = planted_cover(areas=12, sites=9, planted=3)
    assert started(instance.with_changes(standards=())) is None
    assert started(instance.with_changes(standards=(Standard(0.0),))) is None


def test_an_exact_tiling_is_found_although_a_site_and_the_one_it_replaces_are_built_in_different_periods():
    """Each site reaches the 3 × 3 cells around it, so 36 sites cover 18 × 18 cells in just one way."""
    cells = np.indices((18, 18)).reshape(2, -1).T
    reach = (np.abs(cells[:, None] - cells).max(axis=2) <= 1).astype(float)
    instance = planted_cover(areas=324, sites=324, planted=36, periods=4).with_changes(attractiveness=reach)
    walk = started(instance)
    assert arrives(walk, calls=200)
    assert (cells[walk.plan[:, -1] > 0] % 3 == 1).all() and walk.plan.sum(axis=0).tolist() == [9, 18, 27, 36]
