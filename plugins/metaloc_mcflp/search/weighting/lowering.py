"""The second part of a step: sites are lowered until the money suffices. All functions write only to the `State`."""

import numpy as np

from metaloc.compiling import routine, subroutine
from metaloc.compiling.random import below
from metaloc_mcflp.search.weighting.choosing import TIE, beats, blurred, keep_row, legalise_row
from metaloc_mcflp.search.weighting.penalties import added_overspend, added_penalty, count_extra, set_row, take_in_hand
from metaloc_mcflp.search.weighting.state import NONE, State

#: A loss rate goes stale when the site's areas change. Weights, groups and other accounts change it too, so this many
#: spenders get a new one before each fitting in any case.
REFRESHED = 20
UNKNOWN = -np.inf
#: The ways to lower a site for one period: up to that period, throughout, from then on, or then alone. The last two
#: are closings. Two more ways move the period's step: to any earlier period, or by two periods or more to a later one.
UP_TO, THROUGHOUT, ONWARDS, ONLY, EARLIER, LATER, WAYS = range(7)


@subroutine
def lower_row(state: State, site: int, period: int, way: int, option: int) -> bool:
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
def count_options(state: State, site: int, period: int, way: int) -> int:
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
            for option in range(count_options(state, site, period, way)):
                if lower_row(state, site, period, way, option):
                    saved = _saved(state, account, is_strict)
                    if saved > 0 and added_penalty(state, site) / saved < least:
                        least = added_penalty(state, site) / saved
                        keep_row(state)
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
            rate = blurred(state, state.loss_rate[account, site])
            if rate <= best_rate + TIE * abs(best_rate) and rate < np.inf:
                is_free = state.sites[site].changed < status.step and site != status.held
                if is_free and beats(state, rate, site, best_rate, best):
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
def fit_limits(state: State) -> bool:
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
