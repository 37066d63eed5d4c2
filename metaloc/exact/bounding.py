"""Sharing an exact solve's time between a formulation's own bounds and its model."""

import math
import os
from collections.abc import Iterator

from metaloc.contracts.formulation import Formulation
from metaloc.exact.ledger import Ledger

#: Before the model, its own bounds get as long as its root should take, within these limits.
LEAST_SECONDS, MOST_SHARE = 0.02, 0.25
#: The share of the machine's memory that a model may take.
MEMORY_SHARE = 0.5
#: How often the listener looks at anything but the clock.
LOOK_EVERY = 0.02


def _memory() -> float:
    try:
        return MEMORY_SHARE * os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, OSError, ValueError):  # not every system says
        return math.inf


def _objection(ledger: Ledger, formulation: type[Formulation], time_limit: float) -> str:
    seconds, size = formulation.root_cost(ledger.problem)
    if size > _memory():
        return f"it would need about {math.ceil(size / 2**30):,} GB of memory"
    if seconds > max(0.0, time_limit - ledger.elapsed):
        return f"its relaxation alone would take about {math.ceil(seconds):,} s, which is more than is left"
    return ""


def bound_without_model(
    ledger: Ledger, formulation: type[Formulation], bounds: Iterator[float], time_limit: float
) -> str:
    """Listen to the bounds until the model's turn comes, or to the end. Returns why it has no turn, or nothing."""
    started = looked = ledger.elapsed
    best = None
    try:
        for best in bounds:
            if ledger.elapsed >= time_limit:
                break
            if ledger.elapsed - looked >= LOOK_EVERY:
                ledger.hear(("bound", best))
                if ledger.is_proven:
                    return ""
                turn = min(MOST_SHARE * time_limit, max(LEAST_SECONDS, formulation.root_cost(ledger.problem)[0]))
                if ledger.elapsed - started >= turn and not _objection(ledger, formulation, time_limit):
                    return ""
                looked = ledger.elapsed
    finally:
        ledger.hear(("bound", best))
    return _objection(ledger, formulation, time_limit)
