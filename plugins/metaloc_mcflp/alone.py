"""One future or one standard, solved by itself. Without a time limit the searches count iterations, and so repeat."""

import math
import time
from collections.abc import Callable
from typing import Any

import metaloc
from metaloc_mcflp.model.access import Floors, Row, for_access_alone
from metaloc_mcflp.model.arrays import Plan
from metaloc_mcflp.model.instance import Instance

#: An `MCFLP`. That class imports this module, so it cannot be named here.
AnyMCFLP = Any
MakeProblem = Callable[[Instance], AnyMCFLP]

#: A town gets an iteration for each level to choose, within these limits.
LEAST_ITERATIONS, MOST_ITERATIONS = 60, 400
#: A city's first plan gets this many tries for each open site, and then so many districts are planned again.
CITY_EFFORT, CITY_ITERATIONS = 500, 30
#: These bounds need not be as good as one that certifies a plan.
MOST_PASSES = 600
#: A search whose time is already spent still values its first plan.
LEAST_SECONDS = 1e-3


def search(
    problem: AnyMCFLP, share: float = 1.0, seconds: float = math.inf, start: Plan | None = None
) -> metaloc.Result:
    """A search with this `share` of the usual effort, from the plan `start` if given, for these `seconds` at most."""
    options: dict[str, Any] = {
        "start": start,
        "time_limit": None if math.isinf(seconds) else max(seconds, LEAST_SECONDS),
    }
    searches, instance = problem.searches(), problem.instance
    if searches["default"] is searches["town"]:
        iterations = min(MOST_ITERATIONS, max(LEAST_ITERATIONS, instance.sites * instance.periods))
        result = metaloc.solve(problem, iterations=round(share * iterations), **options)
    elif searches["default"] is searches["mixed"]:
        keys: dict[str, Any] = {"initialiser.effort": share * CITY_EFFORT}
        result = metaloc.solve(problem, overrides=keys, iterations=round(share * LEAST_ITERATIONS), **options)
    else:
        first = {"name": "priced_annealing", "effort": share * CITY_EFFORT}
        keys = {"initialiser": first, "perturbations": ["anneal"]}
        result = metaloc.solve(problem, keys, iterations=round(share * CITY_ITERATIONS), **options)
    if result.status == "interrupted":
        raise KeyboardInterrupt
    return result


def upper_bound(problem: AnyMCFLP, seconds: float = math.inf) -> float:
    """The Lagrangian bound, after these `seconds` at most. It is negative only if no plan is feasible."""
    lagrangian = problem.lagrangian
    lagrangian.prepare()
    deadline = time.perf_counter() + seconds
    while not lagrangian.settled and lagrangian.passes < MOST_PASSES and time.perf_counter() < deadline:
        lagrangian.improve()
    return float(lagrangian.bound)


def most_access(instance: Instance, floors: Floors, row: Row, make_problem: MakeProblem) -> tuple[float, float]:
    """Within the budgets: the most that a search finds for this row, and a share that no plan exceeds."""
    problem = make_problem(for_access_alone(instance, floors, row))
    found = search(problem, share=0.3).objective or 0.0
    return found, min(1.0, max(found, upper_bound(problem)))
