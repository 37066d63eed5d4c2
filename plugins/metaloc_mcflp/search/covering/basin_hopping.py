"""Basin hopping for a cover: move one site, let the sites around it settle, and only then apply the Metropolis rule.

Where sites tile a map, moving one pays only once its old and its new neighbours have shifted too. To *settle*, an open
site moves to the best of the sites that are most like it. Two sites *overlap* if they share an area. A site is *active*
if one that overlaps it has moved since it last settled. The number of open sites never changes.
"""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import kernel, routine, subroutine
from metaloc.compiling.random import below, uniform
from metaloc_mcflp.model.arrays import Bools, Floats, Ints
from metaloc_mcflp.search.covering.state import WORK_PER_CALL, Cover, end_iteration, gain_of, money_energy, set_open

#: A site settles by trying this many of the sites that differ least from it.
ALIKE = 32
#: The share FAR of the hops go to the best of FAR_DRAWS sites from anywhere.
FAR, FAR_DRAWS = 0.5, 8
#: The others go to a site that overlaps the old one, and up to this many sites are drawn in search of one.
NEAR_DRAWS = 100
#: A hop is given up once this many times the last round's gain would not save it.
RECOVERY = 3
#: A gain below this share of the temperature is rounding.
TOLERANCE = 1e-6
NONE = -1


class Hopping(NamedTuple):
    size: Floats  # [site]: all the value that it attracts
    alike: Ints  # [site, ALIKE]: the sites most like it. They are NONE until they are first needed.
    overlaps: Bools  # [site, site]: a row is filled along with that of `alike`
    shared: Floats  # [site]: scratch space, for the value that it shares with another
    distance: Floats  # [ALIKE]: scratch space
    is_active: Bools  # [place in `cover.chosen`]
    before: Ints  # [place]: `cover.chosen` before the hop


def build_hopping(cover: Cover) -> Hopping:
    sites = len(cover.cost)
    size = np.diff(np.append(0, cover.edge_value.cumsum())[cover.site_start])
    alike, overlaps = np.full((sites, ALIKE), NONE), np.zeros((sites, sites), bool)
    return Hopping(size, alike, overlaps, np.zeros(sites), np.zeros(ALIKE), np.zeros(sites, bool), cover.chosen.copy())


@routine
def _find_alike(cover: Cover, hopping: Hopping, site: int) -> None:
    """Write the site's rows of `alike` and `overlaps`. Sites differ by the value that only one of them attracts."""
    shared, alike = hopping.shared, hopping.alike[site]
    for edge in range(cover.site_start[site], cover.site_start[site + 1]):
        area = cover.edge_area[edge]
        for position in range(cover.area_start[area], cover.area_start[area + 1]):
            shared[cover.area_site[position]] += min(cover.area_value[position], cover.edge_value[edge])
    for place in range(ALIKE):
        alike[place], hopping.distance[place] = site, np.inf
    for other in range(len(shared)):
        if shared[other] > 0:
            distance, place = hopping.size[other] - 2 * shared[other], ALIKE - 1
            hopping.overlaps[site, other], shared[other] = True, 0.0
            if other != site and distance < hopping.distance[place]:
                while place > 0 and distance < hopping.distance[place - 1]:
                    alike[place], hopping.distance[place] = alike[place - 1], hopping.distance[place - 1]
                    place -= 1
                alike[place], hopping.distance[place] = other, distance


@subroutine
def _activate(cover: Cover, hopping: Hopping, site: int) -> None:
    """Make the open sites that overlap this one active."""
    if hopping.alike[site, 0] == NONE:
        _find_alike(cover, hopping, site)
    for place in range(cover.status.count):
        hopping.is_active[place] |= hopping.overlaps[site, cover.chosen[place]]


@subroutine
def _draw_target(cover: Cover, hopping: Hopping, site: int) -> int:
    """Where a site that has just closed hops to."""
    target, most, is_far = site, -np.inf, uniform(cover.random) < FAR
    for _ in range(FAR_DRAWS if is_far else NEAR_DRAWS):
        other = below(cover.random, len(cover.cost))
        if not cover.is_open[other] and (is_far or hopping.overlaps[site, other]):
            if not is_far:
                return other
            energy = gain_of(cover, other) + money_energy(cover.status.money - cover.cost[other], cover.status.rate)
            if energy > most:
                target, most = other, energy
    return target


@subroutine
def _settle(cover: Cover, hopping: Hopping, place: int, tolerance: float) -> None:
    """Move the site at this place to the best of those that are like it."""
    status, site = cover.status, cover.chosen[place]
    if hopping.alike[site, 0] == NONE:
        _find_alike(cover, hopping, site)
    set_open(cover, site, False)
    best, old_gain = site, gain_of(cover, site)
    best_gain, most = old_gain, old_gain + money_energy(status.money - cover.cost[site], status.rate) + tolerance
    for other in hopping.alike[site]:
        gain = gain_of(cover, other)
        energy = gain + money_energy(status.money - cover.cost[other], status.rate)
        if energy > most and not cover.is_open[other]:
            best, best_gain, most = other, gain, energy
    set_open(cover, best, True)
    hopping.is_active[place] = False
    if best != site:
        cover.chosen[place] = best
        status.value += best_gain - old_gain
        _activate(cover, hopping, best)


@subroutine
def _energy(cover: Cover) -> float:
    return float(cover.status.value + money_energy(cover.status.money, cover.status.rate))


@subroutine
def _settle_all(cover: Cover, hopping: Hopping, held: int, needed: float, tolerance: float) -> int:
    """Settle the active sites in rounds, until none moves or the energy `needed` is out of reach. Returns the work.

    The site at the place `held` sits out the first round, or it would go straight back.
    """
    count, work, first = cover.status.count, 0, below(cover.random, cover.status.count)
    while True:
        before = _energy(cover)
        for turn in range(first, first + count):
            place = turn if turn < count else turn - count
            if hopping.is_active[place] and place != held:
                work += ALIKE * (cover.site_start[cover.chosen[place] + 1] - cover.site_start[cover.chosen[place]] + 10)
                _settle(cover, hopping, place, tolerance)
        after = _energy(cover)
        if (after <= before and held == NONE) or after + RECOVERY * (after - before) < needed:
            hopping.is_active[:count] = False
            return work
        held = NONE


@subroutine
def _go_back(cover: Cover, hopping: Hopping) -> None:
    """Close all the sites that the hop opened, and then open those that it closed."""
    for place in range(cover.status.count):
        if cover.chosen[place] != hopping.before[place]:
            set_open(cover, cover.chosen[place], False)
    for place in range(cover.status.count):
        if cover.chosen[place] != hopping.before[place]:
            set_open(cover, hopping.before[place], True)
            cover.chosen[place] = hopping.before[place]


@kernel
def hop(cover: Cover, hopping: Hopping, temperature: float, hops: float) -> int:
    """Change the `cover` by up to this many `hops`, and return how many were made. Some site must be open."""
    status, count, work, made = cover.status, cover.status.count, 0, 0
    while made < hops and work < WORK_PER_CALL:
        for place in range(count):
            hopping.before[place] = cover.chosen[place]
        value, money, place = status.value, status.money, below(cover.random, count)
        site, needed = cover.chosen[place], _energy(cover) + temperature * np.log(1 - uniform(cover.random))
        _activate(cover, hopping, site)
        set_open(cover, site, False)
        target = cover.chosen[place] = _draw_target(cover, hopping, site)
        status.value += gain_of(cover, target) - gain_of(cover, site)
        set_open(cover, target, True)
        _activate(cover, hopping, target)
        work += _settle_all(cover, hopping, place, needed, TOLERANCE * temperature) + 10 * count
        if _energy(cover) < needed:
            _go_back(cover, hopping)
            status.value, status.money = value, money
        end_iteration(cover)
        made += 1
    return made
