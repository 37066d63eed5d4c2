"""Random instances: section 5.1 of the paper, and four harder families. docs/model.md lists the distributions."""

import math
from typing import Any

import numpy as np

from metaloc.files import Document
from metaloc_mcflp.generating.city import city
from metaloc_mcflp.generating.recipe import Recipe, draw_points, shaped_budget
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.model.distances import trips_within
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.reach import Reach


def _paper(recipe: Recipe, rng: np.random.Generator) -> Instance:
    periods, areas, sites, services = recipe.periods, recipe.areas, recipe.sites, recipe.services
    area_xy, site_xy = np.split(draw_points(recipe, rng), [areas])
    site_xy = area_xy[:sites] if recipe.sites_at_areas else site_xy
    trips = trips_within("generate", area_xy, site_xy, recipe.cutoff)
    eta = recipe.eta if recipe.eta is not None else 0.05 if recipe.family in ("paper", "tiered") else 0.08
    # The recipe's cutoff has no allowance for rounding.
    share = np.where(trips.length <= (recipe.cutoff or math.inf), np.exp(-eta * trips.length).round(6), 0.0)
    demand = np.empty((periods, areas, services))
    demand[0] = np.ceil(rng.uniform(100, 1000, (areas, services)))
    for period in range(1, periods):
        demand[period] = np.ceil(demand[period - 1] * rng.uniform(0.9, 1.2, (areas, services)))
    budget, mean = shaped_budget(recipe), demand.mean()
    scale = recipe.cost_scale or budget.max()
    opening = rng.uniform(scale / 5, scale, (periods, sites, 1)).round()
    return Instance(
        demand=demand,
        attractiveness=Reach.from_pairs(trips.area, trips.site, share, (areas, sites)),
        capacity=np.broadcast_to(
            np.ceil((1 - rng.random((sites, services))) * recipe.zeta * mean), (periods, sites, services)
        ),
        budget=budget,
        opening_cost=np.repeat(opening, services, axis=2),
        upgrade_cost=np.triu(rng.uniform(0, scale / 3, (periods, sites, services, services)).round(), 1),
        service_cost=np.ceil(100 * (1 - rng.random((periods, sites, services))) * 0.1 * mean) / 100,
        initial_levels=np.zeros(sites, np.int64),
        service_weight=np.ones(services),
        demand_xy=area_xy,
        site_xy=site_xy,
    )


def _level_scale(services: int) -> Floats:
    return np.linspace(0.25, 1, services) if services > 1 else np.ones(1)


def _tiered(base: Instance, rng: np.random.Generator) -> Instance:
    opening = (base.opening_cost * _level_scale(base.services)).round()
    difference = opening[:, :, None, :] - opening[:, :, :, None]
    upgrade = np.triu((difference * rng.uniform(1, 1.3, difference.shape)).round(), 1)
    return base.with_changes(opening_cost=opening, upgrade_cost=upgrade)


def _crowded(base: Instance, recipe: Recipe, rng: np.random.Generator) -> Instance:
    capacity = rng.uniform(1, 5, (base.sites, base.services)) * base.demand.mean() * base.areas / base.sites
    unit_cost = base.budget.mean() / base.demand[0].sum()
    existing = np.zeros(base.sites, np.int64)
    count = max(1, base.sites // 8)
    existing[:count] = rng.integers(1, base.services + 1, count)
    return base.with_changes(
        capacity=np.broadcast_to(np.ceil(capacity * recipe.zeta), base.capacity.shape),
        service_cost=rng.uniform(0.5, 1.5, base.service_cost.shape).round(4) * float(f"{unit_cost:.4g}"),
        initial_levels=existing,
    )


def _closing(base: Instance, rng: np.random.Generator) -> Instance:
    running = rng.uniform(0.02, 0.3, (base.periods, base.sites, 1)) * base.budget.min() * _level_scale(base.services)
    return base.with_changes(running_cost=running.round(), closing_cost=(base.opening_cost[:, :, 0] / 10).round())


def generate(**options: Any) -> Instance:
    """The instance for these fields of `Recipe`. The same options always give the same instance."""
    return generate_from(Document(options, "generate"))


def generate_from(options: Document) -> Instance:
    recipe = options.validate(Recipe)
    rng = np.random.default_rng(recipe.seed)
    instance = city(recipe, rng) if recipe.family == "city" else _paper(recipe, rng)
    if recipe.family in ("tiered", "crowded", "closing"):
        instance = _tiered(instance, rng)
    if recipe.family in ("crowded", "closing"):
        instance = _crowded(instance, recipe, rng)
    if recipe.family == "closing":
        instance = _closing(instance, rng)
    if recipe.closing_share is not None:
        instance = instance.with_changes(closing_cost=instance.opening_cost[:, :, 0] * recipe.closing_share)
    layout = "clustered" if recipe.family == "city" else recipe.layout
    about = {"family": recipe.family, "layout": layout, "budget_shape": recipe.budget_shape}
    return instance.with_changes(
        about=about | {"instance_seed": recipe.seed} | ({"size": recipe.size} if recipe.size else {})
    )
