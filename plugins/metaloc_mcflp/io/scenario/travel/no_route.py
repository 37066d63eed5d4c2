"""Numbers such as 9999, which a routing tool writes where it found no route."""

import numpy as np

from metaloc.files import Table
from metaloc_mcflp.model.arrays import Floats

#: Rows of nines, and the largest whole numbers of 16 bits.
_USUAL = (999, 999.9, 999.99, 9999, 9999.9, 9999.99, 32767, 65535, 99999, 99999.9, 999999, 1e6, 9999999, 99999999)
#: No real trip is this long, in any unit.
ENDLESS = 999_999_999
#: A usual number stands for no route if it is this many times the next shorter trip, with no real trip beyond it.
APART = 1.5
#: Among real trips, it must stand this many times as often as the numbers near it do.
FREQUENT = 10
#: Any other number gets a warning if it repeats, and is this many times the next shorter trip.
FAR_APART = 5


def read_lengths(table: Table, column: int, no_route: list[float], blank: float) -> Floats:
    """The travel in a column. It is infinite where a cell says so, or holds one of the numbers for `no_route`."""
    lengths = table.numbers(column, blank=blank, infinite=np.inf)
    lengths[np.isin(lengths, no_route)] = np.inf
    for row in np.flatnonzero(lengths < 0).tolist():
        table.report(row, column, f"{lengths[row]:g} is below 0. If it stands for no route, add it to `no_route`.")
    return lengths


def _is_frequent(lengths: Floats, number: float) -> bool:
    near = lengths[(np.abs(lengths - number) <= number / 10) & (lengths != number)]
    usual_count = len(near) / len(np.unique(near)) if len(near) else 1
    return bool(np.count_nonzero(lengths == number) >= FREQUENT * usual_count)


def likely_codes(lengths: Floats) -> list[float]:
    """The numbers among these finite lengths that cannot be meant as trips, from the largest down."""
    codes: list[float] = np.unique(lengths[lengths >= ENDLESS])[::-1].tolist()
    longest = lengths.max(initial=0, where=lengths < ENDLESS)
    for number in reversed(_USUAL):
        if number <= longest and (lengths == number).any():
            shorter = lengths.max(initial=0, where=lengths < number)
            if (number == longest and number >= APART * shorter) or _is_frequent(lengths, number):
                codes.append(number)
                longest = shorter if number == longest else longest
    return codes


def odd_longest(lengths: Floats) -> float | None:
    """The longest of these trips, if it may well stand for no route, though it is none of the usual numbers."""
    longest = float(lengths.max(initial=0, where=np.isfinite(lengths)))
    shorter = lengths.max(initial=0, where=lengths < longest)
    is_odd = longest > FAR_APART * shorter > 0 and np.count_nonzero(lengths == longest) >= FREQUENT
    return longest if is_odd else None
