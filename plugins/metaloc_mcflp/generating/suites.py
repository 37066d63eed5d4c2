"""The paper's sets of instances, as the generator's options."""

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


def suite(name: str) -> dict[str, dict[str, Any]]:
    """Table 1's 768 instances (`paper`) or Table 2's 64 (`table2`). Each has a seed of its own."""
    if name not in _TABLES:
        raise InputError(f"Unknown suite '{name}'. {did_you_mean(name, _TABLES)}")
    recipes: dict[str, dict[str, Any]] = {}
    for size, axes in _TABLES[name].items():
        for values in itertools.product(*axes, typing.get_args(Layout), typing.get_args(BudgetShape)):
            label = "{}-m{}-n{}-s{}-t{}-z{:g}-{}-{}".format(size, *values)
            recipes[label] = dict(zip(_KEYS, values, strict=True)) | {"size": size, "seed": len(recipes)}
    return recipes
