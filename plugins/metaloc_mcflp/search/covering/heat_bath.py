"""A heat bath for a cover: close a random site, and open one with a probability in proportion to exp(energy / T).

The new site may be any closed one, the same one again, or none. Sometimes no site is closed first, so that the number
of open sites can grow. Every site's gain is kept up to date, so one sample costs one pass over the sites.
"""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import kernel, subroutine
from metaloc.compiling.random import below, uniform
from metaloc_mcflp.model.arrays import Floats, Ints
from metaloc_mcflp.search.covering.state import WORK_PER_CALL, Cover, end_iteration, gain_of, money_energy, set_open

#: A choice whose energy is this many temperatures below the best is never taken.
MOST_TEMPERATURES = 9.0
#: For every this many samples that close a site, about one closes none.
CLOSINGS_PER_ADDITION = 8
NO_SITE = -1


class HeatBath(NamedTuple):
    """Scratch space."""

    gain: Floats  # [site]
    saved_gain: Floats  # [site]: from before a site was closed
    options: Ints  # [option]: the sites that may be drawn, after NO_SITE
    odds: Floats  # [option]: first their energies, and then their cumulative odds


def build_heat_bath(sites: int) -> HeatBath:
    return HeatBath(np.zeros(sites), np.zeros(sites), np.zeros(sites + 1, np.int64), np.zeros(sites + 1))


@subroutine
def _shift_gains(cover: Cover, gain: Floats, site: int, sign: float) -> int:
    """Update `gain[site]` for all sites, before this one opens (with a sign of 1) or closes (-1). Returns the work."""
    work = 0
    for edge in range(cover.site_start[site], cover.site_start[site + 1]):
        area = cover.edge_area[edge]
        old, new = max(0.0, cover.uncovered[area]), max(0.0, cover.uncovered[area] - sign * cover.edge_value[edge])
        if new != old:
            work += cover.area_start[area + 1] - cover.area_start[area]
            for position in range(np.uint64(cover.area_start[area]), np.uint64(cover.area_start[area + 1])):
                value = cover.area_value[position]
                gain[cover.area_site[position]] += min(value, new) - min(value, old)
    return work


@subroutine
def _draw(cover: Cover, bath: HeatBath, temperature: float, known: int) -> int:
    """A closed site, or NO_SITE. The site `known` is probably a good choice, which rules out most others early."""
    money, rate, margin = cover.status.money, cover.status.rate, MOST_TEMPERATURES * temperature
    best = bath.odds[0] = money_energy(money, rate)
    bath.options[0], count = NO_SITE, 1
    if known != NO_SITE:
        best = max(best, bath.gain[known] + money_energy(money - cover.cost[known], rate))
    for site in range(len(bath.gain)):
        energy = bath.gain[site] + money_energy(money - cover.cost[site], rate)
        if energy >= best - margin and not cover.is_open[site]:
            bath.options[count], bath.odds[count], best = site, energy, max(best, energy)
            count += 1
    total = 0.0
    for option in range(count):
        if bath.odds[option] >= best - margin:
            total += np.exp((bath.odds[option] - best) / temperature)
        bath.odds[option] = total
    option, draw = 0, uniform(cover.random) * total
    while option < count - 1 and bath.odds[option] <= draw:
        option += 1
    return int(bath.options[option])


@kernel
def sample(cover: Cover, bath: HeatBath, temperature: float, samples: float) -> int:
    """Change the `cover` by up to this many `samples`, and return how many were made."""
    status, gain, work, made = cover.status, bath.gain, 0, 0
    for site in range(len(gain)):
        gain[site] = gain_of(cover, site)
    while made < samples and work < WORK_PER_CALL:
        closed, place = NO_SITE, below(cover.random, status.count + 1 + status.count // CLOSINGS_PER_ADDITION)
        if place < status.count:
            closed = cover.chosen[place]
            for site in range(len(gain)):
                bath.saved_gain[site] = gain[site]
            work += _shift_gains(cover, gain, closed, -1.0)
            set_open(cover, closed, False)
            status.value -= gain[closed]
            status.count -= 1
            cover.chosen[place] = cover.chosen[status.count]
        opened = _draw(cover, bath, temperature, closed)
        if opened != NO_SITE:
            status.value += gain[opened]
            if opened == closed:
                for site in range(len(gain)):
                    gain[site] = bath.saved_gain[site]
            else:
                work += _shift_gains(cover, gain, opened, 1.0)
            set_open(cover, opened, True)
            cover.chosen[status.count] = opened
            status.count += 1
        made, work = made + 1, work + 2 * len(gain) + 20
        end_iteration(cover)
    return made
