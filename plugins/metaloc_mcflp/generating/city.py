"""The `city` family: clustered areas, sites on some of them, a short reach, and an existing network."""

import numpy as np

from metaloc_mcflp.generating.recipe import Recipe, shaped_budget
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.model.distances import trips_within
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.reach import Reach

AREAS_IN_A_DISTRICT = 150
#: The share of the areas that lie between the districts.
SCATTERED = 0.15
EXISTING = 0.06
#: A site holds about this many areas' demand.
AREAS_SERVED = 6
#: The mean budget is this share of what it would cost to serve everyone, and to build enough sites over all periods.
BUDGET_SHARE = 0.55
#: `budget_low` and `budget_high` scale a city's budgets, in proportion to this.
USUAL_BUDGET = 15_000


def _points(areas: int, rng: np.random.Generator) -> Floats:
    """Round districts of unequal size, on a square that grows so that there is one area for each unit of surface."""
    side, districts = np.sqrt(areas), 1 + areas // AREAS_IN_A_DISTRICT
    centres, sizes = rng.uniform(0.1 * side, 0.9 * side, (districts, 2)), rng.uniform(0.4, 1.6, districts)
    home = rng.choice(districts, areas, p=sizes / sizes.sum())
    spread = 0.25 * np.sqrt(sizes * areas / districts)
    points = rng.normal(centres[home], spread[home, None])
    scattered = rng.random(areas) < SCATTERED
    points[scattered] = rng.uniform(0, side, (scattered.sum(), 2))
    return np.asarray(points[np.argsort(home, kind="stable")].round(3))


def _cutoff_for(reach: float, areas: Floats, sites: Floats) -> float:
    """The distance within which a site has about `reach` areas on average."""
    from scipy.spatial import KDTree

    area_index, site_index, cutoff = KDTree(areas), KDTree(sites), 0.5
    while area_index.count_neighbors(site_index, cutoff) < min(reach, len(areas)) * len(sites):
        cutoff *= 1.05
    return cutoff


def city(recipe: Recipe, rng: np.random.Generator) -> Instance:
    periods, areas, sites, services = recipe.periods, recipe.areas, recipe.sites, recipe.services
    area_xy = _points(areas, rng)
    site_xy = area_xy[np.sort(rng.choice(areas, sites, replace=False))]
    cutoff = recipe.cutoff or _cutoff_for(recipe.reach, area_xy, site_xy)
    trips = trips_within("generate", area_xy, site_xy, cutoff)
    share = np.exp(-(1.5 / cutoff if recipe.eta is None else recipe.eta) * trips.length).round(4)

    # Each higher service has a quarter of the demand, and three times the weight and cost, of the one below.
    rarity, weight = 0.25 ** np.arange(services), 3.0 ** np.arange(services)
    growth = rng.uniform(0.99, 1.05, areas) ** np.arange(periods)[:, None]
    demand = ((rng.lognormal(5, 0.6, areas) * growth)[:, :, None] * rarity).round(2)
    typical = demand.mean(axis=(0, 1))
    capacity = np.ceil(rng.uniform(0.6, 1.4, (sites, services)) * AREAS_SERVED * typical * recipe.zeta)
    service_cost = (rng.uniform(0.15, 0.25, (sites, services)) * weight).round(3)
    opening = (rng.uniform(300, 900, (sites, 1)) * (1 + 0.6 * np.arange(services))).round()
    upgrade = np.triu((1.15 * (opening[:, None, :] - opening[:, :, None])).round(), 1)
    needed = min(sites, areas / AREAS_SERVED) * opening[:, -1].mean() / periods + areas * typical @ service_cost.mean(0)
    shape = shaped_budget(recipe)

    def every_period(values: Floats) -> Floats:
        return np.broadcast_to(values, (periods, *values.shape))

    return Instance(
        demand=demand,
        attractiveness=Reach.from_pairs(trips.area, trips.site, share, (areas, sites)),
        capacity=every_period(capacity),
        budget=(BUDGET_SHARE * needed * shape / USUAL_BUDGET).round(),
        opening_cost=every_period(opening),
        upgrade_cost=every_period(upgrade),
        service_cost=every_period(service_cost),
        initial_levels=(rng.random(sites) < EXISTING).astype(np.int64),
        service_weight=weight.astype(float),
        demand_xy=area_xy,
        site_xy=site_xy,
    )
