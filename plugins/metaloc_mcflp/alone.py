"""One future or one standard, solved by itself. The searches count iterations, so that their results always repeat."""

import logging
from collections.abc import Callable
from typing import Any

import metaloc
from metaloc_mcflp.model.access import Floors, Row, for_access_alone
from metaloc_mcflp.model.instance import Instance

#: `MCFLP` itself, which imports this module.
MakeProblem = Callable[[Instance], Any]

#: A town gets an iteration for each level to choose, within these limits.
LEAST_ITERATIONS, MOST_ITERATIONS = 60, 400
#: A city's first plan gets this many tries for each open site, and then so many districts are planned again.
CITY_EFFORT, CITY_ITERATIONS = 500, 30
#: A bound on access need not be as good as one on a plan.
MOST_PASSES = 600


def _search(problem: Any, share: float = 1.0) -> metaloc.Result:
    searches, instance = problem.searches(), problem.instance
    if searches["default"] is searches["town"]:
        iterations = min(MOST_ITERATIONS, max(LEAST_ITERATIONS, instance.sites * instance.periods))
        result = metaloc.solve(problem, iterations=round(share * iterations))
    else:
        start = {"name": "priced_annealing", "effort": share * CITY_EFFORT}
        search = {"initialiser": start, "perturbations": ["anneal"]}
        result = metaloc.solve(problem, search, iterations=round(share * CITY_ITERATIONS))
    if result.status == "interrupted":
        raise KeyboardInterrupt
    return result


def bests(instance: Instance, make_problem: MakeProblem) -> list[float]:
    found = []
    for future, alone in zip(instance.futures, instance.each_future, strict=True):
        best = future.best
        if best is None:
            logging.getLogger("metaloc").info("Searching for the best plan for the future '%s' alone.", future.name)
            best = _search(make_problem(alone)).objective or 0.0
        found.append(best)
    return found


def most_access(instance: Instance, floors: Floors, row: Row, make_problem: MakeProblem) -> tuple[float, float]:
    """Within the budgets: the most that a search finds for this row, and a share that no plan exceeds."""
    problem = make_problem(for_access_alone(instance, floors, row))
    found = _search(problem, share=0.3).objective or 0.0
    lagrangian = problem.lagrangian
    lagrangian.prepare()
    while not lagrangian.settled and lagrangian.passes < MOST_PASSES:
        lagrangian.improve()
    return found, min(1.0, max(found, lagrangian.bound))
