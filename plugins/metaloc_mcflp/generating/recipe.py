"""The generator's options, and the layouts and budget shapes that they name."""

from typing import Annotated, Literal, Self

import numpy as np
from annotated_types import Ge, Gt, Le
from pydantic import Field, model_validator

from metaloc.files import Schema
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.model.instance import check_size

Layout = Literal["uniform", "normal", "multimodal", "beta"]
BudgetShape = Literal["constant", "increasing", "decreasing", "oscillating"]
Money = Annotated[float, Gt(0), Le(1e12)]


class Recipe(Schema):
    """Everything that determines a generated instance."""

    family: Literal["paper", "tiered", "crowded", "closing", "city"] = "paper"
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
    #: Building costs are drawn in proportion to this, instead of the largest budget.
    cost_scale: Money | None = None
    cutoff: Annotated[float, Gt(0)] | None = None
    spread: Annotated[float, Gt(0)] | None = None
    clusters: Annotated[int, Ge(1), Le(1000)] = 3
    skew: Annotated[float, Gt(0)] = 5.0
    sites_at_areas: bool = False
    #: For a city without a cutoff: the mean number of areas that a site reaches.
    reach: Annotated[float, Ge(1)] = 30.0
    closing_share: Annotated[float, Ge(0), Le(1000)] | None = None
    #: A label for results.csv, such as the paper's small, medium and large.
    size: str | None = None
    seed: Annotated[int, Ge(0)] = 0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.budget_low > self.budget_high:
            raise ValueError("budget_low must not exceed budget_high")
        if (self.sites_at_areas or self.family == "city") and self.sites > self.areas:
            raise ValueError("sites_at_areas, and the family city, need at least as many areas as sites")
        check_size("generate", self.periods, self.areas, self.sites, self.services)
        return self


def draw_points(recipe: Recipe, rng: np.random.Generator) -> Floats:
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


def shaped_budget(recipe: Recipe) -> Floats:
    low, high = recipe.budget_low, recipe.budget_high
    shapes = {
        "constant": np.full(recipe.periods, (low + high) / 2),
        "increasing": np.linspace(low, high, recipe.periods),
        "decreasing": np.linspace(high, low, recipe.periods),
        "oscillating": np.resize([high, low], recipe.periods),
    }
    return np.asarray(shapes[recipe.budget_shape].round(2), dtype=float)
