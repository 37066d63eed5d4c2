"""Whether the loads that a relaxation gives the sites can really be drawn from the areas."""

import numpy as np

from metaloc_mcflp.evaluation.evaluator import Evaluator
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.reach import Reach


def routable(demand: Floats, reach: Reach, loads: Floats) -> float:
    """The most that sites with these loads as capacities can serve: the value of one period without costs."""
    nothing = np.zeros((1, len(loads), 1))
    instance = Instance(
        demand=demand[None, :, None],
        attractiveness=reach,
        capacity=loads[None, :, None],
        budget=np.zeros(1),
        opening_cost=nothing,
        upgrade_cost=nothing[..., None],
        service_cost=nothing,
        initial_levels=np.ones(len(loads), np.int64),
        service_weight=np.ones(1),
    )
    return Evaluator(instance).exact(instance.status_quo()).objective
