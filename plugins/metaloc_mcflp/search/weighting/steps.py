"""The steps of the weighting search. All functions write only to the `State`."""

import numpy as np

from metaloc.compiling import kernel, routine, subroutine
from metaloc.compiling.random import below, uniform
from metaloc_mcflp.model import rules as level_rules
from metaloc_mcflp.search.weighting.penalties import added_overspend, added_penalty, count_extra, set_row, take_in_hand
from metaloc_mcflp.search.weighting.state import NONE, WORK_PER_CALL, State

#: Rates within this share of each other are equal, and the site that changed longest ago is then taken.
TIE = 1e-9
#: For a floor of several areas, sites are drawn near up to MOST_AREAS of them, in up to MOST_DRAWS draws.
MOST_AREAS, MOST_DRAWS = 3, 20
#: About this many first periods are tried for each site. This share of the steps offer a higher level than is needed.
STARTS, GENEROUS = 2, 0.3
#: A loss rate goes stale when the site's areas change. Weights, groups and other accounts change it too, so this many
#: spenders get a new one before each choice in any case.
REFRESHED = 20
#: A site that has just been lowered, and whose areas have not changed since, counts this little.
UNCHANGED = 1e-6
UNKNOWN = -np.inf
#: The ways to lower a site for one period: up to that period, throughout, from then on, or then alone. The last two
#: are closings. The fifth way makes the period's step one period earlier.
UP_TO, THROUGHOUT, ONWARDS, ONLY, EARLIER = range(5)

legalise_row = subroutine(level_rules.legalise_row)


@subroutine
def _beats(state: State, rate: float, site: int, best_rate: float, best: int) -> bool:
    """Whether this site is a better choice than the best so far. A lower rate is better."""
    margin = TIE * abs(rate)
    if best == NONE or rate < best_rate - margin:
        return True
    return bool(rate <= best_rate + margin and state.sites[site].changed < state.sites[best].changed)


@subroutine
def _keep_row(state: State) -> None:
    for period in range(len(state.row)):
        state.best_row[period] = state.row[period]


@subroutine
def _raise_row(state: State, site: int, start: int, level: int) -> bool:
    """Take in hand the site's row with at least this level from `start` on. Returns whether that is affordable."""
    for period in range(len(state.row)):
        state.row[period] = max(state.plan[site, period], level if period >= start else 0)
    legalise_row(state.rules.change[site], state.rules.initial[site], state.row)
    return count_extra(state, site, state.row)


@subroutine
def _has_new_surroundings(state: State, site: int) -> bool:
    """Configuration checking (Cai, Su and Sattar, 2011): whether one of its areas has changed since the site did."""
    graph = state.rules.graph
    for edge in range(graph.site_start[site], graph.site_start[site + 1]):
        if state.area_changed[graph.edge_area[edge]] > state.sites[site].changed:
            return True
    return False


@subroutine
def _rate_of_raise(state: State, site: int) -> float:
    """The penalty that the row in hand adds for its money. Money beyond a limit counts twice."""
    money = 1e-300
    for account in range(len(state.accounts)):
        money += max(0.0, state.accounts[account].extra)
        if len(state.accounts) > 1:
            money += max(0.0, added_overspend(state, account))
    return max(-1e300, added_penalty(state, site) / money)


@routine
def _raise_for(state: State, floor: int) -> None:
    """Raise the site that does most for its money, among those near some areas of this floor."""
    rules, graph, layer = state.rules, state.rules.graph, state.floors[floor].layer
    top = rules.change.shape[2] - 1
    period, service = divmod(layer, top)
    level = service + 1 + (below(state.random, top - service) if uniform(state.random) < GENEROUS else 0)
    first, members = rules.member_start[floor], rules.member_start[floor + 1] - rules.member_start[floor]
    best, best_rate, areas_left = NONE, 0.0, min(members, MOST_AREAS)
    for _ in range(MOST_DRAWS):
        area = rules.members[first + below(state.random, members)]
        if areas_left == 0 or state.attraction[layer, area] >= 1:
            continue
        areas_left -= 1
        for position in range(graph.area_start[area], graph.area_start[area + 1]):
            site = rules.area_site[position]
            if state.plan[site, period] > service or site == state.status.held:
                continue
            take_in_hand(state, site)
            for start in range(period + 1):
                is_drawn = period < STARTS or uniform(state.random) * (period + 1) < STARTS
                if is_drawn and _raise_row(state, site, start, level) and state.row[period] > service:
                    rate = _rate_of_raise(state, site)
                    if _beats(state, rate, site, best_rate, best) and not _has_new_surroundings(state, site):
                        rate *= UNCHANGED
                    if _beats(state, rate, site, best_rate, best):
                        best, best_rate = site, rate
                        _keep_row(state)
        if areas_left == 0:
            break
    if best != NONE:
        set_row(state, best, state.best_row)


@subroutine
def _lower_row(state: State, site: int, period: int, way: int, level: int) -> bool:
    """Take in hand the site's row, lowered to this level in one of the ways. Returns whether that is affordable."""
    first, last = period if way >= ONWARDS else 0, period if way in (UP_TO, ONLY) else len(state.row)
    for at in range(len(state.row)):
        state.row[at] = state.plan[site, at]
        if way != EARLIER and first <= at <= last:
            state.row[at] = min(state.row[at], level)
    if way == EARLIER:
        state.row[period - 1] = state.row[period]
    legalise_row(state.rules.change[site], state.rules.initial[site], state.row)
    return count_extra(state, site, state.row)


@subroutine
def _levels_to_try(state: State, site: int, period: int, way: int) -> int:
    """How many levels, from 0 up, are worth trying in this way."""
    level, is_last = state.plan[site, period], period == len(state.row) - 1
    if way == EARLIER:
        return int(period > 0 and state.plan[site, period - 1] != level)
    if way in (ONWARDS, ONLY):
        may_close = period > 0 and level > 0 and state.rules.change[site, period, level, 0] < np.inf
        return int(may_close and not (way == ONLY and is_last))
    return 0 if way == UP_TO and is_last else int(max(level, state.plan[site, max(0, period - 1)]))


@routine
def _best_lowering(state: State, site: int, account: int) -> float:
    """The least penalty for each unit of money that the site can save in the account. It writes `best_row`.

    Money that merely moves to another account is saved only as far as there is room for it there.
    """
    least = np.inf
    take_in_hand(state, site)
    for period in range(len(state.row)):
        for way in range(EARLIER + 1 if state.rules.account_of[period] == account else 0):
            for level in range(_levels_to_try(state, site, period, way)):
                if _lower_row(state, site, period, way, level):
                    saved = -state.accounts[account].extra
                    for other in range(len(state.accounts)):
                        saved -= max(0.0, added_overspend(state, other))
                    if saved > 0 and added_penalty(state, site) / saved < least:
                        least = added_penalty(state, site) / saved
                        _keep_row(state)
    state.loss_rate[account, site] = least
    return least


@subroutine
def _lower_for(state: State, account: int) -> bool:
    """Lower the spender with the least loss rate, but none that this step has changed. Returns whether there is one."""
    status, best, best_rate = state.status, NONE, np.inf
    for _ in range(min(REFRESHED, status.spenders)):
        status.turn = (status.turn + 1) % status.spenders
        state.is_stale[state.spenders[status.turn]] = True
    for site in state.spenders[: status.spenders]:
        if state.is_stale[site]:
            state.loss_rate[:, site], state.is_stale[site] = UNKNOWN, False
        if state.loss_rate[account, site] == UNKNOWN:
            _best_lowering(state, site, account)
        rate = state.loss_rate[account, site]
        if rate <= best_rate + TIE * abs(best_rate) and rate < np.inf:
            is_free = state.sites[site].changed < status.step and site != status.held
            if is_free and _beats(state, rate, site, best_rate, best):
                best, best_rate = site, rate
    status.work += status.spenders
    if best != NONE and _best_lowering(state, best, account) < np.inf:
        set_row(state, best, state.best_row)
    return best != NONE


@subroutine
def _fit_limits(state: State) -> bool:
    """Lower sites until every account is within its limit, or no site is left. Returns whether they all are."""
    accounts, first = state.accounts, below(state.random, len(state.accounts))
    for turn in range(first, first + len(accounts)):
        account, tries = turn % len(accounts), state.status.spenders
        while accounts[account].spent > accounts[account].limit and tries > 0 and _lower_for(state, account):
            tries -= 1
    fits = True
    for account in range(len(accounts)):
        fits &= accounts[account].spent <= accounts[account].limit
    return fits


@kernel
def take_steps(state: State, most: int) -> tuple[bool, int]:
    """Take up to `most` steps. Returns whether the plan then meets the floors and the limits, and the steps taken."""
    status, taken = state.status, 0
    status.work = 0
    while True:
        is_feasible = _fit_limits(state) and status.missed == 0
        if is_feasible or taken >= most or status.work > WORK_PER_CALL:
            return is_feasible, taken
        for floor in state.missed[: status.missed]:
            state.floors[floor].weight += 1
        status.step, status.work, taken = status.step + 1, status.work + status.missed + 20, taken + 1
        if status.missed > 0:
            _raise_for(state, state.missed[below(state.random, status.missed)])


@kernel
def kick(state: State) -> bool:
    """Raise a random site or lower a random spender, and hold it. Returns whether that changed anything."""
    status, random, top = state.status, state.random, state.rules.change.shape[2] - 1
    period, level = below(random, len(state.row)), below(random, top)
    if status.spenders == 0 or uniform(random) < 0.5:
        site = below(random, len(state.plan))
        is_affordable = _raise_row(state, site, period, level + 1)
    else:
        site, way = state.spenders[below(random, status.spenders)], below(random, EARLIER + 1)
        levels = _levels_to_try(state, site, period, way)
        is_affordable = levels > 0 and _lower_row(state, site, period, way, below(random, levels))
    differs = False
    for at in range(len(state.row)):
        differs |= state.row[at] != state.plan[site, at]
    if is_affordable and differs:
        status.step, status.held = status.step + 1, site
        set_row(state, site, state.row)
    return is_affordable and differs
