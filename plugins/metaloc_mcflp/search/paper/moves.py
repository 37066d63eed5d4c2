"""The neighbours of the paper's three local search moves (section 4.3), drawn at random and valued."""

from typing import NamedTuple

import numpy as np

from metaloc.compiling import kernel, subroutine
from metaloc.compiling.random import RandomState, below
from metaloc_mcflp.evaluation.cached import SLICE, Curves, build_curves, effort
from metaloc_mcflp.evaluation.compiling import compiler
from metaloc_mcflp.evaluation.network import Network, left_after, out_of_range
from metaloc_mcflp.model.arrays import Floats, Ints, Plan
from metaloc_mcflp.search.paper.rows import book, legalise_row, lower
from metaloc_mcflp.search.paper.workspace import (
    BETTER,
    RECORD,
    WORSE,
    Bench,
    build_bench,
    judge,
    lay_out,
    reset,
    touch,
    value_plan,
)

INITIATION, DOWN_SIZING, UP_SIZING = range(3)
#: How initiation draws a row.
SORTED, WHOLE, CLIMBING, FLAT = range(4)
#: How a scan ends.
FINISHED, FOUND, PAUSED, MALFORMED = range(4)
#: A scan pauses after neighbours of this many levels in all, so that the clock is read.
MOST_LEVELS = 1_000_000
#: Down-sizing gives up after this many draws for each level that it could take, since forced sites may never fit.
PATIENCE = 8


class Move(NamedTuple):
    """One reading of one move."""

    kind: int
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
def _overspends(network: Network, spent: Floats) -> bool:
    least = 0.0
    for period in range(len(spent)):
        least = min(least, left_after(network.budget[period], spent[period]))
    return least < 0


@subroutine
def _sort_in(row: Ints, last: int) -> None:
    while last > 0 and row[last - 1] > row[last]:
        row[last - 1], row[last] = row[last], row[last - 1]
        last -= 1


@subroutine
def _initiate(row: Ints, top: int, rows: int, chance: RandomState) -> None:
    start = 0 if rows == WHOLE else below(chance, len(row))
    lowest = 0 if rows == WHOLE else 1 + below(chance, top)
    for period in range(start, len(row)):
        row[period] = lowest if rows == FLAT else lowest + below(chance, top + 1 - lowest)
        if rows == CLIMBING:
            lowest = row[period]
        _sort_in(row, period)


@subroutine
def _up_size(row: Ints, top: int, by_one: bool, chance: RandomState) -> None:
    start = below(chance, len(row))
    while row[start] == top:  # the first period is below the top
        start = below(chance, len(row))
    level = row[start] + 1 + (0 if by_one else below(chance, top - row[start]))
    for period in range(start, len(row)):
        row[period] = max(row[period], level)


@subroutine
def _down_size(network: Network, bench: Bench, move: Move, newcomer: int) -> None:
    """Lower a random open cell, and more until the budgets hold. `newcomer` is a site that has just opened, or -1."""
    plan, count = bench.neighbour, bench.open_sites[0] + (newcomer >= 0)
    periods = plan.shape[1]
    for _ in range(PATIENCE * count * periods * len(network.weight)):
        pick, period = below(bench.chance, count), below(bench.chance, periods)
        site = bench.open_sites[pick + 1] if pick < bench.open_sites[0] else newcomer
        if plan[site, period] > 0:
            level = plan[site, period] - 1 if move.by_one else below(bench.chance, plan[site, period])
            touch(bench, site)
            book(network, plan, site, -1.0, bench.spent)
            lower(network, plan, site, periods - 1 if move.onwards else period, level)
            book(network, plan, site, 1.0, bench.spent)
            if not _overspends(network, bench.spent):
                break


@subroutine
def _applies(bench: Bench, site: int, kind: int, top: int) -> bool:
    if kind == INITIATION:
        return not bench.is_open[site]
    return kind == DOWN_SIZING or (bench.is_open[site] != 0 and bench.plan[site, 0] < top)


@subroutine
def _draw(network: Network, bench: Bench, site: int, move: Move) -> None:
    if move.kind != DOWN_SIZING:
        touch(bench, site)
        book(network, bench.neighbour, site, -1.0, bench.spent)
        if move.kind == INITIATION:
            _initiate(bench.neighbour[site], len(network.weight), move.rows, bench.chance)
        else:
            _up_size(bench.neighbour[site], len(network.weight), move.by_one, bench.chance)
        legalise_row(network.change, network.initial, bench.neighbour, site)
        book(network, bench.neighbour, site, 1.0, bench.spent)
    if move.kind == DOWN_SIZING or (move.then_down and _overspends(network, bench.spent)):
        _down_size(network, bench, move, site if move.kind == INITIATION else -1)


@kernel
def scan(
    curves: Curves, bench: Bench, plan: Plan, move: Move, done: int, first_site: int, penalty: float, record: float
) -> tuple[int, int, int, int]:
    """Go on after `done` tries, until a neighbour beats the plan or is feasible above `record`. It stays on the bench.

    The sites take turns, from `first_site` on, which is drawn in the first call. With a penalty below 0 nothing is
    valued and every neighbour is found. Returns how it ended, `done`, `first_site` and the neighbours turned down.
    """
    network, refused, gains, began = curves.network, 0, 0, effort(curves)
    if out_of_range(network, plan):
        return MALFORMED, done, first_site, refused
    first_site = below(bench.chance, len(plan)) if done == 0 else first_site
    tries, to_beat = move.tries * (1 if move.kind == DOWN_SIZING else len(plan)), np.nan
    while done < tries and refused * plan.size <= MOST_LEVELS and effort(curves) <= began + SLICE:
        if np.isnan(to_beat):
            lay_out(network, bench, bench.neighbour if gains else plan)
            to_beat = value_plan(curves, bench, penalty) if penalty >= 0 else 0.0
        site = (first_site + done) % len(plan)
        done += 1
        if not _applies(bench, site, move.kind, len(network.weight)):
            continue
        reset(bench)
        _draw(network, bench, site, move)
        verdict = judge(curves, bench, penalty, to_beat, record) if penalty >= 0 else RECORD
        if verdict == BETTER and move.repeat:
            done, first_site, gains, to_beat = 0, site, gains + 1, np.nan
        elif verdict != WORSE:
            return FOUND, tries if gains else done, first_site, refused
        refused += 1
    if gains == 0:
        return FINISHED if done == tries else PAUSED, done, first_site, refused
    if not np.isnan(to_beat):
        reset(bench)
    return FOUND, tries, first_site, refused - 1


@compiler
def prepare(network: Network, plan: Plan) -> None:
    bench = build_bench(network, np.random.default_rng(0))
    scan(build_curves(network), bench, plan, Move(0, 1), 0, 0, 1.0, 1.0)
