"""A plan's value from nothing: by the exact allocation, or by the paper's rule that people go to the nearest site.

Both kernels return the value and the overspend, and write the flows to `tables`, which has one row.
"""

import numpy as np

from metaloc.compiling import kernel, subroutine
from metaloc_mcflp.evaluation.compiling import compiler
from metaloc_mcflp.evaluation.graph import Graph
from metaloc_mcflp.evaluation.max_flow import Flow, FlowTables, build_flow_tables, fill, flow_in
from metaloc_mcflp.evaluation.network import NEVER, Network, left_after, out_of_range, spending
from metaloc_mcflp.model.arrays import Floats, Ints, Plan


@subroutine
def _clear(network: Network, tables: FlowTables, period: int) -> None:
    for service in range(len(network.weight)):
        flow = flow_in(network, tables, 0, period, service)
        for area in range(len(flow.demand)):
            flow.unserved[area], flow.exhausted[area] = flow.demand[area], NEVER
        for site in range(len(flow.load)):
            if flow.load[site] != 0:
                flow.load[site] = 0.0
                flow.sent[network.graph.site_start[site] : network.graph.site_start[site + 1]] = 0.0


@subroutine
def _fill_cheapest_first(network: Network, tables: FlowTables, plan: Plan, period: int, money: float) -> float:
    """Fill the open offers in order of rank until the money is spent, and return their value."""
    offers, value = network.offers, 0.0
    for tier in range(offers.tiers[period]):
        service, cost = offers.service[period, tier], offers.cost[period, tier]
        for position in range(offers.begin[period, tier], offers.end[period, tier]):
            site = offers.sites[period, service, position]
            if plan[site, period] <= service:
                continue
            affordable = money / cost if cost > 0 else np.inf
            flow = flow_in(network, tables, 0, period, service)
            fill(network.graph, flow, tables.tree, site, min(network.capacity[period, service, site], affordable))
            value += network.weight[service] * flow.load[site]
            if flow.load[site] >= affordable:
                return float(value)
            money = max(0.0, money - cost * flow.load[site])
    return value


@kernel
def allocate(network: Network, tables: FlowTables, plan: Plan, first: int, end: int) -> tuple[float, float]:
    """The exact allocation for the periods from `first` up to `end`. The last one's flows stay in `tables`."""
    if out_of_range(network, plan):
        return 0.0, -1.0
    value = overspend = 0.0
    for period in range(first, end):
        money = left_after(network.budget[period], spending(network.steps, plan, period))
        _clear(network, tables, period)
        if money < 0:
            overspend -= money
        else:
            value += _fill_cheapest_first(network, tables, plan, period, money)
    return value, overspend


@subroutine
def _send_to_nearest(graph: Graph, flow: Flow, capacity: Floats, levels: Ints, service: int) -> None:
    """First each area goes to its nearest open site. Then those left over try the other sites, nearest first."""
    for second_round in range(2):
        for area in range(len(flow.demand)):
            for edge in graph.area_edges[graph.area_start[area] : graph.area_start[area + 1]]:
                site = graph.edge_site[edge]
                if levels[site] > service:
                    residual = graph.edge_share[edge] * flow.demand[area] - flow.sent[edge]
                    amount = max(0.0, min(residual, flow.unserved[area], capacity[site] - flow.load[site]))
                    flow.sent[edge] += amount
                    flow.unserved[area] -= amount
                    flow.load[site] += amount
                    if not second_round or flow.unserved[area] <= 0:
                        break


@subroutine
def _pay_cheapest_first(network: Network, loads: Floats, period: int, money: float) -> float:
    """The value of as much of `loads[service, site]` as the money pays for."""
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
def allocate_nearest(network: Network, tables: FlowTables, plan: Plan) -> tuple[float, float]:
    """For all periods. People choose by distance, and the dearest loads are then dropped until the budget holds."""
    if out_of_range(network, plan):
        return 0.0, -1.0
    value = overspend = 0.0
    for period in range(len(network.budget)):
        money = left_after(network.budget[period], spending(network.steps, plan, period))
        if money < 0:
            overspend -= money
            continue
        _clear(network, tables, period)
        for service in range(len(network.weight)):
            flow = flow_in(network, tables, 0, period, service)
            _send_to_nearest(network.graph, flow, network.capacity[period, service], plan[:, period], service)
        value += _pay_cheapest_first(network, tables.load[0], period, money)
    return value, overspend


@compiler
def prepare(network: Network, plan: Plan) -> None:
    allocate(network, build_flow_tables(network, 1), plan, 0, 1)


@compiler
def prepare_nearest(network: Network, plan: Plan) -> None:
    allocate_nearest(network, build_flow_tables(network, 1), plan)
