import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mcflp.cases.contexts import Unsifted, context_for
from metaloc_mcflp import MCFLP, edit, generate
from metaloc_mcflp.search.paper import components as paper
from strategies import awkward_instance, random_plan, seeds

READINGS = [
    *((paper.service_initiation, {"rows": rows}) for rows in ("sorted", "whole", "climbing", "flat")),
    (paper.service_initiation, {"then_down": True}),
    *((paper.down_sizing, {"by": by, "onwards": onwards}) for by in ("random", "one") for onwards in (False, True)),
    *((paper.up_sizing, {"by": by, "then_down": down}) for by in ("random", "one") for down in (False, True)),
]


@pytest.mark.slow
@settings(max_examples=300)
@given(seeds, st.sampled_from(READINGS), st.sampled_from([0.0, 0.3, 50.0]))
def test_a_move_yields_just_those_of_its_neighbours_that_are_better_or_a_record(seed, reading, penalty):
    instance, rng = awkward_instance(seed), np.random.default_rng(seed)
    (move, options), plan = reading, random_plan(instance, rng)
    plan = edit.legalise(MCFLP(instance), plan * (rng.random((len(plan), 1)) < 0.6))
    sifting, listing = (context_for(instance, seed, kind, penalty) for kind in (MCFLP, Unsifted))
    sifting.score(instance.status_quo())
    own, record = sifting.score(plan), sifting.best.objective if sifting.best else -np.inf
    wanted = []
    for neighbour in move(plan, listing, tries=4, **options):
        assert np.isfinite(instance.step_costs(neighbour)).all()
        scored = listing.score(neighbour)
        record = max(record, own.objective) if not own.violation else record
        if scored.cost < own.cost - 1e-9 or (not scored.violation and scored.objective > record + 1e-9):
            wanted.append(neighbour.tolist())
    assert [neighbour.tolist() for neighbour in move(plan, sifting, tries=4, **options)] == wanted


@pytest.mark.parametrize(("move", "options"), [each for each in READINGS if not each[1].get("then_down")])
def test_each_move_changes_what_the_paper_says(move, options):
    context = context_for(
        generate(sites=3, services=4, periods=5, budget_low=1e9, budget_high=1e9, cost_scale=1), 0, Unsifted
    )
    plan = np.array([[0, 0, 0, 0, 0], [1, 2, 2, 3, 3], [0, 0, 0, 2, 4]])
    neighbours = list(move(plan, context, tries=30, **options))
    assert len(neighbours) == (60 if move is paper.up_sizing else 30)
    for neighbour in neighbours:
        changed = np.flatnonzero((neighbour != plan).any(axis=1)).tolist()
        assert (np.diff(neighbour) >= 0).all() and changed in (
            [[0], []] if move is paper.service_initiation else [[1], [2]]
        )
        assert (neighbour <= plan).all() if move is paper.down_sizing else (neighbour >= plan).all()
    assert len({neighbour.tobytes() for neighbour in neighbours}) > 3


@given(seeds, st.sampled_from(READINGS))
def test_a_repeating_move_hands_back_a_gain(seed, reading):
    context = context_for(awkward_instance(seed), seed, penalty=50.0)
    plan = edit.repair(context.problem, context.problem.instance.status_quo(), context.rng)
    own = context.score(plan)
    for neighbour in reading[0](plan, context, repeat=True, **reading[1]):
        scored = context.score(neighbour)
        assert scored.cost < own.cost or own.violation > scored.violation == 0
