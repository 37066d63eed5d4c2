"""Random instances: section 5.1 of the paper, and three harder families. docs/model.md lists the distributions."""

import dataclasses
import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from annotated_types import Ge, Gt, Le
from pydantic import Field, model_validator

from metaloc.files import Document, Schema
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.model.instance import Instance, check_size

Layout = Literal["uniform", "normal", "multimodal", "beta"]
BudgetShape = Literal["constant", "increasing", "decreasing", "oscillating"]
Money = Annotated[float, Gt(0), Le(1e12)]


class Recipe(Schema):
    """Everything that determines a generated instance."""

    family: Literal["paper", "tiered", "crowded", "closing"] = "paper"
    areas: Annotated[int, Ge(1)] = 20
    sites: Annotated[int, Ge(1)] = 10
    services: Annotated[int, Ge(1)] = 3
    periods: Annotated[int, Ge(1), Le(200)] = 4
    layout: Layout = "uniform"
    budget_shape: BudgetShape = "constant"
    zeta: Annotated[float, Field(gt=0, allow_inf_nan=True)] = 1.0
    eta: Annotated[float, Ge(0)] | None = None
    budget_low: Money = 10_000
    budget_high: Money = 20_000
    cutoff: Annotated[float, Gt(0)] | None = None
    spread: Annotated[float, Gt(0)] | None = None
    clusters: Annotated[int, Ge(1), Le(1000)] = 3
    skew: Annotated[float, Gt(0)] = 5.0
    sites_at_areas: bool = False
    closing_share: Annotated[float, Ge(0), Le(1000)] | None = None
    #: A label for results.csv, such as the paper's small, medium and large.
    size: str | None = None
    seed: Annotated[int, Ge(0)] = 0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.budget_low > self.budget_high:
            raise ValueError("budget_low must not exceed budget_high")
        if self.sites_at_areas and self.sites > self.areas:
            raise ValueError("sites_at_areas needs at least as many areas as sites")
        check_size("generate", self.periods, self.areas, self.sites, self.services)
        return self


def _points(recipe: Recipe, rng: np.random.Generator) -> Floats:
    shape = (recipe.areas + recipe.sites, 2)
    if recipe.layout == "uniform":
        points = rng.uniform(0, 100, shape)
    elif recipe.layout == "normal":
        points = rng.normal(50, recipe.spread or 15, shape)
    elif recipe.layout == "beta":
        points = 100 * rng.beta(2, recipe.skew, shape)
    else:
        centres = rng.uniform(15, 85, (recipe.clusters, 2))
        points = rng.normal(centres[rng.integers(recipe.clusters, size=shape[0])], recipe.spread or 7)
    return points.clip(0, 100).round(2)


def _budget(recipe: Recipe) -> Floats:
    low, high = recipe.budget_low, recipe.budget_high
    shapes = {
        "constant": np.full(recipe.periods, (low + high) / 2),
        "increasing": np.linspace(low, high, recipe.periods),
        "decreasing": np.linspace(high, low, recipe.periods),
        "oscillating": np.resize([high, low], recipe.periods),
    }
    return np.asarray(shapes[recipe.budget_shape].round(2), dtype=float)


def _paper(recipe: Recipe, rng: np.random.Generator) -> Instance:
    periods, areas, sites, services = recipe.periods, recipe.areas, recipe.sites, recipe.services
    area_xy, site_xy = np.split(_points(recipe, rng), [areas])
    site_xy = area_xy[:sites] if recipe.sites_at_areas else site_xy
    distance = np.hypot(area_xy[:, :1] - site_xy[:, 0], area_xy[:, 1:] - site_xy[:, 1])
    eta = recipe.eta if recipe.eta is not None else 0.05 if recipe.family in ("paper", "tiered") else 0.08
    demand = np.empty((periods, areas, services))
    demand[0] = np.ceil(rng.uniform(100, 1000, (areas, services)))
    for period in range(1, periods):
        demand[period] = np.ceil(demand[period - 1] * rng.uniform(0.9, 1.2, (areas, services)))
    budget, mean = _budget(recipe), demand.mean()
    opening = rng.uniform(budget.max() / 5, budget.max(), (periods, sites, 1)).round()
    return Instance(
        demand=demand,
        attractiveness=np.where(distance <= (recipe.cutoff or math.inf), np.exp(-eta * distance).round(6), 0.0),
        capacity=np.broadcast_to(
            np.ceil((1 - rng.random((sites, services))) * recipe.zeta * mean), (periods, sites, services)
        ),
        budget=budget,
        opening_cost=np.repeat(opening, services, axis=2),
        upgrade_cost=np.triu(rng.uniform(0, budget.max() / 3, (periods, sites, services, services)).round(), 1),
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
    return dataclasses.replace(base, opening_cost=opening, upgrade_cost=upgrade)


def _crowded(base: Instance, recipe: Recipe, rng: np.random.Generator) -> Instance:
    capacity = rng.uniform(1, 5, (base.sites, base.services)) * base.demand.mean() * base.areas / base.sites
    unit_cost = base.budget.mean() / base.demand[0].sum()
    existing = np.zeros(base.sites, np.int64)
    count = max(1, base.sites // 8)
    existing[:count] = rng.integers(1, base.services + 1, count)
    return dataclasses.replace(
        base,
        capacity=np.broadcast_to(np.ceil(capacity * recipe.zeta), base.capacity.shape),
        service_cost=rng.uniform(0.5, 1.5, base.service_cost.shape).round(4) * float(f"{unit_cost:.4g}"),
        initial_levels=existing,
    )


def _closing(base: Instance, rng: np.random.Generator) -> Instance:
    running = rng.uniform(0.02, 0.3, (base.periods, base.sites, 1)) * base.budget.min() * _level_scale(base.services)
    return dataclasses.replace(
        base, running_cost=running.round(), closing_cost=(base.opening_cost[:, :, 0] / 10).round()
    )


def generate(**options: Any) -> Instance:
    """The instance for these fields of `Recipe`. The same options always give the same instance."""
    return generate_from(Document(options, "generate"))


def generate_from(options: Document) -> Instance:
    recipe = options.validate(Recipe)
    rng = np.random.default_rng(recipe.seed)
    instance = _paper(recipe, rng)
    if recipe.family != "paper":
        instance = _tiered(instance, rng)
    if recipe.family in ("crowded", "closing"):
        instance = _crowded(instance, recipe, rng)
    if recipe.family == "closing":
        instance = _closing(instance, rng)
    if recipe.closing_share is not None:
        instance = dataclasses.replace(instance, closing_cost=instance.opening_cost[:, :, 0] * recipe.closing_share)
    about = {"family": recipe.family, "layout": recipe.layout, "budget_shape": recipe.budget_shape}
    return dataclasses.replace(
        instance, about=about | {"instance_seed": recipe.seed} | ({"size": recipe.size} if recipe.size else {})
    )
