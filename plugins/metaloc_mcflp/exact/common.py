"""What both formulations share."""

from collections.abc import Iterator

import numpy as np

from metaloc import Formulation
from metaloc_mcflp.evaluation.network import most_value
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.model.rules import is_unaffordable
from metaloc_mcflp.problem import MCFLP

#: Measured with HiGHS, and rounded down: building a variable with its rows, and the memory that it takes.
SECONDS_TO_BUILD, BYTES = 4e-5, 2000
#: A relaxation with this many flows takes about a second, and the time grows with this power of them.
FLOWS_IN_A_SECOND, GROWTH = 15_000, 2


def cost_of_root(variables: float, flows: float) -> tuple[float, float]:
    """Flows from areas to sites make a relaxation slow. Other variables mostly take time to build."""
    return SECONDS_TO_BUILD * (variables + flows) + (flows / FLOWS_IN_A_SECOND) ** GROWTH, BYTES * (variables + flows)


def largest_loads(problem: MCFLP) -> Floats:
    """[stage, service, site]: the least of the capacity, the demand in reach and what the whole budget buys."""
    network = problem.valuation.network
    return np.asarray(np.minimum(network.capacity, network.useful_capacity))


def _falling_bounds(problem: MCFLP) -> Iterator[float]:
    lagrangian = problem.lagrangian
    while not lagrangian.settled:
        lagrangian.improve()
        yield max(0.0, lagrangian.bound)


class LevelFormulation(Formulation):
    problem_name = "mcflp"

    @classmethod
    def is_plainly_infeasible(cls, problem: MCFLP) -> bool:
        instance = problem.instance
        return is_unaffordable(instance) or bool(instance.standards and problem.valuation.floors.beyond_reach())

    @classmethod
    def improving_bounds(cls, problem: MCFLP) -> Iterator[float]:
        """The Lagrangian bound."""
        if not problem.valuation.network.demand.any():  # a question of feasibility alone
            return iter(())
        problem.lagrangian.prepare()
        return _falling_bounds(problem)

    @classmethod
    def quick_bound(cls, problem: MCFLP) -> float:
        """Each period's whole budget, spent on the cheapest service as if every site were open for free."""
        network = problem.valuation.network
        wanted = network.demand.sum(axis=2) @ network.weight
        most = np.minimum(wanted, [most_value(network, stage) for stage in range(len(wanted))])
        return problem.valuation.of_values(most.reshape(-1, problem.instance.periods).sum(axis=1))
