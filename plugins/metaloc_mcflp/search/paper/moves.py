"""The neighbours of the paper's three local search moves (section 4.3), drawn at random and valued."""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import kernel, subroutine
from metaloc.compiling.random import RandomState, below
from metaloc_mcflp.evaluation.cached import WORK_PER_CALL, Curves, build_curves, work_done
from metaloc_mcflp.evaluation.compiling import compiler
from metaloc_mcflp.evaluation.network import Network, out_of_range
from metaloc_mcflp.model.arrays import Ints, Plan
from metaloc_mcflp.search.paper import workspace
from metaloc_mcflp.search.paper.rows import NONE, book, legalise, lower, overspent_period
from metaloc_mcflp.search.paper.workspace import BETTER, NEW_BEST, WORSE, Workspace

INITIATION, DOWN_SIZING, UP_SIZING = range(3)
#: How initiation draws a row. From a random period on, it has SORTED random levels, levels that are each drawn from the
#: last one up (CLIMBING), or one level (FLAT). WHOLE sorts random levels, 0 among them, for all the periods.
SORTED, WHOLE, CLIMBING, FLAT = range(4)
#: How a scan ends: all its tries are made, it has found a neighbour, it must be called again, or the plan is malformed.
FINISHED, FOUND, PAUSED, MALFORMED = range(4)
#: A scan pauses after neighbours of this many levels in all, so that its caller can read the clock.
MOST_LEVELS = 1_000_000
#: Down-sizing gives up after this many draws for each level that it could take, since forced sites may never fit.
DRAWS_PER_LEVEL = 8


class Move(NamedTuple):
    """One reading of one move."""

    kind: int
    #: For each site, or for down-sizing in all.
    tries: int
    rows: int = SORTED
    #: Levels change by one, not by a random number.
    by_one: bool = False
    #: Down-sizing lowers the following periods too.
    onwards: bool = False
    #: Down-sizing follows wherever the neighbour overspends.
    then_down: bool = False
    #: The move goes on from a better neighbour, until it finds none.
    repeat: bool = False


@subroutine
def _overspends(network: Network, space: Workspace) -> bool:
    return overspent_period(network.budget, space.spent, False, space.random) != NONE


@subroutine
def _sort_in(row: Ints, last: int) -> None:
    """Move `row[last]` back to its place among the sorted levels before it."""
    while last > 0 and row[last - 1] > row[last]:
        row[last - 1], row[last] = row[last], row[last - 1]
        last -= 1


@subroutine
def _initiate(row: Ints, top: int, rows: int, random: RandomState) -> None:
    """Write random levels up to `top` into a row of zeros, in the way that `rows` names."""
    start = 0 if rows == WHOLE else below(random, len(row))
    lowest = 0 if rows == WHOLE else 1 + below(random, top)
    for period in range(start, len(row)):
        row[period] = lowest if rows == FLAT else lowest + below(random, top + 1 - lowest)
        if rows == CLIMBING:
            lowest = row[period]
        _sort_in(row, period)


@subroutine
def _up_size(row: Ints, top: int, by_one: bool, random: RandomState) -> None:
    """Raise the row from a random period on. Its first period must be below the `top` level."""
    start = below(random, len(row))
    while row[start] == top:
        start = below(random, len(row))
    level = row[start] + 1 + (0 if by_one else below(random, top - row[start]))
    for period in range(start, len(row)):
        row[period] = max(row[period], level)


@subroutine
def _down_size(network: Network, space: Workspace, move: Move, newcomer: int) -> None:
    """Lower random open sites of the neighbour until the budgets hold. `newcomer` has just opened, or is NONE."""
    plan, count = space.neighbour, space.counts.open_sites + (newcomer != NONE)
    periods = plan.shape[1]
    for _ in range(DRAWS_PER_LEVEL * count * periods * len(network.weight)):
        pick, period = below(space.random, count), below(space.random, periods)
        site = space.open_sites[pick] if pick < space.counts.open_sites else newcomer
        if plan[site, period] > 0:
            level = plan[site, period] - 1 if move.by_one else below(space.random, plan[site, period])
            workspace.touch(space, site)
            lower(network.steps, plan, site, periods - 1 if move.onwards else period, level, space.spent)
            if not _overspends(network, space):
                break


@subroutine
def _applies(space: Workspace, site: int, kind: int, top: int) -> bool:
    """Whether this kind of move can change the site."""
    if kind == INITIATION:
        return not space.sites[site].is_open
    return kind == DOWN_SIZING or (space.sites[site].is_open != 0 and space.plan[site, 0] < top)


@subroutine
def _draw_neighbour(network: Network, space: Workspace, site: int, move: Move) -> None:
    if move.kind != DOWN_SIZING:
        row = space.neighbour[site]
        workspace.touch(space, site)
        book(network.steps, site, row, -1.0, space.spent)
        if move.kind == INITIATION:
            _initiate(row, len(network.weight), move.rows, space.random)
        else:
            _up_size(row, len(network.weight), move.by_one, space.random)
        legalise(network.steps, space.neighbour, site)
        book(network.steps, site, row, 1.0, space.spent)
    if move.kind == DOWN_SIZING or (move.then_down and _overspends(network, space)):
        _down_size(network, space, move, site if move.kind == INITIATION else NONE)


@kernel
def scan(
    curves: Curves, space: Workspace, plan: Plan, move: Move, done: int, first_site: int, penalty: float, best: float
) -> tuple[int, int, int, int]:
    """Draw neighbours of the `plan` until one is better, or is feasible and above the objective `best`.

    That neighbour stays in `space.neighbour`. The sites take turns from `first_site` on, and `done` tries have been
    made. Start with both at 0, and go on with what the last call returned. `penalty` is for each unit of overspend.
    If it is below 0, nothing is valued and every neighbour counts as found.

    Returns how the scan ended, the new `done` and `first_site`, and the number of neighbours that it turned down.
    """
    network, refused, gains, until = curves.network, 0, 0, work_done(curves) + WORK_PER_CALL
    if out_of_range(network, plan):
        return MALFORMED, done, first_site, refused
    first_site = below(space.random, len(plan)) if done == 0 else first_site
    tries = move.tries * (1 if move.kind == DOWN_SIZING else len(plan))
    is_loaded, to_beat = False, 0.0
    while done < tries and refused * plan.size <= MOST_LEVELS and work_done(curves) <= until:
        if not is_loaded:
            workspace.load_plan(network, space, space.neighbour if gains else plan)
            is_loaded, to_beat = True, workspace.value_plan(curves, space, penalty) if penalty >= 0 else 0.0
        site = (first_site + done) % len(plan)
        done += 1
        if not _applies(space, site, move.kind, len(network.weight)):
            continue
        workspace.reset(space)
        _draw_neighbour(network, space, site, move)
        verdict = workspace.compare(curves, space, penalty, to_beat, best) if penalty >= 0 else NEW_BEST
        if verdict == BETTER and move.repeat:  # start again, from this neighbour
            done, first_site, gains, is_loaded = 0, site, gains + 1, False
        elif verdict != WORSE:
            return FOUND, tries if gains else done, first_site, refused
        refused += 1
    if gains == 0:
        return FINISHED if done == tries else PAUSED, done, first_site, refused
    if is_loaded:  # the workspace's plan is the last gain
        workspace.reset(space)
    return FOUND, tries, first_site, refused - 1


@compiler
def prepare(network: Network, plan: Plan) -> None:
    space = workspace.build_workspace(network, np.random.default_rng(0))
    scan(build_curves(network), space, plan, Move(INITIATION, 1), 0, 0, 1.0, 1.0)
