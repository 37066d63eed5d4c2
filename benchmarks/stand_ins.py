"""Generated towns in place of a folder of reference instances. The exact model gives their values, once."""

import itertools
import math
from pathlib import Path

import metaloc
from metaloc_mcflp import generate, write_instance

FOLDER = Path(__file__).parents[1] / "out" / "benchmark-instances"
SECONDS = 60
SIZES = {"small": (10, 10, 3, 8), "medium": (20, 10, 6, 8), "large": (50, 20, 10, 10), "huge": (80, 40, 20, 20)}
FAMILIES = {"paper": SIZES, "tiered": SIZES, "crowded": ["small", "medium", "large"], "closing": ["medium"]}
VARIANTS = [
    {"layout": "uniform", "budget_shape": "constant"},
    {"layout": "normal", "budget_shape": "increasing", "zeta": math.inf},
    {"layout": "multimodal", "budget_shape": "decreasing"},
    {"layout": "beta", "budget_shape": "oscillating"},
]


def rows():
    kinds = [(family, size) for family, sizes in FAMILIES.items() for size in sizes]
    listed = []
    for (family, size), (seed, variant) in itertools.product(kinds, enumerate(VARIANTS, 1)):
        recipe = dict(zip(("areas", "sites", "services", "periods"), SIZES[size], strict=True))
        recipe |= {"family": family, "size": size, "seed": seed} | variant
        listed.append({"instance": f"{family}-{size}-{seed}", "recipe": recipe} | recipe)
    return listed


def best(row):
    if not row["plan"].exists():
        write_instance(generate(**row["recipe"]), row["path"])
        metaloc.solve_exact(row["path"], time_limit=SECONDS).save(row["plan"])
    return metaloc.Result.load(row["plan"]).objective
