"""The planner's commands."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from metaloc import InputError, cli, spoken_rows

_PLAN_HELP = "A table with the columns period, site and level, such as schedule.csv, or a result.json."
Plans = Annotated[list[Path] | None, typer.Option("--plan", metavar="FILE", help=f"{_PLAN_HELP} Repeatable.")]
By = Annotated[str | None, typer.Option(metavar="COLUMN", help="Of the areas, or id for each area.")]
Service = Annotated[str | None, typer.Option(metavar="NAME", help="By default every service.")]
First = Annotated[str | None, typer.Option("--from", metavar="PERIOD", help="By default the last.")]


def _text(answer: dict[str, Any]) -> str:
    from metaloc_mcflp.planning.answer import without_notes

    table, notes = without_notes(answer)
    more = [f"{title}\n{cli.columns(spoken_rows(rows))}" for title, rows in answer["tables"].items()]
    return "\n\n".join([cli.columns(table), *notes, *more, answer["verdict"]])


def _percentages(flag: str, text: str, example: str) -> list[float]:
    try:
        return [float(word.strip().removesuffix("%")) for word in text.split(",")]
    except ValueError:
        raise InputError(f"{flag} {text}: expected percentages, such as {example}.") from None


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
            data = answer.to_dict()
            cli.emit(as_json, data, _text(data))

    scenario, *shared, _ = inspect.signature(command).parameters.values()
    signature = inspect.Signature([scenario, *inspect.signature(own).parameters.values(), *shared])
    functools.update_wrapper(command, own, ("__name__", "__doc__"))
    command.__annotations__ = {name: each.annotation for name, each in signature.parameters.items()}
    vars(command)["__signature__"] = signature
    return command


@_question
def versus(plans: Plans = None) -> list[Any]:
    """Set the status quo, and any plans of your own, against the optimised plan.

    Example: metaloc versus examples/town/scenario.yaml --plan examples/town/hand-made-plan.csv
    """
    return [plans or []]


@_question
def alternatives(
    count: Annotated[int, typer.Option(metavar="N", help="The number of plans, with the best one.")] = 5,
) -> list[Any]:
    """The best distinct plans, what each gives up, and the steps that are in all of them.

    Example: metaloc alternatives examples/town/scenario.yaml --count 3 --out out/alternatives
    """
    return [count]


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
    return [_percentages("--budgets", budgets, "80,100,120")]


@_question
def fairness(
    levels: Annotated[
        str | None, typer.Option(metavar="P,P,...", help="Percentages of access. By default five that can be reached.")
    ] = None,
    by: By = None,
    service: Service = None,
    first: First = None,
    certify: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Give the exact solver this long on each level.")
    ] = None,
) -> list[Any]:
    """The price of fairness: demand served against the level of a standard, by default the scenario's first.

    Example: metaloc fairness examples/town/scenario.yaml --by district --service "day care" --out out/fairness
    """
    return [_percentages("--levels", levels, "40,50,60") if levels else [], by, service, first, certify]


@_question
def least_budget(
    level: Annotated[float | None, typer.Option(metavar="P", help="The percentage of access. By default 100.")] = None,
    by: By = None,
    service: Service = None,
    first: First = None,
    certify: Annotated[
        float, typer.Option(metavar="SECONDS", help="Give the exact solver this long for the lower bound.")
    ] = 10.0,
) -> list[Any]:
    """The least money that meets the standards, with its plan and a lower bound. Without any, it reaches everyone.

    Example: metaloc least-budget examples/town/robust.yaml --out out/least-budget
    """
    return [level, by, service, first, certify]


@_question
def futures(plans: Plans = None) -> list[Any]:
    """Try plans against the scenario's futures: their regrets, and the first steps that all futures agree on.

    Example: metaloc futures examples/town/robust.yaml --plan examples/town/hand-made-plan.csv --out out/futures
    """
    return [plans or []]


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
