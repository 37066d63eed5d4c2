"""The first part of a step: a site is raised for a floor that is missed. All functions write only to the `State`."""

from metaloc.compiling import routine, subroutine
from metaloc.compiling.random import below, uniform
from metaloc_mcflp.search.weighting.choosing import beats, blurred, keep_row, legalise_row
from metaloc_mcflp.search.weighting.penalties import added_overspend, added_penalty, count_extra, set_row, take_in_hand
from metaloc_mcflp.search.weighting.state import NONE, State

#: For a floor of several areas, sites are drawn near up to MOST_AREAS of them, in up to MOST_DRAWS draws.
MOST_AREAS, MOST_DRAWS = 3, 20
#: About this many first periods are tried for each site. This share of the steps offer a higher level than is needed.
STARTS, GENEROUS = 2, 0.3
#: A site that has just been lowered, and whose areas have not changed since, counts this little.
UNCHANGED = 1e-6


@subroutine
def raise_row(state: State, site: int, start: int, level: int) -> bool:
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
def raise_for(state: State, floor: int) -> None:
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
                if is_drawn and raise_row(state, site, start, level) and state.row[period] > service:
                    rate = blurred(state, _rate_of_raise(state, site))
                    if beats(state, rate, site, best_rate, best) and not _has_new_surroundings(state, site):
                        rate *= UNCHANGED
                    if beats(state, rate, site, best_rate, best):
                        best, best_rate = site, rate
                        keep_row(state)
        if areas_left == 0:
            break
    if best != NONE:
        set_row(state, best, state.best_row)
