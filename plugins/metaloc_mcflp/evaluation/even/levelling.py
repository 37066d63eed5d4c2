"""The flow that shares most evenly, by Fujishige's decomposition.

Within a block of nodes, people are moved from the areas above the block's mean share to those below it, as a maximum
flow (Dinic's). If some cannot move, the cut parts the block into a better served half and a worse served one, between
which nothing can ever move, and each is levelled in turn.
"""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import kernel, subroutine
from metaloc_mcflp.model.arrays import Floats, Ints

#: Less than this share of an arc's capacity, or of an area's demand, counts as nothing.
CRUMB = 1e-12
UNSEEN = -1


class Residual(NamedTuple):
    """Arcs are grouped by their tail. A path from one area to another moves service from the first to the second."""

    start: Ints  # [node + 1]
    head: Ints
    twin: Ints  # the arc in the other direction
    room: Floats
    crumb: Floats
    demand: Floats  # [node]: 0 for one that is no area
    served: Floats  # [node]


class Blocks(NamedTuple):
    nodes: Ints  # each block is a stretch of these
    waiting: Ints  # [block, (begin, end)]
    block: Ints  # [node]: where its block begins
    depth: Ints  # [node]: in the latest search
    next_arc: Ints  # [node]
    queue: Ints
    path: Ints  # of arcs


def build_blocks(component: Ints) -> Blocks:
    """At first each of the graph's components, which are numbered from 0, is a block."""
    nodes, ends = np.argsort(component, kind="stable"), np.bincount(component).cumsum()
    begins, waiting = ends - np.bincount(component), np.zeros((len(nodes) + 1, 2), np.int64)
    waiting[: len(ends)] = np.column_stack([begins, ends])
    return Blocks(nodes, waiting, begins[component], *(np.zeros(len(nodes) + 1, np.int64) for _ in range(4)))


@subroutine
def _excess(net: Residual, node: int, share: float) -> float:
    excess = net.served[node] - share * net.demand[node]
    return excess if abs(excess) > CRUMB * net.demand[node] else 0.0


@subroutine
def _search(net: Residual, blocks: Blocks, begin: int, end: int, share: float) -> tuple[int, int, bool]:
    """Breadth first from the areas above the share: how many those are, how many nodes they reach, and any below it."""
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
            if blocks.depth[other] == UNSEEN and net.room[arc] > net.crumb[arc] and blocks.block[other] == begin:
                blocks.depth[other], blocks.queue[tail] = blocks.depth[node] + 1, other
                has_sink |= _excess(net, other, share) < 0
                tail += 1
    return sources, tail, has_sink


@subroutine
def _push(net: Residual, blocks: Blocks, source: int, sink: int, length: int, share: float) -> None:
    amount = min(_excess(net, source, share), -_excess(net, sink, share))
    for arc in blocks.path[:length]:
        amount = min(amount, net.room[arc])
    for arc in blocks.path[:length]:
        net.room[arc] -= amount
        net.room[net.twin[arc]] += amount
    net.served[source] -= amount
    net.served[sink] += amount


@subroutine
def _drain(net: Residual, blocks: Blocks, source: int, share: float) -> None:
    """Depth first, down the levels of the latest search, until the source is level or cut off."""
    node, length = source, 0
    while _excess(net, source, share) > 0:
        arc = blocks.next_arc[node]
        if _excess(net, node, share) < 0:
            _push(net, blocks, source, node, length, share)
            node, length = source, 0
        elif arc < net.start[node + 1]:
            other = net.head[arc]
            is_deeper = blocks.depth[other] == blocks.depth[node] + 1 and blocks.block[other] == blocks.block[node]
            if is_deeper and net.room[arc] > net.crumb[arc]:
                blocks.path[length], node = arc, other
                length += 1
            else:
                blocks.next_arc[node] += 1
        elif length == 0:
            return
        else:
            length -= 1
            node = net.head[net.twin[blocks.path[length]]]
            blocks.next_arc[node] += 1


@subroutine
def _part(blocks: Blocks, begin: int, end: int) -> int:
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
    """Level the first `count` waiting blocks, and all that they part into."""
    while count > 0:
        count -= 1
        begin, end = blocks.waiting[count, 0], blocks.waiting[count, 1]
        served = demand = 0.0
        for node in blocks.nodes[begin:end]:
            served, demand = served + net.served[node], demand + net.demand[node]
        share, has_sink, reached = served / demand if demand > 0 else 0.0, True, 0
        while has_sink:
            sources, reached, has_sink = _search(net, blocks, begin, end, share)
            for source in blocks.queue[: sources if has_sink else 0]:
                _drain(net, blocks, source, share)
        if 0 < reached < end - begin:
            middle = _part(blocks, begin, end)
            blocks.waiting[count, 1] = blocks.waiting[count + 1, 0] = middle
            blocks.waiting[count + 1, 1] = end
            count += 2
