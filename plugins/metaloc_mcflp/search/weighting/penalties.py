"""What a new row of levels does to the floors and to the spending. All functions write only to the `State`."""

import numpy as np

from metaloc.compiling import kernel, routine, subroutine
from metaloc_mcflp.model.arrays import Ints, Plan
from metaloc_mcflp.search.weighting.state import NONE, State

#: A floor that is missed at all counts as missed by this much more, so that even a tiny lack soon matters.
MISS = 0.02


@subroutine
def _shortfall(lack: float) -> float:
    return lack + MISS if lack > 0 else 0.0


@subroutine
def _toggle_penalty(state: State, layer: int, site: int, sign: float) -> float:
    """What the penalty would gain if the site started the layer's service (with a sign of 1) or stopped it (-1)."""
    rules, graph, attraction, touched = state.rules, state.rules.graph, state.attraction[layer], 0
    for edge in range(np.uint64(graph.site_start[site]), np.uint64(graph.site_start[site + 1])):
        area = graph.edge_area[edge]
        gained = min(1.0, attraction[area] + sign * graph.edge_share[edge]) - min(1.0, attraction[area])
        if gained != 0:
            column = layer * len(attraction) + area
            for position in range(rules.entry_start[column], rules.entry_start[column + 1]):
                entry = rules.entries[position]
                floor, added = state.floors[entry.floor], gained * entry.share
                if floor.pending == 0 and added != 0:
                    state.touched[touched] = entry.floor
                    touched += 1
                floor.pending += added
    penalty = 0.0
    for index in range(touched):
        floor = state.floors[state.touched[index]]
        penalty += floor.weight * (_shortfall(floor.lack - floor.pending) - _shortfall(floor.lack))
        floor.pending = 0.0
    state.status.work += graph.site_start[site + 1] - graph.site_start[site] + 10
    return penalty


@subroutine
def take_in_hand(state: State, site: int) -> None:
    """Write `toggle` for this site."""
    services = state.rules.change.shape[2] - 1
    for period in range(len(state.row)):
        for service in range(services):
            layer, sign = period * services + service, -1.0 if state.plan[site, period] > service else 1.0
            if state.rules.has_floor[layer]:
                state.toggle[layer] = _toggle_penalty(state, layer, site, sign)


@subroutine
def added_penalty(state: State, site: int) -> float:
    """What the penalty would gain if the site in hand had the row in hand."""
    services, penalty = state.rules.change.shape[2] - 1, 0.0
    for period in range(len(state.row)):
        old, new = state.plan[site, period], state.row[period]
        for service in range(min(old, new), max(old, new)):
            penalty += state.toggle[period * services + service]
    return penalty


@subroutine
def count_extra(state: State, site: int, row: Ints) -> bool:
    """Write each account's `extra` for this row of the site. Returns whether the row is allowed and affordable."""
    rules, is_affordable = state.rules, True
    for index in range(len(state.accounts)):
        state.accounts[index].extra = 0.0
    old_before = new_before = rules.initial[site]
    for period in range(len(row)):
        account, old, new = state.accounts[rules.account_of[period]], state.plan[site, period], row[period]
        cost = rules.change[site, period, new_before, new]
        account.extra += cost - rules.change[site, period, old_before, old]
        is_affordable &= cost <= account.limit and cost < np.inf
        old_before, new_before = old, new
    state.status.work += 3 * len(row)
    return is_affordable


@subroutine
def added_overspend(state: State, account: int) -> float:
    """By how much the `extra` would raise the account's overspend."""
    own = state.accounts[account]
    return float(max(0.0, own.spent + own.extra - own.limit) - max(0.0, own.spent - own.limit))


@subroutine
def _shift_lack(state: State, index: int, gained: float) -> None:
    """Give a floor more access, or less, and keep the list of missed floors up to date."""
    floor, status = state.floors[index], state.status
    floor.lack -= gained
    if floor.lack > 0 and floor.place == NONE:
        floor.place, state.missed[status.missed] = status.missed, index
        status.missed += 1
    elif floor.lack <= 0 and floor.place != NONE:
        status.missed -= 1
        last = state.missed[floor.place] = state.missed[status.missed]
        state.floors[last].place = floor.place
        floor.place = NONE


@subroutine
def _toggle(state: State, layer: int, site: int, sign: float) -> None:
    rules, graph, attraction = state.rules, state.rules.graph, state.attraction[layer]
    for edge in range(graph.site_start[site], graph.site_start[site + 1]):
        area = graph.edge_area[edge]
        old, new = attraction[area], attraction[area] + sign * graph.edge_share[edge]
        attraction[area], state.area_changed[area] = new, state.status.step
        if min(old, new) < 1:
            column = layer * len(attraction) + area
            for position in range(rules.entry_start[column], rules.entry_start[column + 1]):
                entry = rules.entries[position]
                _shift_lack(state, entry.floor, (min(1.0, new) - min(1.0, old)) * entry.share)
        if min(old, new) < 2:  # from 2 on, the area can do without any one site
            for position in range(np.uint64(graph.area_start[area]), np.uint64(graph.area_start[area + 1])):
                state.is_stale[rules.area_site[position]] = True
            state.status.work += graph.area_start[area + 1] - graph.area_start[area]


@subroutine
def _list_spender(state: State, site: int) -> None:
    """Enter the site in the list of spenders, or take it out."""
    own, status, cost, before = state.sites[site], state.status, 0.0, state.rules.initial[site]
    for period, level in enumerate(state.plan[site]):
        cost, before = cost + state.rules.change[site, period, before, level], level
    if cost > 0 and own.place == NONE:
        own.place, state.spenders[status.spenders] = status.spenders, site
        status.spenders += 1
    elif cost == 0 and own.place != NONE:
        status.spenders -= 1
        last = state.spenders[own.place] = state.spenders[status.spenders]
        state.sites[last].place = own.place
        own.place = NONE


@routine
def set_row(state: State, site: int, row: Ints) -> None:
    """Give the site the levels `row[period]`."""
    services = state.rules.change.shape[2] - 1
    count_extra(state, site, row)
    for index in range(len(state.accounts)):
        state.accounts[index].spent += state.accounts[index].extra
    for period in range(len(row)):
        old, new = state.plan[site, period], row[period]
        for service in range(min(old, new), max(old, new)):
            if state.rules.has_floor[period * services + service]:
                _toggle(state, period * services + service, site, 1.0 if new > old else -1.0)
        state.plan[site, period] = new
    state.sites[site].changed, state.is_stale[site] = state.status.step, True
    _list_spender(state, site)


@kernel
def set_plan(state: State, plan: Plan) -> None:
    """Go over to this plan, which must obey the level rules. The spending is counted from nothing."""
    rules = state.rules
    for site in range(len(plan)):
        differs = False
        for period in range(plan.shape[1]):
            differs |= plan[site, period] != state.plan[site, period]
        if differs or state.status.step == 0:
            set_row(state, site, plan[site])
    for index in range(len(state.accounts)):
        state.accounts[index].spent = 0.0
    for site in state.spenders[: state.status.spenders]:
        before = rules.initial[site]
        for period, level in enumerate(plan[site]):
            state.accounts[rules.account_of[period]].spent += rules.change[site, period, before, level]
            before = level
