"""Random instances rich in ties, zeros, unreachable areas and optional fields."""

import numpy as np
from hypothesis import strategies as st

from metaloc_mcflp import Future, Instance, Standard

seeds = st.integers(0, 2**32 - 1)


def awkward_instance(seed, areas=6, sites=5, services=3, periods=3, plain=False):
    """Sizes are upper limits. A `plain` instance has only what the paper's formulation can express."""
    rng = np.random.default_rng(seed)
    m, n, s, t = (int(rng.integers(max(1, most // 2), most + 1)) for most in (areas, sites, services, periods))
    coarse = rng.random() < 0.6

    def draw(values, *shape):
        return rng.choice(np.array(values, float), shape) * (1 if coarse else rng.uniform(0.5, 1, shape))

    def maybe(value, chance=0.5):
        return value if not plain and rng.random() < chance else None

    weight = maybe(draw([0, 1, 2, 3], s))
    opening = draw([0, 10, 20, 40], t, n, s)
    return Instance(
        demand=draw([0, 10, 20, 50], t, m, s),
        attractiveness=draw([0, 0, 0.25, 0.5, 1, 1], m, n),
        capacity=draw([0, 10, 25, 60, np.inf, np.inf], t, n, s),
        budget=draw([0, 30, 60, 60, 120, 500], t),
        opening_cost=np.repeat(opening[:, :, :1], s, axis=2) if plain or rng.random() < 0.3 else opening,
        upgrade_cost=draw([0, 5, 20], t, n, s, s),
        service_cost=draw([0, 0.5, 1, 1, 2], t, n, s),
        initial_levels=rng.integers(0, s + 1, n) * (rng.random(n) < 0.3),
        service_weight=np.ones(s) if weight is None else weight,
        running_cost=maybe(draw([0, 2, 15], t, n, s)),
        closing_cost=draw([0, 3], t, n) if rng.random() < 0.5 else None,
        min_level=maybe(np.sort((rng.random((n, t)) < 0.15).astype(np.int64)), 0.25),
    )


def random_plan(instance, rng):
    """Obeys the level rules, but may overspend."""
    plan = np.sort(rng.integers(0, instance.services + 1, (instance.sites, instance.periods)))
    plan = np.maximum(plan, instance.initial_levels[:, None])
    if instance.closing_cost is not None:
        plan *= rng.random(plan.shape) < 0.8
    return plan if instance.min_level is None else np.maximum(plan, instance.min_level)


def with_aims(instance, seed, standards=True, aim=None):
    """With random standards, and with futures if there is an `aim`."""
    rng = np.random.default_rng(seed)
    columns = {"ward": rng.choice(["north", "south", ""], instance.areas).tolist()}
    floors = tuple(
        Standard(
            float(rng.choice([0.1, 0.25, 0.25, 0.5, 1])),
            [None, 0, 0, instance.services - 1][rng.integers(4)],
            [None, "ward", "ward", "id"][rng.integers(4)],
            int(rng.integers(instance.periods)),
        )
        for _ in range(rng.integers(1, 3) if standards else 0)
    )
    futures = tuple(
        Future(
            f"future {number}",
            float(rng.choice([1, 2, 5])),
            instance.demand * rng.choice([0, 1, 1, 3], instance.demand.shape) if rng.random() < 0.8 else None,
            instance.budget * rng.choice([0.7, 1, 2], instance.periods) if rng.random() < 0.5 else None,
        )
        for number in range(rng.integers(1, 4) if aim else 0)
    )
    return instance.with_changes(area_columns=columns, standards=floors, futures=futures, aim=aim or "expected")
