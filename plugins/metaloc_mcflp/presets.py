"""The named searches: two configurations of the one loop."""

import math
from typing import Any

from metaloc_mcflp.model.instance import Instance

#: With more sites than this, polishing them one at a time is not worth the rebuilds that it displaces.
FEW_SITES = 50


def default_seconds(instance: Instance) -> float:
    """Grows with the number of levels to choose, from 0.2 s to a minute."""
    choices = instance.sites * instance.periods
    return round(min(60.0, max(0.2, choices / 125, math.pow(choices, 1.5) / 1500)), 2)


def searches(instance: Instance) -> dict[str, dict[str, Any]]:
    default = {
        "initialiser": "priced_beam",
        "moves": ["recombine", "trajectory"] if instance.sites <= FEW_SITES else ["recombine"],
        "perturbations": ["rebuild"],
        "acceptance": {"name": "annealing", "start": 0.15, "end": 0.01},
        "stop": {"time": default_seconds(instance)},
    }
    paper = {
        "initialiser": "backward",
        "moves": ["service_initiation", "down_sizing", "up_sizing"],
        "perturbations": ["cross_exchange"],
        "acceptance": {"name": "rho", "rho": 3},
        "stop": {"time": instance.areas * instance.periods},
    }
    return {"default": default, "paper": paper}
