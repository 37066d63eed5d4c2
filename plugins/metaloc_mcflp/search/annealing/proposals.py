"""The seven built-in neighbourhoods. Each proposes a change at a random site and period, as a researcher's would."""

import numpy as np

import metaloc
from metaloc.compiling.random import Random
from metaloc_mcflp.model.arrays import Ints
from metaloc_mcflp.search.annealing.draft import NO_SITE, Draft

OPEN, CLOSE, RESIZE, RETIME = range(4)
#: An exchange takes the periods from the drawn one on, or those up to it, or all of them but with each site's initial
#: level in the place of the other's. With the remaining odds, out of FORMS, it takes the whole rows.
ONWARDS, UP_TO, CHANGES_ONLY, FORMS = 0, 1, 2, 6


def _retime(row: Ints, initial: int, period: int, earlier: bool) -> None:
    """Shift the first step from this period on, or else the last before it, by one period."""
    step = -1
    for at in range(len(row)):
        if step < period and row[at] != (row[at - 1] if at > 0 else initial):
            step = at
    if step > 0 and earlier:
        row[step - 1] = row[step]
    elif step >= 0:
        row[step] = row[step - 1] if step > 0 else initial


def _change(draft: Draft, site: int, period: int, kind: int, rng: Random) -> None:
    """Make one of the four kinds of change to one site."""
    heads = rng.random() < 0.5  # a coin that chooses between the two forms of a kind
    row, level, lowest = draft.edit(site), 1 + rng.integers(draft.top), draft.lowest[site]
    if kind == RETIME:
        _retime(row, draft.initial[site], period, heads)
        return
    is_raised, may_close = level > row[period], draft.cost[site, period, 1, 0] < np.inf
    for at in range(len(row)):
        if kind == CLOSE:
            if at >= period or heads or not may_close:
                row[at] = lowest
        elif kind == OPEN or is_raised:
            if at >= period:
                row[at] = max(row[at], level)
        elif at <= period or heads:
            row[at] = max(min(row[at], level), lowest)


def _insist_on_both(draft: Draft, site: int, other: int) -> None:
    """A change to only one of the two is left to the neighbourhoods for one site."""
    if not (draft.is_changed(site) and draft.is_changed(other)):
        draft.cancel()


def _exchange(draft: Draft, site: int, other: int, period: int, rng: Random) -> None:
    """Exchange the two sites' levels, in one of the FORMS."""
    if other in (site, NO_SITE):
        return
    form, row, other_row = rng.integers(FORMS), draft.edit(site), draft.edit(other)
    for at in range(period if form == ONWARDS else 0, period + 1 if form == UP_TO else len(row)):
        level, other_level = other_row[at], row[at]
        if form == CHANGES_ONLY:
            level = draft.initial[site] if level == draft.initial[other] else level
            other_level = draft.initial[other] if other_level == draft.initial[site] else other_level
        row[at], other_row[at] = max(level, draft.lowest[site]), max(other_level, draft.lowest[other])
    _insist_on_both(draft, site, other)


@metaloc.neighbourhood(problems="mcflp")
class Opening:
    """Raise a site to a random level, from a period on."""

    def propose(self, draft: Draft, site: int, period: int, rng: Random) -> None:
        _change(draft, site, period, OPEN, rng)


@metaloc.neighbourhood(problems="mcflp")
class Closing:
    """Lower a site as far as it may go, from a period on or throughout."""

    def propose(self, draft: Draft, site: int, period: int, rng: Random) -> None:
        _change(draft, site, period, CLOSE, rng)


@metaloc.neighbourhood(problems="mcflp")
class Resizing:
    """Raise a site to a random level from a period on, or lower it to that level."""

    def propose(self, draft: Draft, site: int, period: int, rng: Random) -> None:
        _change(draft, site, period, RESIZE, rng)


@metaloc.neighbourhood(problems="mcflp")
class Retiming:
    """Make one of a site's steps a period earlier or later."""

    def propose(self, draft: Draft, site: int, period: int, rng: Random) -> None:
        _change(draft, site, period, RETIME, rng)


@metaloc.neighbourhood(problems="mcflp")
class Relocating:
    """Exchange a site's levels with those of a site in use that shares an area with it."""

    def propose(self, draft: Draft, site: int, period: int, rng: Random) -> None:
        _exchange(draft, site, draft.used_neighbour(site), period, rng)


@metaloc.neighbourhood(problems="mcflp")
class Exchanging:
    """Exchange a site's levels with those of an open site anywhere."""

    def propose(self, draft: Draft, site: int, period: int, rng: Random) -> None:
        _exchange(draft, site, draft.open_site(period), period, rng)


@metaloc.neighbourhood(problems="mcflp")
class Pairing:
    """Open, close, resize or retime a site, and also a neighbour or an open site anywhere."""

    def propose(self, draft: Draft, site: int, period: int, rng: Random) -> None:
        other = draft.used_neighbour(site) if rng.random() < 0.5 else draft.open_site(period)
        if other not in (site, NO_SITE):
            for each in (site, other):
                _change(draft, each, period, rng.integers(RETIME + 1), rng)
            _insist_on_both(draft, site, other)
