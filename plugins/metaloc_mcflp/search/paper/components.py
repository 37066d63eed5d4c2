"""The components of the paper's search, sections 4.2 and 4.3. Their parameters choose among readings of its text."""

import functools
import math
import typing
from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge

import metaloc
from metaloc import Context, Range
from metaloc.compiling import direct
from metaloc.compiling.random import seeded
from metaloc_mcflp import edit
from metaloc_mcflp.model.arrays import Plan
from metaloc_mcflp.problem import MCFLP
from metaloc_mcflp.search.paper import moves, rows
from metaloc_mcflp.search.paper.backward import Wheel, lower_until_feasible, prepare_backward
from metaloc_mcflp.search.paper.moves import Move
from metaloc_mcflp.search.paper.workspace import build_workspace

Tries = Annotated[int, Ge(1), Range(1, 100, log=True)]
# Both are in the order of the kernels' constants.
Period = Literal["first_overspent", "any_overspent", "every"]
Rows = Literal["sorted", "whole", "climbing", "flat"]
By = Literal["random", "one"]

_ROWS = typing.get_args(Rows)
_WORKSPACE = "mcflp: the paper's workspace"
_move = functools.cache(Move)


@metaloc.initialiser(problems="mcflp", prepare=prepare_backward)
def backward(context: Context[MCFLP], period: Period = "first_overspent") -> Plan:
    """Open every site at the top level, then lower sites by reverse roulette wheel until the budgets hold.

    The less demand a site attracts, the likelier it is drawn. `period` says where it loses a level.
    """
    problem, instance = context.problem, context.problem.instance
    attracted = instance.bands.attracted(instance.demand.sum(axis=(0, 2)))
    odds = 1 / (attracted + 1e-9 * (attracted.max() or 1))
    plan = edit.legalise(problem, np.full((instance.sites, instance.periods), instance.services, np.int64))
    wheel = Wheel(odds, edit.legalise(problem, np.zeros_like(plan)), seeded(context.rng))
    reading, spent = typing.get_args(Period).index(period), np.zeros(instance.periods)
    while lower_until_feasible(problem.evaluator.network, plan, wheel, reading, spent):
        if context.expired():
            break
    return edit.repair(problem, plan, context.rng)


@metaloc.perturbation(problems="mcflp", prepare=rows.prepare)
def cross_exchange(plan: Plan, context: Context[MCFLP]) -> Plan:
    """Exchange the levels of two random sites in every period."""
    evaluator = context.problem.evaluator
    steps = evaluator.network.steps
    first = int(context.rng.integers(len(plan)))
    second = (first + int(context.rng.integers(1, max(2, len(plan))))) % len(plan)
    exchanged = evaluator.as_array(plan).copy()
    if not rows.exchange_rows(steps.change, steps.initial, exchanged, first, second):
        evaluator.as_plan(plan)  # which says what is wrong
    return exchanged


def _neighbours(plan: Plan, context: Context[MCFLP], move: Move) -> Iterator[Plan]:
    """The neighbours that the search might take. Where the cached evaluation cannot tell that, all of them."""
    evaluator = context.problem.evaluator
    plan = evaluator.as_array(plan)
    if _WORKSPACE not in context.shared:
        space = build_workspace(evaluator.network, context.rng)
        scan = direct(moves.scan, (evaluator.curves, space), plan, move, 0, 0, 0.0, 0.0)
        context.shared[_WORKSPACE] = space, scan, context.problem.steers_by_curves
    space, scan, may_rule_out = context.shared[_WORKSPACE]
    done, first_site, penalty = 0, 0, context.penalty if may_rule_out else -1.0
    while True:
        best = -math.inf if context.best is None else context.best.objective
        end, done, first_site, refused = scan(plan, move, done, first_site, penalty, best)
        context.evaluations += refused
        if end == moves.FOUND:
            yield space.neighbour.copy()
        elif end == moves.MALFORMED:
            evaluator.as_plan(plan)  # which says what is wrong
        elif end == moves.FINISHED or context.expired():
            return


@metaloc.move(problems="mcflp", prepare=moves.prepare)
def service_initiation(
    plan: Plan,
    context: Context[MCFLP],
    tries: Tries = 1,
    rows: Rows = "sorted",
    then_down: bool = False,
    repeat: bool = False,
) -> Iterator[Plan]:
    """Give a site that never opens a random non-decreasing row of levels, `tries` times for each such site.

    From a random period on, `rows` are `sorted` draws, `climbing` or `flat`. `whole` sorts draws for every period.
    With `then_down`, down-sizing follows until the budgets hold. With `repeat`, the move goes on from each gain.
    """
    move = _move(moves.INITIATION, tries, _ROWS.index(rows), then_down=then_down, repeat=repeat)
    return _neighbours(plan, context, move)


@metaloc.move(problems="mcflp", prepare=moves.prepare)
def down_sizing(
    plan: Plan,
    context: Context[MCFLP],
    tries: Tries = 3,
    by: By = "random",
    onwards: bool = False,
    repeat: bool = False,
) -> Iterator[Plan]:
    """Lower a random site in a random period, and go on until the budgets hold. All that is tried `tries` times.

    It drops `by` a random number of levels or by one. Earlier periods drop with it, and with `onwards` the following
    ones too. With `repeat`, the move goes on from each gain.
    """
    move = _move(moves.DOWN_SIZING, tries, by_one=by == "one", onwards=onwards, repeat=repeat)
    return _neighbours(plan, context, move)


@metaloc.move(problems="mcflp", prepare=moves.prepare)
def up_sizing(
    plan: Plan,
    context: Context[MCFLP],
    tries: Tries = 3,
    by: By = "random",
    then_down: bool = False,
    repeat: bool = False,
) -> Iterator[Plan]:
    """Raise an open site from a random period on, `tries` times for each open site.

    It rises `by` a random number of levels or by one. With `then_down`, down-sizing follows until the budgets hold.
    With `repeat`, the move goes on from each gain.
    """
    move = _move(moves.UP_SIZING, tries, by_one=by == "one", then_down=then_down, repeat=repeat)
    return _neighbours(plan, context, move)
