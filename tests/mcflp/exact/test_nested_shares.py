import mip
import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linprog

from metaloc_mcflp.exact.flow_covers import LEAST_VIOLATION, Arc
from metaloc_mcflp.exact.nested_shares import add_nested_cut, add_nested_limits
from metaloc_mcflp.exact.scaling import ScaledModel, linear
from strategies import seeds

DEMAND = 100


def best_over_bands(attracted, offered, worth):
    """With a flow for each band and site, of which a partly open site gets its part."""
    tops = np.unique(attracted)
    people = np.diff(tops, prepend=0)
    most = people[:, None] * (attracted >= tops[:, None]) * offered
    by_band = np.kron(np.eye(len(tops)), np.ones(len(attracted)))
    return -linprog(-np.tile(worth, len(tops)), by_band, people, bounds=[(0, each) for each in most.ravel()]).fun


@settings(max_examples=30)
@given(seeds)
def test_the_rows_allow_what_bands_do_and_whole_sites_need_no_cut(seed):
    rng, is_whole = np.random.default_rng(seed), seed % 3 == 0
    attracted, worth = DEMAND * rng.integers(1, 11, 6) / 10, rng.random(6)
    offered = rng.integers(0, 2, 6) if is_whole else rng.integers(0, 7, 6) / 10
    model = mip.Model(solver_name="CBC")
    model.verbose, scaled = 0, ScaledModel(model, DEMAND)
    arcs = [
        Arc(scaled.add_amount("flow", people), model.add_var(lb=float(part), ub=float(part)), people, people)
        for people, part in zip(attracted.tolist(), offered, strict=True)
    ]
    for arc in arcs:
        scaled.add_limit([(1, arc.flow), (-arc.most, arc.offered)])
    add_nested_limits(scaled, arcs, "area")
    model.objective = mip.maximize(linear(zip(worth, (arc.flow for arc in arcs), strict=True)))
    first_rows, rows = model.num_rows, 0
    while model.num_rows > rows:
        rows = model.num_rows
        model.optimize()
        value = model.objective_value
        add_nested_cut(scaled, arcs, DEMAND, np.array([each.x for each in model.vars]))
    assert value == pytest.approx(best_over_bands(attracted, offered, worth), abs=LEAST_VIOLATION * DEMAND)
    assert rows == first_rows or not is_whole
