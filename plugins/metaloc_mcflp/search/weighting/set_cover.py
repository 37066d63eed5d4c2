"""The same search for plain set covering, several times as quick. All functions write only to the `SetCover`.

Each site's score is kept up to date, so choosing one costs no more than a look at it. That leaves time to judge a site
together with the one that it would replace, as Zhang, Lü, Su, Li, Fang and Ma (2020) do for the p-centre problem.
"""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import kernel, routine, subroutine
from metaloc.compiling.random import RandomState, below, uniform
from metaloc_mcflp.model.arrays import Bools, Floats, Indices, Ints, Records, record, records
from metaloc_mcflp.search.weighting.state import NONE, WORK_PER_CALL

#: Judging pairs pays for its time where costs are equal, and an area has at most this many sites in reach on average.
FEW_IN_REACH = 32
#: A site that opens or closes stays so for this many further steps.
TABU = 1
#: An area's `weight`, the `count` of open sites that reach it, and the sum of their numbers, which names the `owner` of
#: an area that only one reaches. Its `place` in the list of areas that are left out.
AREA = record(weight=float, count=int, owner=int, place=int)
#: The number of the `step`, how many areas are `missed` and sites are `opened`, and the `money` that is left. No step
#: may change the `held` site. `work` counts edges.
STATUS = record(step=int, missed=int, opened=int, money=float, held=int, work=int)


class SetCover(NamedTuple):
    # What is read:
    site_start: Ints  # [site + 1]: a site's edges are those from its start up to the next site's
    edge_area: Indices  # [edge]
    area_start: Ints  # [area + 1]: positions in `area_site`
    area_site: Indices  # [position]: the edges again, grouped by area
    cost: Floats  # [site]: above 0
    per_cost: Floats  # [site]: 1 / cost
    judges_pairs: bool
    # What is written:
    areas: Records  # [area]: AREA
    missed: Ints  # [place]: the areas that are left out
    is_open: Bools  # [site]
    opened: Ints  # [place]: the open sites
    score: Floats  # [site]: the weight that it would gain by opening, or lose by closing
    changed: Ints  # [site]: the step at which it last opened or closed
    status: Records
    random: RandomState
    relief: Floats  # [site]: scratch space, all 0 between calls


def build_set_cover(area: Ints, site: Ints, areas: int, cost: Floats, random: RandomState) -> SetCover:
    """From the pairs within reach, sorted by area. Every site is closed, and there is no money."""
    by_site, sites = np.argsort(site, kind="stable"), len(cost)
    return SetCover(
        site_start=np.searchsorted(site[by_site], np.arange(sites + 1)),
        edge_area=area[by_site].astype(np.uint32),
        area_start=np.searchsorted(area, np.arange(areas + 1)),
        area_site=site.astype(np.uint32),
        cost=cost,
        per_cost=1 / cost,
        judges_pairs=bool(len(area) <= FEW_IN_REACH * areas and len(np.unique(cost)) == 1),
        areas=records(AREA, areas, weight=1.0, place=np.arange(areas)),
        missed=np.arange(areas),
        is_open=np.zeros(sites, bool),
        opened=np.zeros(sites, np.int64),
        score=np.bincount(site, minlength=sites).astype(float),
        changed=np.full(sites, -1 - TABU),
        status=records(STATUS, missed=areas, held=NONE),
        random=random,
        relief=np.zeros(sites),
    )


@subroutine
def _add_to_scores(cover: SetCover, area: int, weight: float) -> None:
    for position in range(np.uint64(cover.area_start[area]), np.uint64(cover.area_start[area + 1])):
        cover.score[cover.area_site[position]] += weight
    cover.status.work += cover.area_start[area + 1] - cover.area_start[area]


@routine
def _open(cover: SetCover, site: int) -> None:
    status, gain = cover.status, cover.score[site]
    for edge in range(cover.site_start[site], cover.site_start[site + 1]):
        area = cover.areas[cover.edge_area[edge]]
        if area.count == 0:
            _add_to_scores(cover, cover.edge_area[edge], -area.weight)
            status.missed -= 1
            last = cover.missed[area.place] = cover.missed[status.missed]
            cover.areas[last].place = area.place
        elif area.count == 1:
            cover.score[area.owner] -= area.weight
        area.count, area.owner = area.count + 1, area.owner + site
    cover.is_open[site], cover.score[site], cover.changed[site] = True, gain, status.step
    cover.opened[status.opened] = site
    status.opened, status.money = status.opened + 1, status.money - cover.cost[site]


@routine
def _close(cover: SetCover, site: int) -> None:
    status, loss = cover.status, cover.score[site]
    for edge in range(cover.site_start[site], cover.site_start[site + 1]):
        area = cover.areas[cover.edge_area[edge]]
        area.count, area.owner = area.count - 1, area.owner - site
        if area.count == 0:
            _add_to_scores(cover, cover.edge_area[edge], area.weight)
            area.place, cover.missed[status.missed] = status.missed, cover.edge_area[edge]
            status.missed += 1
        elif area.count == 1:
            cover.score[area.owner] += area.weight
    cover.is_open[site], cover.score[site], cover.changed[site] = False, loss, status.step
    status.opened, status.money, place = status.opened - 1, status.money + cover.cost[site], 0
    while cover.opened[place] != site:
        place += 1
    cover.opened[place] = cover.opened[status.opened]


@subroutine
def _is_free(cover: SetCover, site: int) -> bool:
    return bool(cover.changed[site] < cover.status.step - TABU and site != cover.status.held)


@subroutine
def _least_loss(cover: SetCover) -> tuple[int, float]:
    """The free open site that loses least for its cost, or NONE, and that rate. The oldest wins a tie."""
    best, least = NONE, np.inf
    for site in cover.opened[: cover.status.opened]:
        rate = cover.score[site] * cover.per_cost[site]
        if rate <= least and _is_free(cover, site) and (rate < least or cover.changed[site] < cover.changed[best]):
            best, least = site, rate
    cover.status.work += cover.status.opened
    return best, least


@subroutine
def _fit_budget(cover: SetCover) -> None:
    """Close sites until the money suffices, or none is free."""
    while cover.status.money < 0:
        site, _ = _least_loss(cover)
        if site == NONE:
            break
        _close(cover, site)


@subroutine
def _loss_beside(cover: SetCover, site: int, least: float) -> float:
    """The least loss rate once this site has opened. `least` is that without it."""
    first, end = np.uint64(cover.site_start[site]), np.uint64(cover.site_start[site + 1])
    for edge in range(first, end):
        area = cover.areas[cover.edge_area[edge]]
        if area.count == 1:
            cover.relief[area.owner] += area.weight
    for edge in range(first, end):
        area = cover.areas[cover.edge_area[edge]]
        if area.count == 1 and cover.relief[area.owner] > 0:
            rate = (cover.score[area.owner] - cover.relief[area.owner]) * cover.per_cost[area.owner]
            cover.relief[area.owner] = 0.0
            if rate < least and _is_free(cover, area.owner):
                least = rate
    cover.status.work += 2 * (end - first)
    return least


@subroutine
def _best_for(cover: SetCover, area: int) -> int:
    """The site to open for an area that is left out, or NONE."""
    best, most = NONE, -np.inf
    least = _least_loss(cover)[1] if cover.judges_pairs else np.inf
    for position in range(cover.area_start[area], cover.area_start[area + 1]):
        site = cover.area_site[position]
        rate = cover.score[site] * cover.per_cost[site]
        if rate >= most and _is_free(cover, site):
            if least < np.inf:
                rate -= _loss_beside(cover, site, least)
            if rate > most or (rate == most and cover.changed[site] < cover.changed[best]):
                best, most = site, rate
    return best


@subroutine
def _add_weights(cover: SetCover, drawn: int) -> None:
    """After a step that brought no progress. Judging pairs works best if only the `drawn` area's weight grows."""
    for area in cover.missed[: cover.status.missed]:
        if area == drawn or not cover.judges_pairs:
            cover.areas[area].weight += 1
            _add_to_scores(cover, area, 1.0)


@kernel
def take_cover_steps(cover: SetCover, most: int) -> tuple[bool, int]:
    """Take up to `most` steps. Returns whether the money then suffices and no area is left out, and the steps taken."""
    status, taken, before = cover.status, 0, 0
    status.work = 0
    while True:
        _fit_budget(cover)
        is_feasible = status.missed == 0 and status.money >= 0
        if is_feasible or taken >= most or status.work > WORK_PER_CALL:
            return is_feasible, taken
        status.step, status.work, taken = status.step + 1, status.work + 20, taken + 1
        if status.missed > 0:
            area = cover.missed[below(cover.random, status.missed)]
            if status.missed >= before:
                _add_weights(cover, area)
            before = status.missed
            site = _best_for(cover, area)
            if site != NONE:
                _open(cover, site)


@kernel
def kick_cover(cover: SetCover) -> None:
    """Open a random site or close a random open one, and hold it."""
    status = cover.status
    status.step += 1 + TABU
    if status.opened > 0 and uniform(cover.random) < 0.5:
        status.held = cover.opened[below(cover.random, status.opened)]
    else:
        status.held = below(cover.random, len(cover.cost))
    if cover.is_open[status.held]:
        _close(cover, status.held)
    else:
        _open(cover, status.held)


@kernel
def set_open_sites(cover: SetCover, is_open: Bools, money: float) -> None:
    """Open just the sites with `is_open[site]`, and pay for them from this `money`."""
    for site in range(len(is_open)):
        if is_open[site] and not cover.is_open[site]:
            _open(cover, site)
        elif cover.is_open[site] and not is_open[site]:
            _close(cover, site)
    for site in cover.opened[: cover.status.opened]:
        money -= cover.cost[site]
    cover.status.money, cover.status.held = money, NONE
