"""The residual network of an allocation, and the even allocation that is read from it after levelling.

The allocations that reach the objective and spend least differ only in where the load of each *source* goes. A source
is all the offers at one cost for each unit of value, whatever their service. So flows are counted in units of value,
and each source keeps the total that it has in the given allocation.
"""

import functools
from typing import NamedTuple

import numpy as np

from metaloc.compiling import announce_compiling
from metaloc_mcflp.evaluation.evaluator import Assignments, Evaluator, merged
from metaloc_mcflp.evaluation.even.levelling import TOLERANCE, Residual, build_blocks, level
from metaloc_mcflp.evaluation.graph import ranges
from metaloc_mcflp.evaluation.network import Network
from metaloc_mcflp.model.arrays import Floats, Ints, Plan
from metaloc_mcflp.model.bands import Bands
from metaloc_mcflp.model.instance import Instance

#: Costs per unit of weight that differ by less than this share are equal, as 0.3 / 1 and 9 / 30 are.
TIE = 1e-12
#: With fewer arcs, the graph is not split into its components.
MANY_ARCS = 10_000


class _Arcs(NamedTuple):
    tail: Ints
    head: Ints
    capacity: Floats
    flow: Floats


def _sources(ratios: Floats) -> Ints:
    """Number the distinct ratios from 0, and return the number of each."""
    distinct, places = np.unique(ratios, return_inverse=True)
    return np.asarray(np.append(0, np.cumsum(np.diff(distinct) > TIE * distinct[1:]))[places])


def _components(arcs: _Arcs, nodes: int) -> Ints:
    """Levelling them one by one saves time, but in a small graph less than importing SciPy costs."""
    if len(arcs.tail) < MANY_ARCS:
        return np.zeros(nodes, np.int64)
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(arcs.tail)), (arcs.tail, arcs.head)), (nodes, nodes))
    return np.asarray(connected_components(graph)[1], np.int64)


def _levelled(arcs: _Arcs, demand: Floats) -> Floats:
    """The arcs' new flows. `demand` is by node."""
    count, nodes = len(arcs.tail), len(demand)
    tails, heads = np.concatenate([arcs.tail, arcs.head]), np.concatenate([arcs.head, arcs.tail])
    order, place = np.argsort(tails, kind="stable"), np.empty(2 * count, np.int64)
    place[order] = np.arange(2 * count)
    net = Residual(
        start=np.searchsorted(tails[order], np.arange(nodes + 1)),
        head=heads[order],
        reverse=np.roll(place, count)[order],
        residual=np.concatenate([arcs.capacity - arcs.flow, arcs.flow])[order],
        negligible=TOLERANCE * np.tile(arcs.capacity, 2)[order],
        demand=demand,
        served=np.where(demand > 0, np.bincount(arcs.head, arcs.flow, nodes), 0.0),
    )
    component = _components(arcs, nodes)
    level(net, build_blocks(component), int(component.max()) + 1)
    return np.asarray(net.residual[place[count:]])


def _into_areas(arcs: _Arcs, by_node: Floats, bands: Bands, services: int) -> tuple[_Arcs, Floats]:
    """Lead each band on to a new node for its area, which takes over its demand, so that areas are levelled."""
    areas, cells = int(bands.area[-1]) + 1, np.arange(services * len(bands))
    area_cell = (areas * np.arange(services)[:, None] + bands.area).ravel()
    served = np.bincount(arcs.head, arcs.flow, len(by_node))[cells].astype(float)
    onwards = _Arcs(cells, len(by_node) + area_cell, by_node[cells], served)
    is_reached = np.isin(cells, arcs.head)
    arcs = _Arcs(*(np.append(old, new[is_reached]) for old, new in zip(arcs, onwards, strict=True)))
    return arcs, np.append(np.zeros(len(by_node)), np.bincount(area_cell, by_node[cells]))


def _one_period(bands: Bands, network: Network, plan: Plan, period: int, sent: Floats) -> tuple[Ints, Ints, Floats]:
    """From any exact `sent[service, edge]`: the service, the edge and the amount of each even flow."""
    graph, weight, demand = network.graph, network.weight, network.demand[period]
    service, site = np.nonzero((plan[:, period] > np.arange(len(weight))[:, None]) & (network.capacity[period] > 0))
    edge, offers = ranges(graph.site_start, site), np.arange(len(site))
    offer = np.repeat(offers, graph.site_start[site + 1] - graph.site_start[site])
    is_wanted = demand[service[offer], graph.edge_area[edge]] > 0
    edge, offer = edge[is_wanted], offer[is_wanted]
    cell, scale = service[offer] * demand.shape[1] + graph.edge_area[edge], weight[service[offer]]
    flow, source = scale * sent[service[offer], edge], _sources(network.cost[period, service, site] / weight[service])
    # The nodes are each (service, band), then each offer, then each source.
    first_source = demand.size + len(offers)
    edge_limits = scale * graph.edge_share[edge] * demand.ravel()[cell]
    arcs = _Arcs(
        tail=np.concatenate([demand.size + offer, first_source + source]),
        head=np.concatenate([cell, demand.size + offers]),
        capacity=np.concatenate([edge_limits, weight[service] * network.capacity[period, service, site]]),
        flow=np.concatenate([flow, np.bincount(offer, flow, len(offers))]),
    )
    by_node = np.append(demand * weight[:, None], np.zeros(2 * len(offers)))
    if bands.are_nested:
        arcs, by_node = _into_areas(arcs, by_node, bands, len(weight))
    amount = _levelled(arcs, by_node)[: len(edge)] / scale if flow.any() else flow
    kept = amount > 1e-11 * demand.ravel()[cell]
    return service[offer[kept]], edge[kept], amount[kept]


def counting_what_is_free(instance: Instance) -> Instance:
    """A service of no weight is worth no money, but it is fairer to give it where it costs nothing."""
    is_idle = instance.service_weight == 0
    capacity = np.where(is_idle & (instance.service_cost > 0), 0.0, instance.capacity)
    return instance.with_changes(capacity=capacity, service_weight=np.where(is_idle, 1.0, instance.service_weight))


def _in_one_future(instance: Instance, evaluator: Evaluator, plan: Plan) -> Assignments:
    if not instance.service_weight.all():
        evaluator = Evaluator(counting_what_is_free(instance))
    return evaluator.assignments(plan, functools.partial(_one_period, instance.bands))


def even_assignments(instance: Instance, evaluators: list[Evaluator], plan: Plan) -> Assignments:
    """With futures, each of which has an evaluator, the mean over them."""
    with announce_compiling("the even allocation"):
        found = [_in_one_future(*each, plan) for each in zip(instance.each_future, evaluators, strict=True)]
    return mean_assignments(instance, found)


def mean_assignments(instance: Instance, found: list[Assignments]) -> Assignments:
    """From one for each future."""
    if len(found) == 1:
        return found[0]
    parts = [each._replace(amount=odds * each.amount) for odds, each in zip(instance.probabilities, found, strict=True)]
    return merged(Assignments(*map(np.concatenate, zip(*parts, strict=True))))
