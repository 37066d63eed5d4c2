import numpy as np
from hypothesis import given

from metaloc_mcflp import MCFLP
from metaloc_mcflp.evaluation.graph import district
from strategies import awkward_instance, seeds


@given(seeds)
def test_a_district_holds_as_many_open_sites_as_asked(seed):
    rng, problem = np.random.default_rng(seed), MCFLP(awkward_instance(seed, areas=3, sites=30))
    used, count = rng.random(problem.instance.sites) < 0.4, int(rng.integers(1, 12))
    assert used[district(problem.evaluator.network.graph, used, count, 2, rng)].sum() == min(count, used.sum())


@given(seeds)
def test_a_sites_neighbours_are_those_that_share_an_area_by_falling_overlap(seed):
    problem = MCFLP(awkward_instance(seed, areas=4, sites=9))
    overlap = problem.instance.attractiveness.T @ problem.instance.attractiveness
    for site, row in enumerate(overlap):
        near = problem.neighbours(site)
        assert set(near) == set(np.flatnonzero(row)) - {site} and (np.diff(row[near]) <= 1e-12).all()
