import numpy as np
import pytest

from mcflp.cases.instances import small_city
from metaloc.compiling.random import Random, seeded
from metaloc_mcflp import MCFLP
from metaloc_mcflp.search.annealing.draft import (
    MOST_NEIGHBOURS,
    MOST_SITES,
    build_draft,
    build_neighbours,
    estimate_gain,
)


@pytest.fixture
def problem():
    return MCFLP(small_city())


def draft_of(problem, movable=None):
    lagrangian, sites = problem.lagrangian, problem.instance.sites
    problem.tracker.follow(problem.instance.status_quo())
    lagrangian.survey()
    movable, rng = np.arange(sites) if movable is None else np.array(movable), Random(seeded(np.random.default_rng(0)))
    tracked = problem.tracker.tracked
    return build_draft(tracked, lagrangian.relaxation, lagrangian.step_prices, movable, build_neighbours(sites), rng)


def test_neighbours_are_the_sites_that_overlap_most(problem):
    draft, shares = draft_of(problem), problem.instance.reach.sparse().toarray()
    for site in range(0, problem.instance.sites, 7):
        overlap = shares[:, site] @ shares
        overlap[site] = 0
        assert overlap[draft.neighbours(site)] == pytest.approx(np.sort(overlap[overlap > 0])[::-1][:MOST_NEIGHBOURS])


def test_the_estimate_is_the_profit_less_the_priced_steps(problem):
    draft = draft_of(problem)
    site = int(np.flatnonzero((draft.initial == 0) & np.isfinite(draft.cost[:, 1, 0, 1]))[0])
    draft.edit(site)[1:] = 1
    steps = draft.cost[site, 1, 0, 1] * draft.price[1] + draft.cost[site, 2:, 1, 1] @ draft.price[2:]
    assert estimate_gain(draft) == pytest.approx(draft.profit[site, 1:, 1].sum() - steps)
    assert draft.is_changed(site) and not draft.plan[site].any()


@pytest.mark.parametrize("sites", [[-1], [10**6], [0, 20], range(MOST_SITES + 1)])
def test_a_site_that_may_not_move_cancels_the_proposal(problem, sites):
    draft = draft_of(problem, range(20))
    for site in sites:
        draft.edit(site)[:] = draft.top
    assert estimate_gain(draft) == -np.inf


@pytest.mark.parametrize("level", [-1, 99])
def test_a_level_out_of_range_is_not_allowed(problem, level):
    draft = draft_of(problem)
    draft.edit(0)[:] = level
    assert estimate_gain(draft) == -np.inf
