"""The commands that work on one instance."""

import decimal
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import metaloc
from metaloc import cli
from metaloc.registry import Registry
from metaloc.text_tables import percent_at_most, spoken

TieBreak = Annotated[bool, typer.Option(help="Among solutions of equal value, report a cheaper one.")]


def show_result(result: "metaloc.Result", problem: "metaloc.Problem[Any]", as_json: bool) -> None:
    from metaloc.contracts.result import PROVEN_WITHIN
    from metaloc.solving.saving import NOT_EXPORTED

    lines = [result.message] if result.message else []
    if result.objective is not None and not as_json:  # describing a large plan takes seconds
        lines = [
            problem.describe(problem.decode(result.solution)),
            "",
            *lines,
            f"Objective: {spoken(result.objective)}",
        ]
    side, outwards = ("below", decimal.ROUND_CEILING) if result.sense == "max" else ("above", decimal.ROUND_FLOOR)
    bound = None if result.bound is None else spoken(result.bound, outwards)
    if result.gap is not None and result.gap <= PROVEN_WITHIN:
        lines.append("That is proven optimal.")
    elif result.gap is not None:
        lines.append(f"That is at most {percent_at_most(result.gap)} {side} the optimum (bound {bound}).")
    elif bound is not None:
        lines.append(f"No solution is better than {bound}.")
    work = f", {result.iterations:,} iterations, seed {result.seed}" if result.components else ""
    lines.append(f"Status: {result.status} after {result.seconds:.2f} s{work}")
    cli.emit(as_json, result.to_dict(), "\n".join(lines), failed=not result.feasible or NOT_EXPORTED in result.message)


def _run_and_show(run: Callable[..., Any], loaded: "metaloc.Problem[Any]", as_json: bool, **options: Any) -> None:
    """What was found is shown, even if something failed afterwards."""
    from metaloc.contracts.result import ComponentError, UnsavedError

    try:
        result = run(loaded, **options)
    except (ComponentError, UnsavedError) as error:
        if error.result is not None and error.result.feasible:
            if isinstance(error, ComponentError):
                error.result.message = "A component failed. This is the best solution found before that."
            show_result(error.result, loaded, as_json)
        raise
    show_result(result, loaded, as_json)


def solve_and_show(instance: Path, problem: str | None, as_json: bool, **options: Any) -> None:
    loaded = metaloc.load(instance, problem=problem, plugins=options["plugins"])
    _run_and_show(metaloc.solve, loaded, as_json, progress=True, **options)


def solve(
    instance: cli.Instance,
    search: cli.Search = "default",
    time_limit: cli.TimeLimit = None,
    iterations: cli.Iterations = None,
    seed: cli.Seed = 0,
    settings: cli.Settings = None,
    plugins: cli.Plugins = None,
    problem: cli.ProblemName = None,
    workers: Annotated[int, typer.Option(metavar="N", help="Run N seeds on N cores and keep the best.")] = 1,
    certify: Annotated[float | None, typer.Option(metavar="SECONDS", help="Then seek a bound for this long.")] = None,
    start: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Begin from this result, solution or schedule.")
    ] = None,
    verify: Annotated[bool, typer.Option("--verify", help="Check every score that a component claims.")] = False,
    tie_break: TieBreak = True,
    out: cli.Out = None,
    as_json: cli.AsJson = False,
) -> None:
    """Search one instance. Ctrl-C keeps the best so far.

    Example: metaloc solve examples/town/scenario.yaml --time-limit 2 --out out/town
    """
    from metaloc.solving.runfile import read_search

    chosen, its_plugins = read_search(search)
    solve_and_show(
        instance,
        problem,
        as_json,
        search=chosen,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        overrides=cli.parse_settings(settings) | ({"verify": True} if verify else {}),
        plugins=its_plugins + (plugins or []),
        workers=workers,
        certify=certify,
        start=start,
        tie_break=tie_break,
        out=out,
    )


def evaluate(
    instance: cli.Instance,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A result, a solution or a schedule.")],
    plugins: cli.Plugins = None,
    problem: cli.ProblemName = None,
    as_json: cli.AsJson = False,
) -> None:
    """Score the solution in a file. Exits with 1 if it is infeasible.

    Example: metaloc evaluate examples/town/scenario.yaml out/town/result.json
    """
    from metaloc.solving.inputs import as_problem, evaluate_alone, read_solution

    loaded = as_problem(instance, problem, Registry(plugins or []))
    solution = read_solution(loaded, file)
    value = evaluate_alone(loaded, solution)
    message = "" if value.feasible else f"Infeasible. {loaded.explain(solution)}"
    data = {"objective": float(value.objective), "feasible": bool(value.feasible), "violation": float(value.violation)}
    text = "" if as_json else message or f"{loaded.describe(solution)}\n\nObjective: {spoken(value.objective)}"
    cli.emit(as_json, data | {"message": message}, text, failed=not value.feasible)


def exact(
    instance: cli.Instance,
    solver: Annotated[str, typer.Option(metavar="highs|cbc|gurobi", help="The MIP solver.")] = "highs",
    formulation: Annotated[
        str | None, typer.Option(metavar="tight|paper", help="[default: the problem's first]")
    ] = None,
    time_limit: Annotated[float, typer.Option(metavar="S", help="Stop after this many seconds.")] = 600,
    warm_start: Annotated[bool, typer.Option(help="Start from a short search's solution.")] = True,
    tie_break: TieBreak = True,
    export: Annotated[
        Path | None, typer.Option(metavar="FILE.lp|.mps", help="Write the model, and do not solve.")
    ] = None,
    plugins: cli.Plugins = None,
    problem: cli.ProblemName = None,
    out: cli.Out = None,
    as_json: cli.AsJson = False,
) -> None:
    """Solve a mixed-integer model: the optimum, or the best solution and bound within the time limit.

    Example: metaloc exact examples/town/scenario.yaml --time-limit 60
    """
    loaded = metaloc.load(instance, problem=problem, plugins=plugins or [])
    if export is not None:
        metaloc.export_model(loaded, export, formulation=formulation, plugins=plugins or [])
        cli.emit(as_json, {"exported": str(export)}, f"Wrote {export}")
        return
    options: dict[str, Any] = {
        "solver": solver,
        "formulation": formulation,
        "time_limit": time_limit,
        "warm_start": warm_start,
        "tie_break": tie_break,
    }
    _run_and_show(metaloc.solve_exact, loaded, as_json, plugins=plugins or [], out=out, **options)
