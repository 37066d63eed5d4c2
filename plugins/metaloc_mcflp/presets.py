"""The named searches: configurations of the one loop. The instance's structure decides which is the default."""

import math
from typing import Any, NamedTuple

import numpy as np

from metaloc_mcflp.model.aims import EACH_AREA
from metaloc_mcflp.model.instance import Instance

#: Rebuilding wins up to FEW_SITES, and annealing from CITY_SITES on. Between them it depends, so the run finds out.
#: With more than FEW_SITES, polishing them one at a time is not worth the rebuilds that it displaces either.
FEW_SITES, CITY_SITES = 50, 600
#: With fewer sites than this, the methods for covers gain nothing.
COVER_SITES = 100
#: Capacities, and service costs beside opening costs, are negligible below this share.
NEGLIGIBLE = 0.1
#: Sites tile a map if the typical one shares more than this much of its areas with some other one.
OVERLAP = 0.5
SAMPLED_SITES = 15
#: With a standard, even a few sites can take this many seconds, since most plans that the beam builds miss it.
LEAST_FOR_STANDARDS = 2.5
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
        return Structure(is_city=instance.sites >= CITY_SITES)
    if instance.sites < COVER_SITES:
        return Structure(is_city=False, is_roomy=True)
    opening = instance.change[0, :, 0, -1]
    is_cover = instance.periods == instance.services == 1 and bool(np.median(bills) <= NEGLIGIBLE * np.median(opening))
    return Structure(
        is_city=is_cover or instance.sites >= CITY_SITES,
        is_roomy=True,
        is_cover=is_cover,
        is_pure_cover=is_cover and not (turned_away.any() or bills.any()),
        tiles_a_map=_tiles_a_map(instance),
        has_equal_costs=len(np.unique(opening[np.isfinite(opening)])) <= 1,
    )


def default_seconds(instance: Instance) -> float:
    """Grows with the number of levels to choose, from 0.2 s to a minute, and with standards, futures and bands."""
    choices, slowness = instance.sites * instance.periods, 1.0 if instance.is_plain else 2 + len(instance.futures)
    slowness *= max(1.0, instance.bands.pairs / max(1, len(instance.reach.share)))
    seconds = slowness * max(0.2, choices / 125, math.pow(choices, 1.5) / 1500)
    return round(min(60.0, max(seconds, LEAST_FOR_STANDARDS if instance.standards else 0.0)), 2)


def _stiff_penalty(instance: Instance) -> float:
    """Overspending by a mean budget costs all the demand there is. Otherwise it can pay to build everything at once."""
    money = instance.budget.mean()
    return float(f"{(instance.demand @ instance.service_weight).sum() / money:.3g}") if money > 0 else 1.0


def _cover_annealers(structure: Structure, weight: float = 1.0) -> list[Any]:
    hopping = {"name": "anneal_cover", "weight": weight}
    heat_bath = hopping | {"hops": 0, "baths": 3000, "cold": 0.001}
    if not structure.tiles_a_map:
        return [heat_bath]
    return [hopping] if structure.has_equal_costs else [hopping, heat_bath]


def _city_perturbations(structure: Structure) -> list[Any]:
    perturbations = _cover_annealers(structure) if structure.is_roomy else []
    if not structure.is_pure_cover:
        # Its calls are far shorter than those for a cover.
        perturbations.append({"name": "anneal", "weight": 2 if structure.is_cover else 6})
    return perturbations


def _town(instance: Instance, structure: Structure) -> dict[str, Any]:
    return {
        "initialiser": "priced_beam",
        "moves": ["recombine", "trajectory"] if instance.sites <= FEW_SITES else ["recombine"],
        "perturbations": ["rebuild", {"name": "replace", "weight": 0.5}] if structure.is_roomy else ["rebuild"],
        "acceptance": {"name": "annealing", "start": 0.15, "end": 0.01},
    }


def _city(structure: Structure) -> dict[str, Any]:
    return {
        "initialiser": "priced_cover" if structure.is_cover else "priced_annealing",
        "perturbations": _city_perturbations(structure),
        "acceptance": "better",
        "borrows": "town",
    }


def _mixed(instance: Instance, structure: Structure) -> dict[str, Any]:
    """The weights are shares of the time."""
    rebuild = {"name": "rebuild", "sites": 100, "width": 2000, "optimism": 0.2}
    for_covers = [{"name": "replace", "weight": 0.1}]
    if instance.sites >= COVER_SITES:
        for_covers += _cover_annealers(structure, weight=0.1)
    return {
        "initialiser": {"name": "priced_annealing", "passes": 200, "share": 0.15},
        "moves": ["recombine"],
        "perturbations": [rebuild, {"name": "anneal", "weight": 0.4}, *(for_covers if structure.is_roomy else [])],
        "selection": "time_shares",
        "acceptance": "better",
        "borrows": "town",
    }


def _for_standards_and_futures(instance: Instance, named: dict[str, dict[str, Any]]) -> None:
    """Change the searches. The moves know one forecast and the cover model no standards, so they are left out."""
    town, mixed, city = named["town"], named["mixed"], named["city"]
    for search in (town, mixed, city):
        search |= {"moves": [], "acceptance": "better", "penalty": STRICT_PENALTY}
    town["perturbations"].append({"name": "anneal", "effort": 60, "weight": 0.03})
    town["acceptance"] = {"name": "late_acceptance", "length": 10}
    town["selection"] = {"name": "time_shares", "floor": 1}  # gains are too rare here to learn from
    if not instance.standards:
        return
    mixed["perturbations"] = [each for each in mixed["perturbations"] if each["name"] != "anneal_cover"]
    city["perturbations"] = ["anneal"]
    town["initialiser"] = {"name": "weighted_annealing", "effort": 0}
    town["perturbations"].append({"name": "fix_and_rebuild", "weight": 0.3})
    mixed["initialiser"] |= {"name": "weighted_annealing"}
    city |= {"initialiser": "weighted_annealing", "selection": "time_shares"}
    # Where a large group can make up for one area with another, annealing moves freely and has little need of hops.
    share = 0.4 if all(each.by == EACH_AREA or each.share == 1 for each in instance.standards) else 0.05
    for search, weight, hops in ((town, 0.1, 50), (mixed, share, 200), (city, share, 200)):
        search["perturbations"].append({"name": "reweight", "weight": weight, "hops": hops})


def _paper(instance: Instance) -> dict[str, Any]:
    return {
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


def searches(instance: Instance, structure: Structure) -> dict[str, dict[str, Any]]:
    named = {"town": _town(instance, structure), "mixed": _mixed(instance, structure), "city": _city(structure)}
    if not instance.is_plain:
        _for_standards_and_futures(instance, named)
    named["alns"] = {
        "initialiser": named["city"]["initialiser"] if structure.is_city else "priced_beam",
        "destroy": ["free_random", "free_nearby", "free_period"],
        "repair": ["greedy_repair", "beam_repair"],
        "selection": "roulette",
        "acceptance": named["town"]["acceptance"] if instance.is_plain else "better",
    }
    for search in named.values():
        search["stop"] = {"time": default_seconds(instance)}
    default = "city" if structure.is_city else "town" if instance.sites <= FEW_SITES else "mixed"
    return {"default": named[default], "paper": _paper(instance), **named}
