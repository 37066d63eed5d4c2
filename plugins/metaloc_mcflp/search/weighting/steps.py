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
#: spenders get a new one before each fitting in any case.
REFRESHED = 20
#: A site that has just been lowered, and whose areas have not changed since, counts this little.
UNCHANGED = 1e-6
UNKNOWN = -np.inf
#: With few sites the steps can cycle, whatever the weights. So in a share of the steps, which is this number over
#: that of the sites, each rate is multiplied by a random share.
NOISY_SITES = 5
#: The ways to lower a site for one period: up to that period, throughout, from then on, or then alone. The last two
#: are closings. Two more ways move the period's step: to any earlier period, or by two periods or more to a later one.
UP_TO, THROUGHOUT, ONWARDS, ONLY, EARLIER, LATER, WAYS = range(7)

legalise_row = subroutine(level_rules.legalise_row)


@subroutine
def _beats(state: State, rate: float, site: int, best_rate: float, best: int) -> bool:
    """Whether this site is a better choice than the best so far. A lower rate is better."""
    margin = TIE * abs(rate)
    if best == NONE or rate < best_rate - margin:
        return True
    return bool(rate <= best_rate + margin and state.sites[site].changed < state.sites[best].changed)


@subroutine
def _blurred(state: State, rate: float) -> float:
    return rate * (1 - uniform(state.random)) if state.status.is_noisy else rate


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
                    rate = _blurred(state, _rate_of_raise(state, site))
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
def _lower_row(state: State, site: int, period: int, way: int, option: int) -> bool:
    """Take in hand the site's row, lowered in one of the ways. Returns whether that is affordable.

    The `option` is the level to lower it to, or for a step that moves, how many periods it skips.
    """
    first, last, level = period if way >= ONWARDS else 0, period if way in (UP_TO, ONLY) else len(state.row), option
    if way == EARLIER:
        first, last, level = period - 1 - option, period - 1, state.plan[site, period]
    elif way == LATER:
        last, level = period + 1 + option, state.plan[site, period - 1] if period else state.rules.initial[site]
    for at in range(len(state.row)):
        state.row[at] = state.plan[site, at]
        if first <= at <= last:
            state.row[at] = level if way == EARLIER else min(state.row[at], level)
    legalise_row(state.rules.change[site], state.rules.initial[site], state.row)
    return count_extra(state, site, state.row)


@subroutine
def _count_options(state: State, site: int, period: int, way: int) -> int:
    """How many options, from 0 up, are worth trying in this way."""
    level, is_last = state.plan[site, period], period == len(state.row) - 1
    if way >= EARLIER:
        has_step = level != (state.plan[site, period - 1] if period else state.rules.initial[site])
        return int(has_step * (period if way == EARLIER else max(0, len(state.row) - period - 2)))
    if way in (ONWARDS, ONLY):
        may_close = period > 0 and level > 0 and state.rules.change[site, period, level, 0] < np.inf
        return int(may_close and not (way == ONLY and is_last))
    return 0 if way == UP_TO and is_last else int(max(level, state.plan[site, max(0, period - 1)]))


@subroutine
def _saved(state: State, account: int, is_strict: bool) -> float:
    """What the row in hand saves in the account, less what it overspends in others. Strictly, it may not."""
    moved = 0.0
    for other in range(len(state.accounts)):
        moved += max(0.0, added_overspend(state, other))
    return 0.0 if is_strict and moved > 0 else float(-state.accounts[account].extra - moved)


@routine
def _best_lowering(state: State, site: int, account: int, is_strict: bool) -> float:
    """The least penalty for each unit of money that the site can save in the account. It writes `best_row`."""
    least = np.inf
    take_in_hand(state, site)
    for period in range(len(state.row)):
        for way in range(WAYS if state.rules.account_of[period] == account else 0):
            for option in range(_count_options(state, site, period, way)):
                if _lower_row(state, site, period, way, option):
                    saved = _saved(state, account, is_strict)
                    if saved > 0 and added_penalty(state, site) / saved < least:
                        least = added_penalty(state, site) / saved
                        _keep_row(state)
    state.loss_rate[account, site] = least
    return least


@routine
def _lower_for(state: State, first: int, end: int, is_strict: bool) -> bool:
    """Make the lowering with the least loss rate in the accounts `first` up to `end`. Returns whether there is one.

    No site changes twice in one step. If the best rate turns out to be out of date, it is only corrected.
    """
    status, best, best_account, best_rate = state.status, NONE, first, np.inf
    for site in state.spenders[: status.spenders]:
        if state.is_stale[site]:
            state.loss_rate[:, site], state.is_stale[site] = UNKNOWN, False
        for account in range(first, end):
            if state.loss_rate[account, site] == UNKNOWN:
                _best_lowering(state, site, account, is_strict)
            rate = _blurred(state, state.loss_rate[account, site])
            if rate <= best_rate + TIE * abs(best_rate) and rate < np.inf:
                is_free = state.sites[site].changed < status.step and site != status.held
                if is_free and _beats(state, rate, site, best_rate, best):
                    best, best_account, best_rate = site, account, rate
    status.work += status.spenders * (end - first)
    if best == NONE:
        return False
    expected = state.loss_rate[best_account, best]
    if _best_lowering(state, best, best_account, is_strict) <= expected + TIE * abs(expected):
        set_row(state, best, state.best_row)
    return True


@subroutine
def _overspend(state: State, first: int, end: int) -> float:
    """Of the accounts from `first` up to `end` together. It is negative if they have money left."""
    total = 0.0
    for account in range(first, end):
        total += state.accounts[account].spent - state.accounts[account].limit
    return total


@subroutine
def _fit(state: State, first: int, end: int, is_strict: bool) -> None:
    """Lower sites until these accounts together are within their limits, or no site is left."""
    status, tries = state.status, 3 * state.status.spenders
    if _overspend(state, first, end) > 0:
        for _ in range(min(REFRESHED, status.spenders)):
            status.turn = (status.turn + 1) % status.spenders
            state.is_stale[state.spenders[status.turn]] = True
    while _overspend(state, first, end) > 0 and tries > 0:
        tries = tries - 1 if _lower_for(state, first, end, is_strict) else 0


@subroutine
def _fit_limits(state: State) -> bool:
    """Lower sites until every account is within its limit, or no site is left. Returns whether they all are.

    If the total is too high, a site from any period may go, since another's step can then move into its place. The
    first round of the accounts may pass an overspend on to another. The second is strict, or that would never end.
    """
    count, start, fits = len(state.accounts), below(state.random, len(state.accounts)), True
    _fit(state, 0, count, True)
    for turn in range(2 * count):
        account = (start + turn) % count
        _fit(state, account, account + 1, turn >= count)
    for account in range(count):
        fits &= _overspend(state, account, account + 1) <= 0
    return fits


@kernel
def take_steps(state: State, most: int) -> tuple[bool, int]:
    """Take up to `most` steps. Returns whether the plan then meets the floors and the limits, and the steps taken."""
    status, taken = state.status, 0
    status.work = 0
    fits = _fit_limits(state)
    while not (fits and status.missed == 0) and taken < most and status.work < WORK_PER_CALL:
        for floor in state.missed[: status.missed]:
            state.floors[floor].weight += 1
        status.step, status.work, taken = status.step + 1, status.work + status.missed + 20, taken + 1
        status.is_noisy = uniform(state.random) * len(state.plan) < NOISY_SITES
        if status.missed > 0:
            _raise_for(state, state.missed[below(state.random, status.missed)])
        fits = _fit_limits(state)
    return fits and status.missed == 0, taken


@kernel
def kick(state: State) -> bool:
    """Raise a random site or lower a random spender, and hold it. Returns whether that changed anything."""
    status, random, top = state.status, state.random, state.rules.change.shape[2] - 1
    period, level = below(random, len(state.row)), below(random, top)
    if status.spenders == 0 or uniform(random) < 0.5:
        site = below(random, len(state.plan))
        is_affordable = _raise_row(state, site, period, level + 1)
    else:
        site, way = state.spenders[below(random, status.spenders)], below(random, WAYS)
        options = _count_options(state, site, period, way)
        is_affordable = options > 0 and _lower_row(state, site, period, way, below(random, options))
    differs = False
    for at in range(len(state.row)):
        differs |= state.row[at] != state.plan[site, at]
    if is_affordable and differs:
        status.step, status.held = status.step + 1, site
        set_row(state, site, state.row)
    return is_affordable and differs
