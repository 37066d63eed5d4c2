"""Instances that several of the plugin's tests share."""

import functools
import itertools

import numpy as np
import pytest
from hypothesis import strategies as st

import oracles
from metaloc_mcflp import MCFLP, Instance, Standard, generate
from metaloc_mcflp.exact.tight import Tight
from strategies import awkward_instance, with_aims

KINDS = [(True, None), (False, "expected"), (False, "regret"), (True, "expected"), (True, "regret")]


#: Few seeds, so that the tests share their enumerations.
tiny_cases = st.tuples(st.integers(0, 6), st.sampled_from(KINDS))


@functools.cache
def enumerated(seed, kind):
    """A tiny problem, and the objective of each of its feasible plans."""
    seed = seed * len(KINDS) + KINDS.index(kind)
    instance = with_aims(awkward_instance(seed, areas=5, sites=3, services=2, periods=2), seed, *kind)
    return MCFLP(instance), oracles.objectives_of_every_plan(instance)


def about(value):
    return pytest.approx(value, rel=1e-6, abs=1e-7)


def two_villages(budget=10.0, reach=0.8):
    """Each has a site that costs 10. The first has 100 people, and the second 10."""
    base = generate(areas=2, sites=2, services=1, periods=1)
    return base.with_changes(
        demand=np.array([[[100.0], [10.0]]]),
        attractiveness=np.diag([1, reach]),
        capacity=np.full((1, 2, 1), np.inf),
        service_cost=np.zeros((1, 2, 1)),
        opening_cost=np.full((1, 2, 1), 10.0),
        budget=np.array([budget]),
        area_columns={"village": ["", "Hill"]},
    )


def lagrangian_bound(problem, passes):
    problem.prepare({})
    for _ in range(passes):
        problem.lagrangian.improve()
    return problem.lagrangian.bound


def bound_after(instance, passes):
    return min(itertools.islice(Tight.improving_bounds(MCFLP(instance)), passes))


QUICK = {"initialiser.effort": 100, "initialiser.passes": 60}


def small_city(**options):
    return generate(
        **{"family": "city", "areas": 300, "sites": 120, "services": 2, "periods": 3, "reach": 15} | options
    )


def cover(budget, equal_costs, seed=0):
    base = small_city(services=1, periods=1, eta=0, zeta=np.inf, seed=seed)
    opening = np.full_like(base.opening_cost, 600) if equal_costs else base.opening_cost
    free = {"service_cost": 0 * base.service_cost, "initial_levels": 0 * base.initial_levels}
    return base.with_changes(**free, opening_cost=opening, budget=np.array([float(budget)]))


def two_sites(**changes):
    """Area 0 reaches both sites and prefers site 0. Area 1 reaches only site 0. Each site holds 10."""
    nothing = np.zeros((1, 2, 1))
    fields = {
        "demand": nothing + 10,
        "attractiveness": np.array([[1, 0.9], [1, 0]]),
        "capacity": nothing + 10,
        "budget": np.ones(1),
    }
    fields |= {"opening_cost": nothing, "upgrade_cost": nothing[..., None], "service_cost": nothing}
    return MCFLP(Instance(**fields | changes, initial_levels=np.zeros(2, int), service_weight=np.ones(1)))


def close_to(value):
    return pytest.approx(value, rel=1e-9, abs=1e-9)


def contested(seed, **sizes):
    """With enough money that most plans are feasible, and enough sites that people must be re-routed."""
    instance = awkward_instance(seed, **{"areas": 14, "sites": 12} | sizes)
    return MCFLP(instance.with_changes(budget=instance.budget * (1 + seed % 10)))


def planted_cover(areas, sites, planted, periods=1, seed=0):
    """Everyone must be reached. Some `planted` sites do that without overlap, and the budgets pay for no more."""
    rng = np.random.default_rng(seed)
    reach = rng.random((areas, sites)) < 0.7 / planted
    reach[:, :planted] = rng.permutation(areas)[:, None] % planted == np.arange(planted)
    nothing = np.zeros((periods, sites, 1))
    return Instance(
        demand=rng.integers(5, 15, (periods, areas, 1)).astype(float),
        attractiveness=reach[:, rng.permutation(sites)].astype(float),
        capacity=nothing + np.inf,
        budget=np.full(periods, planted / periods),
        opening_cost=nothing + 1,
        upgrade_cost=nothing[..., None],
        service_cost=nothing,
        initial_levels=np.zeros(sites, np.int64),
        service_weight=np.ones(1),
        standards=(Standard(1.0, by="id", first=periods - 1),),
    )
