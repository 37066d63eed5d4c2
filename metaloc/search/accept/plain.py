"""The rules without parameters."""

from typing import Any

from metaloc.registry.components import acceptance_rule
from metaloc.search.context import Context, is_better


def always(candidate: float, current: float, context: Context[Any]) -> bool:
    """Take every candidate: a random walk over local optima."""
    return True


def better(candidate: float, current: float, context: Context[Any]) -> bool:
    """Take only a candidate that is better than the current solution."""
    return is_better(candidate, current)


@acceptance_rule(replaceable=True)
def not_worse(candidate: float, current: float, context: Context[Any]) -> bool:
    """Take a candidate that is better than the current solution or as good, so that the search can cross a plateau."""
    return not is_better(current, candidate)
