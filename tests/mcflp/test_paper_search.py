import dataclasses
import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import metaloc
import oracles
from metaloc_mcflp import MCFLP, edit, generate
from metaloc_mcflp.search.paper import components as paper
from strategies import awkward_instance, random_plan, seeds

READINGS = [
    *((paper.service_initiation, {"rows": rows}) for rows in ("sorted", "whole", "climbing", "flat")),
    (paper.service_initiation, {"then_down": True}),
    *((paper.down_sizing, {"by": by, "onwards": onwards}) for by in ("random", "one") for onwards in (False, True)),
    *((paper.up_sizing, {"by": by, "then_down": down}) for by in ("random", "one") for down in (False, True)),
]


class Unsifted(MCFLP):
    """With an estimate of its own, which no kernel knows, the moves yield every neighbour."""

    def estimate(self, solution):
        return self.evaluate(solution)


def context_for(instance, seed=0, kind=MCFLP, penalty=1.0):
    return metaloc.Context(kind(instance), np.random.default_rng(seed), penalty)


@settings(max_examples=40)
@given(seeds)
def test_the_papers_search_reports_only_what_the_lp_confirms(seed):
    instance = awkward_instance(seed)
    result = metaloc.solve(MCFLP(instance), "paper", iterations=5)
    if result.feasible:
        assert result.objective == pytest.approx(oracles.plan_value(instance, result.solution), rel=1e-7, abs=1e-9)
    else:
        assert "shortfall" in result.message


def test_the_papers_search_has_the_papers_settings(problem):
    search = problem.searches()["paper"]
    assert (search["stop"], search["acceptance"]["rho"]) == ({"time": 10 * 4}, 3)


def test_the_reverse_roulette_wheel_spares_the_site_that_attracts_most():
    base = generate(sites=2, services=1, periods=1)
    shares = np.ones((base.areas, 1)) * [0.9, 0.1]
    context = context_for(dataclasses.replace(base, attractiveness=shares, opening_cost=np.full((1, 2, 1), 10_000.0)))
    assert np.mean([paper.backward(context)[0, 0] for _ in range(600)]) == pytest.approx(0.9, abs=0.04)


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


@given(seeds)
def test_the_compiled_exchange_is_the_toolkits_swap(seed):
    context = context_for(awkward_instance(seed), seed)
    plan = edit.legalise(context.problem, random_plan(context.problem.instance, context.rng))
    swaps = [edit.swap(context.problem, plan, *pair).tolist() for pair in itertools.combinations(range(len(plan)), 2)]
    assert paper.cross_exchange(plan, context).tolist() in swaps


@pytest.mark.parametrize("family", ["paper", "tiered", "crowded"])
@pytest.mark.parametrize("period", ["first_overspent", "any_overspent", "every"])
def test_backward_initialisation_and_down_sizing_end_feasible(family, period):
    context = context_for(generate(family=family), kind=Unsifted)
    first = paper.backward(context, period)
    assert context.problem.evaluate(first).feasible and (first != context.problem.instance.status_quo()).any()
    lowered = list(paper.down_sizing(np.full_like(first, 3), context))
    assert len(lowered) == 3 and all(context.problem.evaluate(plan).feasible for plan in lowered)


@pytest.mark.parametrize("component", [paper.cross_exchange, lambda *given: list(paper.up_sizing(*given))])
def test_a_level_out_of_range_never_reaches_a_kernels_tables(problem, component):
    with pytest.raises(ValueError, match="levels must be from 0 to 3"):
        component(np.full((6, 4), 99), context_for(problem.instance))


def test_the_compiled_moves_mix_with_one_in_python_and_repeat_with_their_seed(problem):
    @metaloc.move
    def postpone(plan, context):
        yield from (edit.delay(context.problem, plan, site) for site in edit.open_sites(plan))

    search = {"extends": "paper", "add_moves": [postpone], "verify": True}
    first, second = (metaloc.solve(problem, search, iterations=200) for _ in range(2))
    assert (first.solution, first.evaluations) == (second.solution, second.evaluations)
    assert all(each["calls"] for each in first.components if each["kind"] == "move")


@pytest.mark.parametrize("zeta", [1, np.inf])
def test_the_papers_search_finds_the_enumerated_optimum(zeta):
    instance = generate(areas=6, sites=3, services=2, periods=3, zeta=zeta, seed=2)
    assert metaloc.solve(MCFLP(instance), "paper", iterations=300).objective == pytest.approx(oracles.optimum(instance))


def test_the_penalty_keeps_the_search_from_building_everything_at_once():
    """At a weight of 1, one overspent period buys every site, and the search never comes back."""
    problem = MCFLP(generate(areas=50, sites=20, services=5, periods=10, zeta=np.inf, seed=1))
    best = metaloc.solve(problem, iterations=50).objective
    assert metaloc.solve(problem, "paper", iterations=2000).objective > 0.95 * best
