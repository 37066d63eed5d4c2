"""Trying one neighbourhood on one instance."""

from typing import Any

import numpy as np

from metaloc.contracts.problem import Problem
from metaloc.contracts.result import ComponentError
from metaloc.errors import InputError
from metaloc.files import Document
from metaloc.neighbourhoods.annealing import SimulatedAnnealing
from metaloc.neighbourhoods.checking import exercise
from metaloc.neighbourhoods.descent import Descent
from metaloc.neighbourhoods.problems import ArrayProblem
from metaloc.neighbourhoods.tabu import TabuSearch
from metaloc.registry import Registry
from metaloc.registry.components import Component
from metaloc.search.config import resolve_search
from metaloc.search.context import Context
from metaloc.search.running import prepared, run_search
from metaloc.search.steps import Neighbourhood
from metaloc.testing.probe import global_randomness

TRIAL_SECONDS = 0.3


def _compile(step: Neighbourhood, problem: ArrayProblem) -> None:
    """Into as many searches as it takes to reach each of its methods."""
    own = step.function
    searches: list[Any] = [SimulatedAnnealing()]
    searches += [Descent()] if hasattr(own, "moves") or hasattr(own, "touched") else []
    searches += [TabuSearch()] if hasattr(own, "adds") else []
    for search in searches:
        context = Context(problem, np.random.default_rng(0))
        context.neighbourhoods = [step]
        search.before_search(context)


def _try_in_a_search(component: Component, values: dict[str, Any], problem: Problem[Any], registry: Registry) -> None:
    """For a problem with components of its own: alone and uncompiled, and then compiled beside the implied ones."""
    if problem.neighbourhood_trial is None:
        raise InputError(f"No search of {problem.name} takes neighbourhoods. Derive the problem from ArrayProblem.")

    def resolved(keys: dict[str, Any]) -> dict[str, Any]:
        return resolve_search(
            [Document(problem.neighbourhood_trial, "check"), Document(keys, "check")], problem, registry
        )

    entry = {"name": component.name, **values}
    alone = {
        "neighbourhoods": entry,
        "verify": True,
        "compiled": False,
        "stop": {"iterations": 3, "time": TRIAL_SECONDS},
    }
    run_search(problem, resolved(alone), registry, seed=0)
    added = {} if component.name in problem.implied_neighbourhoods else {"add_neighbourhoods": entry}
    prepared(problem, resolved(added), registry, np.random.default_rng(0))


def neighbourhood_fault(
    component: Component, values: dict[str, Any], problem: Problem[Any], registry: Registry, solutions: list[Any]
) -> str | None:
    """The first fault found on walks from these solutions, in whole sentences."""
    untouched = global_randomness()
    try:
        step = Neighbourhood(component, values)
        problem.prepare({})
        if isinstance(problem, ArrayProblem):
            for seed, solution in enumerate(solutions):
                exercise(step, problem, solution, seed)
            _compile(step, problem)
        else:
            _try_in_a_search(component, values, problem, registry)
    except (ComponentError, InputError) as error:
        return str(error)
    if global_randomness() != untouched:
        return f"The {component.title} from {component.origin} uses randomness of its own. Draw from `rng` alone."
    return None
