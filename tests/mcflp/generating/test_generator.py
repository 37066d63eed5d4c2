import numpy as np
import pytest

from metaloc_mcflp import generate


def within(values, low, high):
    """Inside the range, and filling most of it."""
    margin = 0.01 * high
    return (
        low - margin <= values.min() < low + 0.2 * (high - low)
        and high - 0.2 * (high - low) < values.max() <= high + margin
    )


def test_the_generator_follows_section_5_1():
    instance = generate(areas=60, sites=30, services=4, periods=5, budget_shape="increasing", eta=0.1)
    mean, distance = instance.demand.mean(), np.linalg.norm(instance.demand_xy[:, None] - instance.site_xy, axis=2)
    assert within(instance.demand[0], 100, 1000) and within(instance.demand[1:] / instance.demand[:-1], 0.9, 1.2)
    assert within(instance.capacity, 0, mean) and within(instance.service_cost, 0, 0.1 * mean)
    assert within(instance.opening_cost, 4000, 20_000) and within(instance.upgrade_cost, 0, 20_000 / 3)
    assert instance.attractiveness == pytest.approx(np.exp(-0.1 * distance), abs=1e-6)
    assert instance.budget.tolist() == [10_000, 12_500, 15_000, 17_500, 20_000]
    assert np.isinf(generate(zeta=float("inf")).capacity).all()


def test_the_harder_families_follow_their_recipes():
    instance = generate(family="closing", areas=60, sites=32, services=4)
    opening, unit = instance.opening_cost, instance.budget.mean() / instance.demand[0].sum()
    assert opening[:, :, 0] == pytest.approx(opening[:, :, 3] / 4, abs=1)
    assert within(instance.upgrade_cost[:, :, 0, 3] / (opening[:, :, 3] - opening[:, :, 0]), 1, 1.3)
    assert within(instance.capacity / (instance.demand.mean() * 60 / 32), 1, 5) and within(
        instance.service_cost / unit, 0.5, 1.5
    )
    assert within(instance.running_cost[:, :, 3] / instance.budget.min(), 0.02, 0.3)
    assert instance.closing_cost == pytest.approx(opening[:, :, 0] / 10, abs=1)
    assert np.count_nonzero(instance.initial_levels) == 4


def test_a_cost_scale_gives_every_budget_shape_the_same_building_costs():
    level, rising = (generate(budget_shape=shape, cost_scale=20_000) for shape in ("constant", "increasing"))
    assert (level.change == rising.change).all() and (rising.change == generate(budget_shape="increasing").change).all()
