"""The named searches: configurations of the one loop. The instance's structure decides which is the default."""

import math
from typing import Any, NamedTuple

import numpy as np

from metaloc_mcflp.model.instance import Instance

#: With more sites than this, polishing them one at a time is not worth the rebuilds that it displaces.
FEW_SITES = 50
#: Below TOWN_SITES rebuilding wins, and from CITY_SITES on annealing does. Between them, annealing needs a plan of
#: MANY_OPEN sites from twice TOWN_SITES candidates, or flows that are too heavy for rebuilding.
TOWN_SITES, CITY_SITES, MANY_OPEN = 100, 600, 50
#: Flows are heavy with this many pairs over all periods and services, if the budgets could serve this share of them.
HEAVY_FLOWS, WELL_SERVED = 300_000, 0.2
#: Capacities, and service costs beside opening costs, are negligible below this share.
NEGLIGIBLE = 0.1
#: Sites tile a map if the typical one shares more than this much of its areas with some other one.
OVERLAP = 0.5
SAMPLED_SITES = 15
#: Any plan that meets the standards beats any that does not.
STRICT_PENALTY = 1e12


class Structure(NamedTuple):
    is_city: bool
    #: Capacities turn away little of what the sites attract, so that a cover is a good model of it.
    is_roomy: bool = False
    #: It also has one period and one service, whose costs are negligible.
    is_cover: bool = False
    #: It has no capacities or service costs at all.
    is_pure_cover: bool = False
    tiles_a_map: bool = False
    has_equal_costs: bool = False


def _is_city(instance: Instance) -> bool:
    if not TOWN_SITES <= instance.sites < CITY_SITES:
        return instance.sites >= CITY_SITES
    money, opening = instance.budget.sum(), np.median(instance.opening_cost[:, :, -1])
    has_many_open = money >= (MANY_OPEN - np.count_nonzero(instance.initial_levels)) * opening
    is_well_served = money >= WELL_SERVED * instance.demand.sum() * np.median(instance.service_cost)
    is_heavy = is_well_served and len(instance.reach.share) * instance.periods * instance.services >= HEAVY_FLOWS
    return bool(is_heavy or (has_many_open and instance.sites >= 2 * TOWN_SITES))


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
    attracted = instance.reach.attracted(instance.demand.transpose(0, 2, 1)).transpose(0, 2, 1)
    turned_away, bills = np.maximum(0, attracted - instance.capacity), instance.service_cost * attracted
    if turned_away.sum() > NEGLIGIBLE * attracted.sum():
        return Structure(_is_city(instance))
    if instance.sites < TOWN_SITES:
        return Structure(is_city=False, is_roomy=True)
    opening = instance.change[0, :, 0, -1]
    is_cover = instance.periods == instance.services == 1 and bool(np.median(bills) <= NEGLIGIBLE * np.median(opening))
    return Structure(
        is_city=is_cover or _is_city(instance),
        is_roomy=True,
        is_cover=is_cover,
        is_pure_cover=is_cover and not (turned_away.any() or bills.any()),
        tiles_a_map=_tiles_a_map(instance),
        has_equal_costs=len(np.unique(opening[np.isfinite(opening)])) <= 1,
    )


def default_seconds(instance: Instance) -> float:
    """Grows with the number of levels to choose, from 0.2 s to a minute, and with standards and futures."""
    choices, slowness = instance.sites * instance.periods, 1 if instance.is_plain else 2 + len(instance.futures)
    return round(min(60.0, slowness * max(0.2, choices / 125, math.pow(choices, 1.5) / 1500)), 2)


def _stiff_penalty(instance: Instance) -> float:
    """Overspending by a mean budget costs all the demand there is. Otherwise it can pay to build everything at once."""
    money = instance.budget.mean()
    return float(f"{(instance.demand @ instance.service_weight).sum() / money:.3g}") if money > 0 else 1.0


def _city_perturbations(structure: Structure) -> list[Any]:
    perturbations: list[Any] = []
    if structure.is_roomy and structure.tiles_a_map:
        perturbations.append("anneal_cover")
    if structure.is_roomy and not (structure.tiles_a_map and structure.has_equal_costs):
        perturbations.append({"name": "anneal_cover", "hops": 0, "baths": 3000, "cold": 0.001})
    if not structure.is_pure_cover:
        # Its calls are far shorter than those for a cover.
        perturbations.append({"name": "anneal", "weight": 2 if structure.is_cover else 6})
    return perturbations


def _for_standards_and_futures(
    instance: Instance, town: dict[str, Any], city: dict[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The beam and annealing steer by them. The moves and the cover model would plan for the mean demand alone."""
    strict = {"acceptance": "better", "penalty": STRICT_PENALTY}
    perturbations = [*town["perturbations"], {"name": "anneal", "effort": 200, "weight": 0.3}]
    town = town | strict | {"moves": [], "perturbations": perturbations}
    if instance.standards:
        town["initialiser"] = "priced_annealing"
        city = city | {"initialiser": "priced_annealing", "perturbations": ["anneal"]}
    return town, city | strict


def searches(instance: Instance, structure: Structure) -> dict[str, dict[str, Any]]:
    stop = {"time": default_seconds(instance)}
    town = {
        "initialiser": "priced_beam",
        "moves": ["recombine", "trajectory"] if instance.sites <= FEW_SITES else ["recombine"],
        "perturbations": ["rebuild", {"name": "replace", "weight": 0.5}] if structure.is_roomy else ["rebuild"],
        "acceptance": {"name": "annealing", "start": 0.15, "end": 0.01},
        "stop": stop,
    }
    city = {
        "initialiser": "priced_cover" if structure.is_cover else "priced_annealing",
        "perturbations": _city_perturbations(structure),
        "acceptance": "better",
        "stop": stop,
        "borrows": "town",
    }
    if not instance.is_plain:
        town, city = _for_standards_and_futures(instance, town, city)
    paper = {
        "initialiser": "backward",
        "moves": [
            {"name": "service_initiation", "tries": 2, "rows": "climbing", "repeat": True},
            {"name": "down_sizing", "tries": 40, "onwards": True, "repeat": True},
            {"name": "up_sizing", "tries": 20, "repeat": True},
        ],
        "penalty": _stiff_penalty(instance),
        "perturbations": ["cross_exchange"],
        "acceptance": {"name": "rho", "rho": 3},
        "stop": {"time": instance.areas * instance.periods},
    }
    adaptive = {
        "initialiser": city["initialiser"] if structure.is_city else "priced_beam",
        "destroy": ["free_random", "free_nearby", "free_period"],
        "repair": ["greedy_repair", "beam_repair"],
        "selection": "roulette",
        "acceptance": town["acceptance"],
        "stop": stop,
    }
    default = city if structure.is_city else town
    return {"default": default, "paper": paper, "town": town, "city": city, "alns": adaptive}
