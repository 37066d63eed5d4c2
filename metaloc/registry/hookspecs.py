"""The hooks. Each is called once and returns a list: hooks register, they do not run.

A plugin is a module. It implements hooks with `@metaloc.hookimpl`, or only defines decorated components and
`Problem` or `Formulation` subclasses, which are then registered for it.
Import heavy libraries inside the hooks, so that `metaloc --help` stays quick.
"""
# mypy: disable-error-code="empty-body"

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    from metaloc.contracts.formulation import Formulation
    from metaloc.contracts.problem import Problem

hookspec = pluggy.HookspecMarker("metaloc")
#: Decorates a function that is named after a hook, such as `metaloc_moves`, and returns a list.
hookimpl = pluggy.HookimplMarker("metaloc")

Callables = list[Callable[..., Any]]


@hookspec
def metaloc_problems() -> list[type[Problem[Any]]]:
    """Subclasses of `Problem`."""


@hookspec
def metaloc_initialisers() -> Callables:
    """`(context)` returns a first solution."""


@hookspec
def metaloc_moves() -> Callables:
    """`(solution, context)` yields neighbours, or returns a better solution or None."""


@hookspec
def metaloc_perturbations() -> Callables:
    """`(solution, context)` returns a changed copy."""


@hookspec
def metaloc_neighbourhoods() -> Callables:
    """Classes with methods such as `draw`, `delta` and `apply`, which are compiled into the searches that use them."""


@hookspec
def metaloc_destroy_operators() -> Callables:
    """`(solution, context)` returns a partial solution, in any form that the repair operators take."""


@hookspec
def metaloc_repair_operators() -> Callables:
    """`(partial, context)` returns a whole solution. It may use up the partial one."""


@hookspec
def metaloc_selections() -> Callables:
    """`(operators, context)` returns one of them. A class may have `learn(operator, outcome, context)`."""


@hookspec
def metaloc_acceptance_rules() -> Callables:
    """`(candidate, current, context)` gets two costs, lower being better, and says whether to take the candidate."""


@hookspec
def metaloc_stopping_rules() -> Callables:
    """`(context)` returns the share of its budget that is used. The search stops at 1."""


@hookspec
def metaloc_observers() -> Callables:
    """`(outcome, context)` is called after each iteration."""


@hookspec
def metaloc_commands() -> Callables:
    """Functions with typer's annotations. `new_plugin` becomes the command `new-plugin`."""


@hookspec
def metaloc_formulations() -> list[type[Formulation]]:
    """Subclasses of `Formulation`, for `metaloc exact`. A problem's first one is its default."""


@hookspec
def metaloc_tie_breakers() -> list[tuple[str, Callable[..., Any]]]:
    """Pairs of a problem's name and `(problem, solution, may_gain)`, which returns the solution to report instead."""


@hookspec
def metaloc_reports() -> Callables:
    """`(folder)` returns the `metaloc.report.Page` for a folder of results that it knows, else None."""
