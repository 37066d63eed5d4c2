"""The selection that learns nothing."""

from collections.abc import Sequence
from typing import Any

from metaloc.search.context import Context
from metaloc.search.steps import Operator


def random(operators: Sequence[Operator], context: Context[Any]) -> Operator:
    """Draw an operator in proportion to its weight."""
    if len(operators) == 1:
        return operators[0]
    total = reached = 0.0
    for operator in operators:
        total += operator.weight
    drawn = context.rng.random() * total
    for operator in operators:
        reached += operator.weight
        if drawn < reached:
            break
    return operator
