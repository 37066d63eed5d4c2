import itertools

import mip
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from metaloc_mcflp.exact.flow_covers import Arc, add_flow_cover
from metaloc_mcflp.exact.scaling import ScaledModel


class Rows:
    """Stands in for a solver's model, and keeps the rows."""

    def __init__(self):
        self.variables, self.rows = [], []

    def add_var(self, name="", ub=1):
        self.variables.append(mip.Var(self, len(self.variables)))
        return self.variables[-1]

    def add_constr(self, row, name):
        self.rows.append(row)


def cuts(mosts, flows, offered, demand=100.0):
    """Each as a function of the flows and the offers, which is above 0 where they break it."""
    model = Rows()
    scaled = ScaledModel(model, demand)
    arcs = [Arc(scaled.add_amount("flow", most), model.add_var(), most, most) for most in mosts]
    add_flow_cover(scaled, arcs, demand, np.column_stack([flows, offered]).ravel())

    def as_function(row):
        return lambda *point: (
            row.const + sum(factor * np.column_stack(point).flat[variable.idx] for variable, factor in row.expr.items())
        )

    return list(map(as_function, model.rows))


def test_two_partly_open_sites_no_longer_serve_everyone():
    (cut,) = cuts([60, 60], [50, 50], [5 / 6, 5 / 6])
    assert cut([50, 50], [5 / 6, 5 / 6]) == pytest.approx(2 * 40 / 6)
    assert cuts([60, 60], [50, 50], [1, 1]) == []


@given(st.integers(0, 10_000))
def test_a_cut_removes_its_point_and_no_plan(seed):
    rng = np.random.default_rng(seed)
    mosts, offered = rng.uniform(20, 90, 4), rng.uniform(0.3, 1, 4)
    flows = mosts * offered * min(1, 100 / (mosts @ offered))
    for cut in cuts(mosts, flows, offered):
        assert cut(flows, offered) > 0
        for is_open, order in itertools.product(itertools.product((0, 1), repeat=4), itertools.permutations(range(4))):
            filled = np.zeros(4)
            for site in order:  # the corners of what the open sites can serve
                filled[site] = min(mosts[site] * is_open[site], 100 - filled.sum())
            assert cut(filled, is_open) <= 1e-9
