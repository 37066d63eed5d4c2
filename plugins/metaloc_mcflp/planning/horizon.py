"""Part of an instance's periods as an instance of its own."""

import numpy as np

from metaloc_mcflp.model.arrays import Plan
from metaloc_mcflp.model.instance import Instance

_BY_PERIOD = (
    "demand",
    "capacity",
    "budget",
    "opening_cost",
    "upgrade_cost",
    "service_cost",
    "running_cost",
    "closing_cost",
)


def window(instance: Instance, plan: Plan, first: int, end: int) -> Instance:
    """Periods first..end-1, starting from the network that the plan has built by then."""
    span, highest = slice(first, end), instance.max_level
    fields = {key: getattr(instance, key)[span] for key in _BY_PERIOD if getattr(instance, key) is not None}
    if highest is not None and instance.closing_cost is None:  # a later ceiling binds now, since no site steps down
        highest = np.minimum.accumulate(highest[:, ::-1], axis=1)[:, ::-1]
    standards = [each._replace(first=max(0, each.first - first)) for each in instance.standards if each.first < end]
    futures = [
        future._replace(demand=alone.demand[span], budget=alone.budget[span], best=None)
        for future, alone in zip(instance.futures, instance.each_future, strict=False)
    ]
    return instance.with_changes(
        **fields,
        initial_levels=instance.before(plan)[:, first],
        min_level=None if instance.min_level is None else instance.min_level[:, span],
        max_level=None if highest is None else highest[:, span],
        names=instance.labels._replace(periods=instance.labels.periods[span]),
        standards=tuple(standards),
        futures=tuple(futures),
    )
