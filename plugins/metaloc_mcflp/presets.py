"""The named searches: configurations of the one loop. The instance's structure decides which is the default."""

import math
from typing import Any, NamedTuple

import numpy as np

from metaloc_mcflp.model.instance import Instance

#: With more sites than this, polishing them one at a time is not worth the rebuilds that it displaces.
FEW_SITES = 50
#: From this many sites on, annealing by small changes beats rebuilding.
CITY_SITES = 100
#: An instance counts as a cover while capacities take less than this share of what sites attract, and serving costs
#: less than this share of opening, at the typical site.
NEGLIGIBLE = 0.1
#: Sites tile a map if the typical one shares more than this much of its areas with some other one.
OVERLAP = 0.5
SAMPLED_SITES = 15


class Structure(NamedTuple):
    is_city: bool
    #: One period and one service, with little of capacities and service costs, or none at all.
    is_cover: bool = False
    is_pure_cover: bool = False
    tiles_a_map: bool = False
    has_equal_costs: bool = False


def _tiles_a_map(instance: Instance) -> bool:
    reach, overlaps = instance.reach, []
    reaching = np.flatnonzero(np.bincount(reach.site))
    for site in reaching[:: 1 + len(reaching) // SAMPLED_SITES]:
        is_own = np.zeros(instance.areas, bool)
        is_own[reach.area[reach.site == site]] = True
        shared = np.bincount(reach.site[is_own[reach.area]])
        shared[site] = 0
        overlaps.append(shared.max() / is_own.sum())
    return bool(overlaps) and bool(np.median(overlaps) > OVERLAP)


def structure_of(instance: Instance) -> Structure:
    is_city = instance.sites >= CITY_SITES
    if not (is_city and instance.periods == instance.services == 1):
        return Structure(is_city)
    attracted, opening = instance.reach.attracted(instance.demand[0, :, 0]), instance.change[0, :, 0, 1]
    turned_away, bill = attracted > instance.capacity[0, :, 0], instance.service_cost[0, :, 0] * attracted
    is_cover = turned_away.mean() < NEGLIGIBLE and np.median(bill) <= NEGLIGIBLE * np.median(opening)
    is_pure, prices = not (turned_away.any() or bill.any()), np.unique(opening[np.isfinite(opening)])
    return Structure(is_city, bool(is_cover), is_pure, _tiles_a_map(instance), len(prices) <= 1)


def default_seconds(instance: Instance) -> float:
    """Grows with the number of levels to choose, from 0.2 s to a minute."""
    choices = instance.sites * instance.periods
    return round(min(60.0, max(0.2, choices / 125, math.pow(choices, 1.5) / 1500)), 2)


def _for_a_cover(structure: Structure) -> dict[str, Any]:
    bathing = {"name": "anneal_cover", "baths": 3000, "hops": 0, "cold": 0.001}
    perturbations: list[Any] = ["anneal_cover"] if structure.tiles_a_map else []
    if not (structure.tiles_a_map and structure.has_equal_costs):
        perturbations.append(bathing)
    if not structure.is_pure_cover:
        perturbations.append("anneal")
    return {"initialiser": {"name": "priced_annealing", "effort": 100, "share": 0.2}, "perturbations": perturbations}


def searches(instance: Instance, structure: Structure) -> dict[str, dict[str, Any]]:
    stop = {"time": default_seconds(instance)}
    town = {
        "initialiser": "priced_beam",
        "moves": ["recombine", "trajectory"] if instance.sites <= FEW_SITES else ["recombine"],
        "perturbations": ["rebuild"],
        "acceptance": {"name": "annealing", "start": 0.15, "end": 0.01},
        "stop": stop,
    }
    city = {
        "initialiser": "priced_annealing",
        "perturbations": ["anneal"],
        "acceptance": "better",
        "stop": stop,
        "borrows": "town",
    } | (_for_a_cover(structure) if structure.is_cover else {})
    paper = {
        "initialiser": "backward",
        "moves": ["service_initiation", "down_sizing", "up_sizing"],
        "perturbations": ["cross_exchange"],
        "acceptance": {"name": "rho", "rho": 3},
        "stop": {"time": instance.areas * instance.periods},
    }
    return {"default": city if structure.is_city else town, "paper": paper, "town": town, "city": city}
