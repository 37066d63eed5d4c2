"""The planner's commands."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from metaloc import InputError, cli

_PLAN_HELP = "A table with the columns period, site and level, such as schedule.csv, or a result.json."


def _question(own: Callable[..., Any]) -> Callable[..., None]:
    """A command for the function of this name in `planning`. `own` declares its options and returns its arguments."""

    def command(
        scenario: cli.Instance,
        time_limit: cli.TimeLimit = None,
        iterations: cli.Iterations = None,
        seed: cli.Seed = 0,
        out: cli.Out = None,
        as_json: cli.AsJson = False,
        **options: Any,
    ) -> None:
        from metaloc_mcflp import MCFLP, planning
        from metaloc_mcflp.planning.answer import answer_folder

        problem, arguments = MCFLP.load(scenario), own(**options)
        if out is not None:
            answer_folder(out, problem.input_files())  # a bad folder fails before the searches
        ask = getattr(planning, own.__name__)
        answer = ask(problem, *arguments, time_limit=time_limit, iterations=iterations, seed=seed, progress=True)
        try:
            if out is not None:
                answer.save(out)
        finally:  # an answer that cannot be saved is still shown
            cli.emit(as_json, answer.to_dict(), f"{cli.columns(answer.table)}\n\n{answer.verdict}")

    scenario, *shared, _ = inspect.signature(command).parameters.values()
    signature = inspect.Signature([scenario, *inspect.signature(own).parameters.values(), *shared])
    functools.update_wrapper(command, own, ("__name__", "__doc__"))
    command.__annotations__ = {name: each.annotation for name, each in signature.parameters.items()}
    vars(command)["__signature__"] = signature
    return command


@_question
def versus(
    plans: Annotated[
        list[Path] | None, typer.Option("--plan", metavar="FILE", help=f"{_PLAN_HELP} Repeatable.")
    ] = None,
) -> list[Any]:
    """Set the status quo, and any plans of your own, against the optimised plan.

    Example: metaloc versus examples/town/scenario.yaml --plan examples/town/hand-made-plan.csv
    """
    return [plans or []]


@_question
def replan(
    done: Annotated[Path, typer.Option(metavar="FILE", help=_PLAN_HELP)],
    through: Annotated[str, typer.Option(metavar="PERIOD", help="The last period that has been carried out.")],
) -> list[Any]:
    """Keep the periods already carried out, and plan the rest from the scenario's updated figures.

    Example: metaloc replan examples/town/scenario.yaml --done examples/town/hand-made-plan.csv --through 2028
    """
    return [done, through]


@_question
def look_ahead(
    windows: Annotated[list[int], typer.Option("--window", metavar="W", help="Periods seen at a time. Repeatable.")],
) -> list[Any]:
    """Simulate planning W periods ahead and carrying out the first, against full foresight.

    Example: metaloc look-ahead examples/town/scenario.yaml --window 1 --window 3
    """
    return [windows]


@_question
def what_if(
    budgets: Annotated[str, typer.Option(metavar="P,P,...", help="Percentages of the budgets.")] = "50,75,100,125,150",
) -> list[Any]:
    """Demand served against money. `metaloc report` on the --out folder draws the curve.

    Example: metaloc what-if examples/town/scenario.yaml --budgets 80,100,120 --out out/what-if
    """
    try:
        return [[float(word.strip().removesuffix("%")) for word in budgets.split(",")]]
    except ValueError:
        raise InputError(f"--budgets {budgets}: expected percentages, such as 80,100,120.") from None


@_question
def consistency(
    closing_share: Annotated[
        float, typer.Option(metavar="X", help="Closing costs this share of opening, if the scenario gives no cost.")
    ] = 0.5,
) -> list[Any]:
    """Consistent service, where sites stay open, against inconsistent service, where they may close.

    Example: metaloc consistency examples/town/scenario.yaml
    """
    return [closing_share]
