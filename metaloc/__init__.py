"""Iterated local search with plugins. These names are the public core; docs/reference.md describes them."""

from typing import TYPE_CHECKING

from metaloc.lazy import lazy_names as lazy_names

if TYPE_CHECKING:
    from metaloc.contracts.formulation import Formulation as Formulation
    from metaloc.contracts.problem import Evaluation as Evaluation
    from metaloc.contracts.problem import KnownValues as KnownValues
    from metaloc.contracts.problem import Problem as Problem
    from metaloc.contracts.problem import sign_of as sign_of
    from metaloc.contracts.result import ComponentError as ComponentError
    from metaloc.contracts.result import Result as Result
    from metaloc.errors import Findings as Findings
    from metaloc.errors import InputError as InputError
    from metaloc.errors import MetalocError as MetalocError
    from metaloc.errors import did_you_mean as did_you_mean
    from metaloc.errors import some_of as some_of
    from metaloc.neighbourhoods.problems import ArrayProblem as ArrayProblem
    from metaloc.neighbourhoods.shapes import Assignment as Assignment
    from metaloc.neighbourhoods.shapes import Permutation as Permutation
    from metaloc.neighbourhoods.shapes import Subset as Subset
    from metaloc.registry.components import Range as Range
    from metaloc.registry.components import acceptance_rule as acceptance_rule
    from metaloc.registry.components import destroy_operator as destroy_operator
    from metaloc.registry.components import initialiser as initialiser
    from metaloc.registry.components import move as move
    from metaloc.registry.components import neighbourhood as neighbourhood
    from metaloc.registry.components import observer as observer
    from metaloc.registry.components import perturbation as perturbation
    from metaloc.registry.components import repair_operator as repair_operator
    from metaloc.registry.components import selection as selection
    from metaloc.registry.components import stopping_rule as stopping_rule
    from metaloc.registry.hookspecs import hookimpl as hookimpl
    from metaloc.search.context import Change as Change
    from metaloc.search.context import Context as Context
    from metaloc.search.context import Outcome as Outcome
    from metaloc.search.context import Scored as Scored
    from metaloc.search.steps import Operator as Operator
    from metaloc.solving.by_model import export_model as export_model
    from metaloc.solving.by_model import solve_exact as solve_exact
    from metaloc.solving.by_search import solve as solve
    from metaloc.solving.inputs import evaluate as evaluate
    from metaloc.solving.inputs import load as load
    from metaloc.solving.inputs import read_solution as read_solution
    from metaloc.text_tables import columns as columns
    from metaloc.text_tables import percent_at_most as percent_at_most
    from metaloc.text_tables import spoken as spoken
    from metaloc.text_tables import spoken_rows as spoken_rows
else:
    __all__, __getattr__ = lazy_names(
        __name__,
        {
            "contracts.formulation": ["Formulation"],
            "contracts.problem": ["Evaluation", "KnownValues", "Problem", "sign_of"],
            "contracts.result": ["ComponentError", "Result"],
            "errors": ["Findings", "InputError", "MetalocError", "did_you_mean", "some_of"],
            "lazy": ["lazy_names"],
            "neighbourhoods.problems": ["ArrayProblem"],
            "neighbourhoods.shapes": ["Assignment", "Permutation", "Subset"],
            "registry.components": [
                "Range",
                "acceptance_rule",
                "destroy_operator",
                "initialiser",
                "move",
                "neighbourhood",
                "observer",
                "perturbation",
                "repair_operator",
                "selection",
                "stopping_rule",
            ],
            "registry.hookspecs": ["hookimpl"],
            "search.context": ["Change", "Context", "Outcome", "Scored"],
            "search.steps": ["Operator"],
            "solving.by_model": ["export_model", "solve_exact"],
            "solving.by_search": ["solve"],
            "solving.inputs": ["evaluate", "load", "read_solution"],
            "text_tables": ["columns", "percent_at_most", "spoken", "spoken_rows"],
        },
    )
