"""The two rules without parameters."""

from typing import Any

from metaloc.search.context import Context, is_better


def always(candidate: float, current: float, context: Context[Any]) -> bool:
    """Take every candidate: a random walk over local optima."""
    return True


def better(candidate: float, current: float, context: Context[Any]) -> bool:
    """Take only a candidate that is better than the current solution."""
    return is_better(candidate, current)
