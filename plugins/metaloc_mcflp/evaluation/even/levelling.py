"""The flow that shares most evenly, by Fujishige's decomposition algorithm (1980).

Within a block, people are moved from the areas above the block's mean share to those below it. That is a maximum flow,
found with blocking flows (Dinic, 1970). If some cannot be moved, the minimum cut splits the block into a better served
part and a worse served one. Nothing can ever move between these two, so each is then levelled by itself.
"""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import kernel, subroutine
from metaloc_mcflp.model.arrays import Floats, Ints, Records, record, records

#: Less than this share of an arc's capacity, or of an area's demand, counts as nothing.
TOLERANCE = 1e-12
UNSEEN = -1
#: A block holds the nodes at the positions from `begin` up to `end`.
SPAN = record(begin=int, end=int)


class Residual(NamedTuple):
    """Arcs are grouped by their tail. A path from one area to another moves service from the first to the second."""

    start: Ints  # [node + 1]: a node's arcs are those from its start up to the next node's
    head: Ints  # [arc]: the node that it leads to
    reverse: Ints  # [arc]: the arc in the other direction
    residual: Floats  # [arc]
    negligible: Floats  # [arc]: a residual up to this counts as 0
    demand: Floats  # [node]: 0 for a node that is no area
    served: Floats  # [node]


class Blocks(NamedTuple):
    nodes: Ints  # [position]
    waiting: Records  # [index]: SPAN. The stack of the blocks that are still to be levelled.
    block: Ints  # [node]: the position at which its block begins
    depth: Ints  # [node]: its distance from the sources of the latest search, or UNSEEN
    next_arc: Ints  # [node]: the first of its arcs that may still lead to an area below the mean
    queue: Ints  # [index]: nodes
    path: Ints  # [index]: arcs


def build_blocks(component: Ints) -> Blocks:
    """At first each of the graph's components is a block. `component[node]` numbers them from 0."""
    nodes, ends = np.argsort(component, kind="stable"), np.bincount(component).cumsum()
    begins, size = ends - np.bincount(component), len(nodes) + 1
    waiting = records(SPAN, size, begin=np.resize(begins, size), end=np.resize(ends, size))
    return Blocks(nodes, waiting, begins[component], *np.zeros((4, size), np.int64))


@subroutine
def _excess(net: Residual, node: int, share: float) -> float:
    """The people that a node serves beyond this share of its demand."""
    excess = net.served[node] - share * net.demand[node]
    return excess if abs(excess) > TOLERANCE * net.demand[node] else 0.0


@subroutine
def _search(net: Residual, blocks: Blocks, begin: int, end: int, share: float) -> tuple[int, int, bool]:
    """A breadth-first search in one block, from the areas above the share. It writes the depths and the queue.

    Returns how many such areas there are, how many nodes they reach, and whether one of those is below the share.
    """
    tail, has_sink = 0, False
    for node in blocks.nodes[begin:end]:
        blocks.depth[node], blocks.next_arc[node] = UNSEEN, net.start[node]
        if _excess(net, node, share) > 0:
            blocks.depth[node], blocks.queue[tail] = 0, node
            tail += 1
    sources, head = tail, 0
    while head < tail:
        node = blocks.queue[head]
        head += 1
        for arc in range(net.start[node], net.start[node + 1]):
            other = net.head[arc]
            if (
                blocks.depth[other] == UNSEEN
                and net.residual[arc] > net.negligible[arc]
                and blocks.block[other] == begin
            ):
                blocks.depth[other], blocks.queue[tail] = blocks.depth[node] + 1, other
                has_sink |= _excess(net, other, share) < 0
                tail += 1
    return sources, tail, has_sink


@subroutine
def _push(net: Residual, blocks: Blocks, source: int, sink: int, length: int, share: float) -> None:
    amount = min(_excess(net, source, share), -_excess(net, sink, share))
    for arc in blocks.path[:length]:
        amount = min(amount, net.residual[arc])
    for arc in blocks.path[:length]:
        net.residual[arc] -= amount
        net.residual[net.reverse[arc]] += amount
    net.served[source] -= amount
    net.served[sink] += amount


@subroutine
def _drain(net: Residual, blocks: Blocks, source: int, share: float) -> None:
    """Depth first, along the depths of the latest search, until the source is down to the share or is cut off."""
    node, length = source, 0
    while _excess(net, source, share) > 0:
        arc = blocks.next_arc[node]
        if _excess(net, node, share) < 0:
            _push(net, blocks, source, node, length, share)
            node, length = source, 0
        elif arc < net.start[node + 1]:
            other = net.head[arc]
            is_deeper = blocks.depth[other] == blocks.depth[node] + 1 and blocks.block[other] == blocks.block[node]
            if is_deeper and net.residual[arc] > net.negligible[arc]:
                blocks.path[length], node = arc, other
                length += 1
            else:
                blocks.next_arc[node] += 1
        elif length == 0:
            return
        else:
            length -= 1
            node = net.head[net.reverse[blocks.path[length]]]
            blocks.next_arc[node] += 1


@subroutine
def _split(blocks: Blocks, begin: int, end: int) -> int:
    """Put the nodes that the latest search reached first, and make the others a block. Returns where that begins."""
    middle = begin
    for index in range(begin, end):
        if blocks.depth[blocks.nodes[index]] != UNSEEN:
            blocks.nodes[middle], blocks.nodes[index] = blocks.nodes[index], blocks.nodes[middle]
            middle += 1
    for node in blocks.nodes[middle:end]:
        blocks.block[node] = middle
    return middle


@kernel
def level(net: Residual, blocks: Blocks, count: int) -> None:
    """Level the first `count` waiting blocks, and their parts. It writes `net.residual` and `net.served`."""
    while count > 0:
        count -= 1
        begin, end = blocks.waiting[count].begin, blocks.waiting[count].end
        served = demand = 0.0
        for node in blocks.nodes[begin:end]:
            served, demand = served + net.served[node], demand + net.demand[node]
        share, has_sink, reached = served / demand if demand > 0 else 0.0, True, 0
        while has_sink:
            sources, reached, has_sink = _search(net, blocks, begin, end, share)
            for source in blocks.queue[: sources if has_sink else 0]:
                _drain(net, blocks, source, share)
        if 0 < reached < end - begin:
            middle = _split(blocks, begin, end)
            blocks.waiting[count].end = blocks.waiting[count + 1].begin = middle
            blocks.waiting[count + 1].end = end
            count += 2
