"""Dijkstra's algorithm up to a limit, with a queue of buckets (Dial, 1969).

SciPy's search takes time for every node of the graph, however soon it stops. This one pays only for the nodes that it
reaches. A bucket holds the nodes whose minutes round down to the same step, in no order. A node is queued again
whenever its minutes improve, so the result is exact whatever the step.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaloc.compiling import kernel, subroutine
from metaloc_mcflp.model.arrays import Floats, Ints

#: The buckets are used in a circle.
BUCKETS = 4096
#: This many buckets span the minutes of a typical edge.
BUCKETS_AN_EDGE = 4


class Graph(NamedTuple):
    first_edge: NDArray[np.int32]  # node + 1
    head: NDArray[np.int32]  # edge
    minutes: Floats  # edge


class Queue(NamedTuple):
    """Each bucket is a ring of linked entries. The nodes are the first entries, and one for each bucket follows.

    An entry that is in no ring is linked to itself.
    """

    before: NDArray[np.int32]  # entry
    after: NDArray[np.int32]  # entry


@subroutine
def _unlink(queue: Queue, node: int) -> None:
    queue.after[queue.before[node]] = queue.after[node]
    queue.before[queue.after[node]] = queue.before[node]
    queue.before[node] = queue.after[node] = node


@subroutine
def _append(queue: Queue, node: int, bucket: int) -> None:
    last = queue.before[bucket]
    queue.before[node], queue.after[node] = last, bucket
    queue.after[last] = queue.before[bucket] = node


@kernel
def _search(graph: Graph, queue: Queue, start: int, limit: float, step: float, minutes: Floats, reached: Ints) -> int:
    """Fill in `minutes`, which must be infinite before. Lists the nodes in `reached`, and returns their number."""
    nodes = len(minutes)
    minutes[start], reached[0] = 0.0, start
    _append(queue, start, nodes)
    count, waiting, current = 1, 1, 0
    while waiting:
        node = queue.after[nodes + current]
        if node >= nodes:  # this bucket is empty
            current = (current + 1) % BUCKETS
            continue
        _unlink(queue, node)
        waiting -= 1
        for edge in range(graph.first_edge[node], graph.first_edge[node + 1]):
            other, arrival = graph.head[edge], minutes[node] + graph.minutes[edge]
            if arrival >= minutes[other] or arrival > limit:
                continue
            if minutes[other] == np.inf:
                reached[count] = other
                count += 1
            if queue.after[other] == other:
                waiting += 1
            else:
                _unlink(queue, other)
            minutes[other] = arrival
            _append(queue, other, nodes + int(arrival / step) % BUCKETS)
    return count


def routes_within(matrix: Any, starts: Ints, ends: Ints, limit: float) -> Iterator[tuple[Ints, Floats]]:
    """For each start: the positions of the `ends` within `limit` minutes, and the minutes to them.

    `matrix` is SciPy's, in compressed rows. `starts` and `ends` are its nodes.
    """
    from scipy.sparse import csr_matrix

    nodes = matrix.shape[0]
    graph = Graph(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data)
    queue = Queue(np.arange(nodes + BUCKETS, dtype=np.int32), np.arange(nodes + BUCKETS, dtype=np.int32))
    step = max(float(np.median(graph.minutes)) / BUCKETS_AN_EDGE, 1e-6)
    minutes, reached = np.full(nodes, np.inf), np.zeros(nodes, np.int64)
    ends_at = csr_matrix((np.ones(len(ends), bool), (ends, np.arange(len(ends)))), shape=(nodes, len(ends)))
    has_end = np.diff(ends_at.indptr) > 0
    for start in starts.tolist():
        found = reached[: _search(graph, queue, start, limit, step, minutes, reached)]
        near = ends_at[found[has_end[found]]].indices.astype(np.int64)
        yield near, minutes[ends[near]]
        minutes[found] = np.inf
