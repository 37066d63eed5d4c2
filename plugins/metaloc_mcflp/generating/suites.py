"""Named sets of instances, as the generator's options."""

import itertools
import math
import typing
from typing import Any

from metaloc import InputError, did_you_mean
from metaloc_mcflp.generating.recipe import BudgetShape, Layout

_BOTH = (1.0, math.inf)
#: size: the areas, sites, services, periods and zeta to combine.
_TABLES: dict[str, dict[str, tuple[tuple[float, ...], ...]]] = {
    "paper": {
        "small": ((10,), (5, 10), (3, 6), (4, 8), _BOTH),
        "medium": ((20,), (5, 10), (3, 6), (4, 8), _BOTH),
        "large": ((50,), (10, 20), (5, 10), (5, 10), _BOTH),
    },
    "table2": {"huge": ((60, 80), (30, 40), (20,), (20,), (1.0,))},
}
_KEYS = ("areas", "sites", "services", "periods", "zeta", "layout", "budget_shape")

HARD = "hard"
_HARD_KEYS = ("family", "areas", "sites", "services", "periods", "budget_shape", "seed")
#: Chosen from 37 candidates, as those on which the default's seeds differ.
_HARD: list[tuple[tuple[Any, ...], dict[str, Any]]] = [
    (("tiered", 100, 80, 3, 8, "constant", 1), {}),
    (("tiered", 120, 60, 5, 12, "oscillating", 4), {"layout": "normal"}),
    (("crowded", 100, 80, 3, 8, "increasing", 6), {"layout": "multimodal"}),
    (("crowded", 300, 250, 2, 5, "increasing", 10), {}),
    (("crowded", 300, 250, 3, 10, "constant", 36), {"cutoff": 25}),
    (("crowded", 150, 120, 6, 15, "increasing", 37), {"layout": "normal", "cutoff": 25}),
    (("crowded", 400, 400, 2, 8, "decreasing", 38), {"layout": "multimodal", "cutoff": 25}),
    (("closing", 150, 90, 4, 6, "oscillating", 12), {"layout": "normal"}),
    (("closing", 200, 150, 4, 12, "oscillating", 39), {"cutoff": 25}),
    (("closing", 300, 250, 3, 10, "constant", 40), {"layout": "normal", "cutoff": 25}),
    (("closing", 150, 120, 6, 15, "increasing", 41), {"layout": "multimodal", "cutoff": 25}),
    (("closing", 400, 400, 2, 8, "decreasing", 42), {"cutoff": 25}),
    (("city", 1000, 300, 3, 5, "constant", 25), {"reach": 60}),
    (("city", 1200, 600, 3, 8, "increasing", 22), {}),
    (("city", 1500, 600, 2, 5, "oscillating", 16), {}),
    (("city", 2000, 800, 3, 4, "constant", 17), {"reach": 20}),
    (("city", 2500, 1000, 2, 5, "increasing", 18), {"zeta": 0.5}),
    (("city", 4000, 1600, 2, 5, "constant", 21), {"reach": 15}),
    (("city", 2000, 2000, 2, 3, "oscillating", 20), {"zeta": 2}),
    (("city", 6000, 2400, 2, 5, "oscillating", 24), {}),
]


def _hard() -> dict[str, dict[str, Any]]:
    return {
        "hard-{}-m{}-n{}-s{}-t{}".format(*values): dict(zip(_HARD_KEYS, values, strict=True)) | more | {"size": HARD}
        for values, more in _HARD
    }


def suite(name: str) -> dict[str, dict[str, Any]]:
    """Table 1's 768 instances (`paper`), Table 2's 64 (`table2`) or our 20 `hard` ones. Each has its own seed."""
    if name == HARD:
        return _hard()
    if name not in _TABLES:
        raise InputError(f"Unknown suite '{name}'. {did_you_mean(name, [*_TABLES, HARD])}")
    recipes: dict[str, dict[str, Any]] = {}
    for size, axes in _TABLES[name].items():
        for values in itertools.product(*axes, typing.get_args(Layout), typing.get_args(BudgetShape)):
            label = "{}-m{}-n{}-s{}-t{}-z{:g}-{}-{}".format(size, *values)
            recipes[label] = dict(zip(_KEYS, values, strict=True)) | {"size": size, "seed": len(recipes)}
    return recipes
