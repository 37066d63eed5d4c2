"""Compiling kernels before a clock starts, by calling each on the smallest instance. A search pays only for its own."""

import functools

import numpy as np

from metaloc.compiling import announce_compiling
from metaloc_mcflp.kernels import (
    allocate,
    beam,
    cover,
    cover_bath,
    cover_hops,
    curves,
    paper_moves,
    path,
    pricing,
    rows,
    tracking,
)
from metaloc_mcflp.kernels.annealing import Climate, anneal, build_walk
from metaloc_mcflp.kernels.backward import lower_until_feasible
from metaloc_mcflp.kernels.bench import build_bench
from metaloc_mcflp.kernels.chance import build_chance
from metaloc_mcflp.kernels.network import Network, build_network
from metaloc_mcflp.kernels.proposals import build_proposals
from metaloc_mcflp.kernels.relaxation import Prices, build_relaxation, plan_alone
from metaloc_mcflp.model.instance import Instance

_PLAN, _SITES, _ONE = np.zeros((1, 1), np.int64), np.zeros(1, np.int64), np.ones(1)
_SEARCH = "the MCFLP-BC search, which takes up to half a minute"


@functools.cache
def _smallest() -> Network:
    ones = np.ones((1, 1, 1))
    return build_network(Instance(ones, ones[0], ones, _ONE, ones, ones[None], ones, _SITES, _ONE))


def _prices() -> Prices:
    return Prices(np.ones((1, 1, 1)), np.ones(1))


@functools.cache
def evaluating() -> None:
    with announce_compiling(_SEARCH):
        allocate.allocate(_smallest(), allocate.build_allocation(_smallest()), _PLAN, 0, 1)


@functools.cache
def nearest() -> None:
    with announce_compiling(_SEARCH):
        allocate.allocate_nearest(_smallest(), allocate.build_allocation(_smallest()), _PLAN)


@functools.cache
def memoising() -> None:
    with announce_compiling(_SEARCH):
        curves.estimate(curves.build_curves(_smallest()), _PLAN)


@functools.cache
def scanning() -> None:
    bench, move = build_bench(_smallest(), np.random.default_rng(0)), paper_moves.Move(0, 1)
    with announce_compiling(_SEARCH):
        paper_moves.scan(curves.build_curves(_smallest()), bench, _PLAN, move, 0, 0, 1.0, 1.0)


@functools.cache
def exchanging() -> None:
    with announce_compiling(_SEARCH):
        rows.exchange_rows(_smallest().change, _SITES, _PLAN.copy(), 0, 0)


@functools.cache
def backward() -> None:
    chance = build_chance(np.random.default_rng(0))
    with announce_compiling(_SEARCH):
        lower_until_feasible(_smallest(), _PLAN.copy(), _PLAN.copy(), _ONE, 0, np.zeros(1), chance)


@functools.cache
def rebuilding() -> None:
    network, kept = _smallest(), curves.build_curves(_smallest())
    outlook = pricing.build_outlook(kept, _SITES, network.change, np.ones(1))
    states, pool = beam.build_beam(outlook, network.initial, 1)
    with announce_compiling(_SEARCH):
        pricing.measure(kept, _PLAN, outlook, 0)
        pricing.settle_prices(outlook, _PLAN, network.initial, network.budget, _ONE)
        beam.finish(kept, outlook, states, pool, 0, beam.grow(outlook, states, pool, 0, 1.0, _SITES))


@functools.cache
def judging() -> None:
    """For the beam with standards or futures."""
    network, kept = _smallest(), curves.build_curves(_smallest())
    outlook = pricing.build_outlook(kept, _SITES, network.change, np.ones(1))
    with announce_compiling(_SEARCH):
        beam.value_states(kept, _PLAN, outlook, beam.build_beam(outlook, network.initial, 1)[0], 0, 0, np.zeros(0))


@functools.cache
def splicing() -> None:
    options, work = np.zeros((2, 1, 1), np.int64), np.empty((3, 2, 1))
    with announce_compiling(_SEARCH):
        memoising()
        path.best_path(curves.build_curves(_smallest()), _PLAN.copy(), _SITES, options, 1.0, work)


@functools.cache
def tracker() -> None:
    tracked = tracking.build_tracked(_smallest())
    with announce_compiling(_SEARCH):
        tracking.set_rows(tracked, _SITES, _PLAN, 0)
        tracking.count_spending(tracked)
        tracking.tracked_value(tracked)


@functools.cache
def bounding() -> None:
    with announce_compiling("the MCFLP-BC bound"):
        plan_alone(build_relaxation(_smallest(), _ONE), _prices(), _prices(), False)


@functools.cache
def annealing() -> None:
    proposals = build_proposals(build_relaxation(_smallest(), _ONE), _prices(), _SITES, [1.0], np.random.default_rng(0))
    with announce_compiling(_SEARCH):
        tracker()
        bounding()
        anneal(tracking.build_tracked(_smallest()), proposals, build_walk(_PLAN, _ONE), Climate(1.0, 1.0, 1.0, 1), 0.0)


@functools.cache
def covering() -> None:
    chance = build_chance(np.random.default_rng(0))
    smallest = cover.build_cover(_SITES, _SITES, _ONE, _ONE, _ONE, _ONE > 0, 1.0, 1.0, chance)
    with announce_compiling(_SEARCH):
        tracker()
        bounding()
        cover_bath.bathe(smallest, cover_bath.build_bath(1), 1.0, 0.0, 0)
        cover_hops.hop(smallest, cover_hops.build_hops(smallest), 1.0, 0.0, 0)
