"""A plan's value from nothing: the exact allocation, and the paper's nearest-neighbour one."""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import kernel, subroutine
from metaloc_mcflp.evaluation.compiling import compiler
from metaloc_mcflp.evaluation.max_flow import NEVER, Flow, Paths, build_paths, fill
from metaloc_mcflp.evaluation.network import Network, money_left, out_of_range
from metaloc_mcflp.model.arrays import Floats, Ints, Plan


class Allocation(NamedTuple):
    """One period's flows, a row for each service."""

    sent: Floats
    unserved: Floats
    load: Floats
    exhausted: Ints
    paths: Paths


def build_allocation(network: Network) -> Allocation:
    _, services, areas = network.demand.shape
    sites, edges = len(network.initial), len(network.graph.edge_area)
    sent, unserved, load = (np.zeros((services, size)) for size in (edges, areas, sites))
    return Allocation(sent, unserved, load, np.full((services, areas), NEVER), build_paths(areas, sites))


@subroutine
def _clear(network: Network, allocation: Allocation, period: int) -> None:
    for service in range(len(allocation.load)):
        unserved, demand = allocation.unserved[service], network.demand[period, service]
        exhausted, sent = allocation.exhausted[service], allocation.sent[service]
        for area in range(len(unserved)):
            unserved[area] = demand[area]
            exhausted[area] = NEVER
        for site in range(len(network.initial)):
            if allocation.load[service, site] != 0:
                allocation.load[service, site] = 0.0
                sent[network.graph.site_start[site] : network.graph.site_start[site + 1]] = 0.0


@subroutine
def _cheapest_first(network: Network, allocation: Allocation, plan: Plan, period: int, money: float) -> float:
    offers, value = network.offers, 0.0
    for tier in range(offers.tiers[period]):
        service, cost = offers.service[period, tier], offers.cost[period, tier]
        for position in range(offers.begin[period, tier], offers.end[period, tier]):
            site = offers.sites[period, service, position]
            if plan[site, period] <= service:
                continue
            affordable = money / cost if cost > 0 else np.inf
            flow = Flow(
                network.demand[period, service],
                offers.rank[period, service],
                allocation.sent[service],
                allocation.unserved[service],
                allocation.load[service],
                allocation.exhausted[service],
            )
            fill(network.graph, flow, allocation.paths, site, min(network.capacity[period, service, site], affordable))
            value += network.weight[service] * flow.load[site]
            if flow.load[site] >= affordable:
                return float(value)
            money = max(0.0, money - cost * flow.load[site])
    return value


@kernel
def allocate(network: Network, allocation: Allocation, plan: Plan, first: int, last: int) -> tuple[float, float]:
    """The exact value and overspend of periods first..last-1. The last one's flows stay in `allocation`."""
    if out_of_range(network, plan):
        return 0.0, -1.0
    value = overspend = 0.0
    for period in range(first, last):
        money = money_left(network, plan, period)
        _clear(network, allocation, period)
        if money < 0:
            overspend -= money
        else:
            value += _cheapest_first(network, allocation, plan, period, money)
    return value, overspend


@subroutine
def _send_to_nearest(network: Network, allocation: Allocation, plan: Plan, period: int, service: int) -> None:
    """First each area goes to its nearest open site. Then those left over try the other sites, nearest first."""
    graph, load, unserved = network.graph, allocation.load[service], allocation.unserved[service]
    for second_round in range(2):
        for area in range(len(unserved)):
            for index in range(graph.area_start[area], graph.area_start[area + 1]):
                edge = graph.area_edges[index]
                site = graph.edge_site[edge]
                if plan[site, period] > service:
                    room = (
                        graph.edge_share[edge] * network.demand[period, service, area] - allocation.sent[service, edge]
                    )
                    amount = max(0.0, min(room, unserved[area], network.capacity[period, service, site] - load[site]))
                    allocation.sent[service, edge] += amount
                    unserved[area] -= amount
                    load[site] += amount
                    if not second_round or unserved[area] <= 0:
                        break


@subroutine
def _pay_cheapest_first(network: Network, loads: Floats, period: int, money: float) -> float:
    offers, value = network.offers, 0.0
    for tier in range(offers.tiers[period]):
        service, cost = offers.service[period, tier], offers.cost[period, tier]
        for position in range(offers.begin[period, tier], offers.end[period, tier]):
            load = loads[service, offers.sites[period, service, position]]
            if cost * load > money:
                return float(value + network.weight[service] * money / cost)
            value += network.weight[service] * load
            money -= cost * load
    return value


@kernel
def allocate_nearest(network: Network, allocation: Allocation, plan: Plan) -> tuple[float, float]:
    """Like `allocate`, but people choose by distance, and the dearest loads are dropped until the budget holds."""
    if out_of_range(network, plan):
        return 0.0, -1.0
    value = overspend = 0.0
    for period in range(len(network.budget)):
        money = money_left(network, plan, period)
        if money < 0:
            overspend -= money
            continue
        _clear(network, allocation, period)
        for service in range(len(network.weight)):
            _send_to_nearest(network, allocation, plan, period, service)
        value += _pay_cheapest_first(network, allocation.load, period, money)
    return value, overspend


@compiler
def prepare(network: Network, plan: Plan) -> None:
    allocate(network, build_allocation(network), plan, 0, 1)


@compiler
def prepare_nearest(network: Network, plan: Plan) -> None:
    allocate_nearest(network, build_allocation(network), plan)
