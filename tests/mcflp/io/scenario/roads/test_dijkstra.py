import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from metaloc_mcflp.io.scenario.roads.dijkstra import routes_within


@settings(max_examples=40)
@given(st.integers(0, 2**32), st.integers(2, 60), st.sampled_from([0, 1, 8]), st.sampled_from([0.0, 2.0, np.inf]))
def test_the_search_agrees_with_scipys_however_unequal_the_edges(seed, nodes, spread, limit):
    rng = np.random.default_rng(seed)
    edges = np.divmod(np.unique(rng.integers(nodes**2, size=3 * nodes)), nodes)
    minutes = rng.lognormal(0, spread, len(edges[0])) * (rng.random(len(edges[0])) < 0.9)
    matrix = csr_matrix((minutes, edges), shape=(nodes, nodes))
    starts, ends = rng.integers(nodes, size=5), rng.integers(nodes, size=20)
    expected = dijkstra(matrix, indices=starts, limit=limit)[:, ends]
    for row, (near, found) in zip(expected, routes_within(matrix, starts, ends, limit), strict=True):
        assert sorted(near) == np.flatnonzero(np.isfinite(row)).tolist()
        assert found == pytest.approx(row[near])
