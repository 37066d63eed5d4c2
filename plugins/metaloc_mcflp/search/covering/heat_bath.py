"""A heat bath for a cover: close one site, look at all the others, and open one with odds that grow with its gain.

What every site would add is kept up to date, so the look costs one pass. It needs no geography.
"""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import kernel, subroutine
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

#: A choice that is this many temperatures behind the best is never taken.
HOPELESS = 9.0
NONE = -1


class Bath(NamedTuple):
    gain: Floats  # [site]: what it would add
    saved_gain: Floats
    options: Ints
    odds: Floats


def build_bath(sites: int) -> Bath:
    return Bath(np.zeros(sites), np.zeros(sites), np.zeros(sites + 1, np.int64), np.zeros(sites + 1))


@subroutine
def _shift_gains(cover: Cover, gain: Floats, site: int, sign: float) -> int:
    """For a site that is about to open (1) or close (-1). Returns the work done."""
    work = 0
    for edge in range(cover.site_start[site], cover.site_start[site + 1]):
        area = cover.edge_area[edge]
        old, new = max(0.0, cover.left[area]), max(0.0, cover.left[area] - sign * cover.edge_value[edge])
        if new != old:
            work += cover.area_start[area + 1] - cover.area_start[area]
            for position in range(np.uint64(cover.area_start[area]), np.uint64(cover.area_start[area + 1])):
                value = cover.area_value[position]
                gain[cover.area_site[position]] += min(value, new) - min(value, old)
    return work


@subroutine
def _draw(cover: Cover, bath: Bath, temperature: float, known: int) -> int:
    """A closed site, or NONE. The site `known` is probably a good choice, which rules out most others early."""
    money, charge, margin = cover.tally[MONEY], cover.tally[CHARGE], HOPELESS * temperature
    best = bath.odds[0] = worth_of(money, charge)
    bath.options[0], count = NONE, 1
    if known != NONE:
        best = max(best, bath.gain[known] + worth_of(money - cover.cost[known], charge))
    for site in range(len(bath.gain)):
        score = bath.gain[site] + worth_of(money - cover.cost[site], charge)
        if score >= best - margin and not cover.is_open[site]:
            bath.options[count], bath.odds[count], best = site, score, max(best, score)
            count += 1
    total = 0.0
    for index in range(count):
        if bath.odds[index] >= best - margin:
            total += np.exp((bath.odds[index] - best) / temperature)
        bath.odds[index] = total
    index, draw = 0, uniform(cover.chance) * total
    while index < count - 1 and bath.odds[index] <= draw:
        index += 1
    return int(bath.options[index])


@kernel
def bathe(cover: Cover, bath: Bath, temperature: float, steps: float, most_work: int) -> int:
    """Make up to this many steps, and return how many were made."""
    tally, gain, work, made = cover.tally, bath.gain, 0, 0
    for site in range(len(gain)):
        gain[site] = gain_of(cover, site)
    while made < steps and work < most_work:
        count, out = int(tally[COUNT]), NONE
        place = below(cover.chance, count + 1 + count // 8)
        if place < count:
            out = cover.chosen[place]
            for site in range(len(gain)):
                bath.saved_gain[site] = gain[site]
            work += _shift_gains(cover, gain, out, -1.0)
            set_open(cover, out, False)
            tally[VALUE] -= gain[out]
            count -= 1
            cover.chosen[place] = cover.chosen[count]
        into = _draw(cover, bath, temperature, out)
        if into != NONE:
            tally[VALUE] += gain[into]
            if into == out:
                for site in range(len(gain)):
                    gain[site] = bath.saved_gain[site]
            else:
                work += _shift_gains(cover, gain, into, 1.0)
            set_open(cover, into, True)
            cover.chosen[count] = into
            count += 1
        tally[COUNT], made, work = count, made + 1, work + 2 * len(gain) + 20
        end_step(cover)
    return made
