"""What both formulations share."""

from collections.abc import Iterator

import numpy as np

from metaloc import Formulation
from metaloc_mcflp.kernels import warm_up
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.model.rules import overspent, unavoidable_spending
from metaloc_mcflp.problem import MCFLP

#: Measured with HiGHS, and rounded down: building a variable with its rows, and the memory that it takes.
SECONDS_TO_BUILD, BYTES = 4e-5, 2000
#: A relaxation with this many flows takes about a second, and the time grows with this power of them.
FLOWS_IN_A_SECOND, GROWTH = 15_000, 2


def cost_of_root(variables: float, flows: float) -> tuple[float, float]:
    """Flows from areas to sites make a relaxation slow. Other variables mostly take time to build."""
    return SECONDS_TO_BUILD * (variables + flows) + (flows / FLOWS_IN_A_SECOND) ** GROWTH, BYTES * (variables + flows)


def largest_loads(problem: MCFLP) -> Floats:
    """[period, service, site]: the least of the capacity, the demand in reach and what the whole budget buys."""
    instance, capacity = problem.instance, problem.evaluator.network.capacity
    cost = instance.service_cost.transpose(0, 2, 1)
    bought = np.divide(instance.budget[:, None, None], cost, out=np.full(cost.shape, np.inf), where=cost > 0)
    loads: Floats = np.minimum(capacity, bought)
    return loads


def _falling_bounds(problem: MCFLP) -> Iterator[float]:
    lagrangian = problem.lagrangian
    while not lagrangian.settled:
        lagrangian.improve()
        yield max(0.0, lagrangian.bound)


class LevelFormulation(Formulation):
    problem_name = "mcflp"

    @classmethod
    def is_plainly_infeasible(cls, problem: MCFLP) -> bool:
        return bool(overspent(unavoidable_spending(problem.instance), problem.instance.budget).any())

    @classmethod
    def improving_bounds(cls, problem: MCFLP) -> Iterator[float]:
        """The Lagrangian bound."""
        if not problem.instance.demand.any():  # a question of feasibility alone
            return iter(())
        warm_up.bounding()
        return _falling_bounds(problem)

    @classmethod
    def quick_bound(cls, problem: MCFLP) -> float:
        """Each period's whole budget, spent on the cheapest service as if every site were open for free."""
        instance, total = problem.instance, 0.0
        capacity = problem.evaluator.network.capacity.transpose(0, 2, 1)
        for period, budget in enumerate(instance.budget):
            value = (capacity[period] * instance.service_weight).ravel()
            cost = (capacity[period] * instance.service_cost[period]).ravel()
            order = np.argsort(cost[value > 0] / value[value > 0])
            value, cost = value[value > 0][order], cost[value > 0][order]
            bought = np.divide(budget - (cost.cumsum() - cost), cost, out=np.ones_like(cost), where=cost > 0).clip(0, 1)
            total += min(bought @ value, instance.demand[period].sum(axis=0) @ instance.service_weight)
        return float(total)
