"""Basin hopping for a cover (after Wales and Doye, 1997): move one site, let the sites around settle, then judge.

Where sites tile a map, moving one pays only once its old and new neighbours have shifted too.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaloc.compiling import kernel, routine, subroutine
from metaloc.compiling.random import below, uniform
from metaloc_mcflp.model.arrays import Floats, Ints
from metaloc_mcflp.search.covering.state import (
    CHARGE,
    COUNT,
    MONEY,
    VALUE,
    Cover,
    end_step,
    gain_of,
    set_open,
    worth_of,
)

#: A site settles by trying this many of the sites that differ least from it.
ALIKE = 32
#: This share of the hops go to the best of DRAWN sites from anywhere. The rest go to a site that overlaps the old one.
FAR, DRAWN = 0.5, 8
#: How many random sites are tried in search of one that overlaps.
TRIES = 100
#: A hop is given up once this many times the last round's gain would not save it.
RECOVERY = 3
#: A gain below this share of the temperature is rounding.
NOISE = 1e-6
UNKNOWN = -1


class Hops(NamedTuple):
    size: Floats  # [site]: all that it attracts
    alike: Ints  # [site, ALIKE], UNKNOWN until the site first opens
    overlaps: NDArray[np.bool_]  # [site, site], filled along with `alike`
    shared: Floats  # [site]
    distance: Floats  # [ALIKE]
    restless: NDArray[np.bool_]  # [place in `chosen`]: whether something near the site has moved
    before: Ints  # `chosen` before the hop


def build_hops(cover: Cover) -> Hops:
    sites = len(cover.cost)
    size = np.diff(np.append(0, cover.edge_value.cumsum())[cover.site_start])
    alike, overlaps = np.full((sites, ALIKE), UNKNOWN), np.zeros((sites, sites), bool)
    return Hops(size, alike, overlaps, np.zeros(sites), np.zeros(ALIKE), np.zeros(sites, bool), cover.chosen.copy())


@routine
def _meet_neighbours(cover: Cover, hops: Hops, site: int) -> None:
    shared, alike = hops.shared, hops.alike[site]
    for edge in range(cover.site_start[site], cover.site_start[site + 1]):
        area = cover.edge_area[edge]
        for position in range(cover.area_start[area], cover.area_start[area + 1]):
            shared[cover.area_site[position]] += min(cover.area_value[position], cover.edge_value[edge])
    for place in range(ALIKE):
        alike[place], hops.distance[place] = site, np.inf
    for other in range(len(shared)):
        if shared[other] > 0:
            distance, place = hops.size[other] - 2 * shared[other], ALIKE - 1
            hops.overlaps[site, other], shared[other] = True, 0.0
            if other != site and distance < hops.distance[place]:
                while place > 0 and distance < hops.distance[place - 1]:
                    alike[place], hops.distance[place] = alike[place - 1], hops.distance[place - 1]
                    place -= 1
                alike[place], hops.distance[place] = other, distance


@subroutine
def _stir(cover: Cover, hops: Hops, site: int) -> None:
    """Make the open sites that overlap this one restless."""
    if hops.alike[site, 0] == UNKNOWN:
        _meet_neighbours(cover, hops, site)
    for place in range(int(cover.tally[COUNT])):
        hops.restless[place] |= hops.overlaps[site, cover.chosen[place]]


@subroutine
def _landing(cover: Cover, hops: Hops, site: int) -> int:
    """Where a site that has just closed hops to."""
    landing, most, is_far = site, -np.inf, uniform(cover.chance) < FAR
    for _ in range(DRAWN if is_far else TRIES):
        other = below(cover.chance, len(cover.cost))
        if not cover.is_open[other] and (is_far or hops.overlaps[site, other]):
            if not is_far:
                return other
            score = gain_of(cover, other) + worth_of(cover.tally[MONEY] - cover.cost[other], cover.tally[CHARGE])
            if score > most:
                landing, most = other, score
    return landing


@subroutine
def _settle(cover: Cover, hops: Hops, place: int, noise: float) -> None:
    """Move the site at this place to the best of those that are like it."""
    tally, site = cover.tally, cover.chosen[place]
    if hops.alike[site, 0] == UNKNOWN:
        _meet_neighbours(cover, hops, site)
    set_open(cover, site, False)
    best, old_gain = site, gain_of(cover, site)
    best_gain, most = old_gain, old_gain + worth_of(tally[MONEY] - cover.cost[site], tally[CHARGE]) + noise
    for other in hops.alike[site]:
        gain = gain_of(cover, other)
        score = gain + worth_of(tally[MONEY] - cover.cost[other], tally[CHARGE])
        if score > most and not cover.is_open[other]:
            best, best_gain, most = other, gain, score
    set_open(cover, best, True)
    hops.restless[place] = False
    if best != site:
        cover.chosen[place] = best
        tally[VALUE] += best_gain - old_gain
        _stir(cover, hops, best)


@subroutine
def _standing(cover: Cover) -> float:
    return float(cover.tally[VALUE] + worth_of(cover.tally[MONEY], cover.tally[CHARGE]))


@subroutine
def _settle_all(cover: Cover, hops: Hops, held: int, needed: float, noise: float) -> int:
    """Round after round, until none moves or `needed` is out of reach. Returns the work done.

    The site at the place `held` sits out the first round, or it would go straight back.
    """
    count, work, first = int(cover.tally[COUNT]), 0, below(cover.chance, int(cover.tally[COUNT]))
    while True:
        before = _standing(cover)
        for turn in range(first, first + count):
            place = turn if turn < count else turn - count
            if hops.restless[place] and place != held:
                work += ALIKE * (cover.site_start[cover.chosen[place] + 1] - cover.site_start[cover.chosen[place]] + 10)
                _settle(cover, hops, place, noise)
        after = _standing(cover)
        if (after <= before and held == UNKNOWN) or after + RECOVERY * (after - before) < needed:
            hops.restless[:count] = False
            return work
        held = UNKNOWN


@subroutine
def _go_back(cover: Cover, hops: Hops) -> None:
    for is_open in (False, True):
        for place in range(int(cover.tally[COUNT])):
            if cover.chosen[place] != hops.before[place]:
                set_open(cover, hops.before[place] if is_open else cover.chosen[place], is_open)
                if is_open:
                    cover.chosen[place] = hops.before[place]


@kernel
def hop(cover: Cover, hops: Hops, temperature: float, steps: float, most_work: int) -> int:
    """Make up to this many hops, and return how many were made. Some site must be open."""
    tally, count, work, made = cover.tally, int(cover.tally[COUNT]), 0, 0
    while made < steps and work < most_work:
        for place in range(count):
            hops.before[place] = cover.chosen[place]
        value, money, place = tally[VALUE], tally[MONEY], below(cover.chance, count)
        site, needed = cover.chosen[place], _standing(cover) + temperature * np.log(1 - uniform(cover.chance))
        _stir(cover, hops, site)
        set_open(cover, site, False)
        landing = cover.chosen[place] = _landing(cover, hops, site)
        tally[VALUE] += gain_of(cover, landing) - gain_of(cover, site)
        set_open(cover, landing, True)
        _stir(cover, hops, landing)
        work += _settle_all(cover, hops, place, needed, NOISE * temperature) + 10 * count
        if _standing(cover) < needed:
            _go_back(cover, hops)
            tally[VALUE], tally[MONEY] = value, money
        end_step(cover)
        made += 1
    return made
