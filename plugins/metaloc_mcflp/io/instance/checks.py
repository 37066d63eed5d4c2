"""What a file may state correctly and still not mean."""

import logging
from pathlib import Path

import numpy as np

from metaloc import InputError, some_of
from metaloc_mcflp.io.standards_text import beyond_reach
from metaloc_mcflp.model.access import Floors
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.rules import stuck_sites


def check_instance(instance: Instance, path: Path) -> None:
    """Refuse level rules that contradict each other, and warn of what is probably a slip."""
    labels, warn = instance.labels, logging.getLogger("metaloc").warning
    if len(stuck := stuck_sites(instance)):
        raise InputError(
            f"{path}: no sequence of levels suits {labels.site_ids[stuck[0]]}. Its existing, forced and "
            "ruled-out levels (min_level, max_level) contradict each other. An open site needs a closing_cost to close."
        )
    instance.checked_bands(str(path))
    if instance.standards and (impossible := beyond_reach(instance, Floors(instance))):
        raise InputError(f"{path}: {impossible}")
    if instance.names is None:
        return
    unreached = np.setdiff1d(np.flatnonzero(instance.demand.any(axis=(0, 2))), instance.reach.area)
    if len(unreached):
        shown = some_of([labels.area_ids[area] for area in unreached])
        warn("%s: no site can reach %d of the areas with demand (%s).", path, len(unreached), shown)
    closed = instance.initial_levels == 0
    if closed.any() and (instance.change[:, closed, 0, 1:].min(axis=(1, 2)) > instance.budget).all():
        warn("%s: the budget can open nothing in any period. Are budgets and costs in the same unit?", path)
